import type { Library } from '../../core/library.js';
import { messageOf, StorageError } from '../../lib/errors.js';
import { readClock } from '../../storage/clock.js';
import { explainFailure } from '../../storage/failures.js';
import { LostBytesError } from '../../storage/file-store.js';

const PATIENCE_MS = 5000;
/** No bytes have this checksum, so a store that works says that it lacks them. */
const NO_BYTES = '0'.repeat(64);

type Health = Record<'database' | 'files', 'ok' | 'failing'>;

/** A probe must be answered also when the storage is silent. */
export async function promptly<T>(work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new StorageError(`no answer in ${PATIENCE_MS} ms`)),
      PATIENCE_MS,
    );
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Whether the database and the file store can be read. The cause of a failure goes to the log alone. */
export async function checkHealth({ database, files, log }: Library): Promise<Health> {
  const probe = (check: keyof Health, work: Promise<unknown>): Promise<'ok' | 'failing'> =>
    promptly(work).then(
      () => 'ok',
      (error: unknown) => {
        if (error instanceof LostBytesError) return 'ok';
        log.error({ check }, messageOf(explainFailure(error)));
        return 'failing';
      },
    );
  const [ofDatabase, ofFiles] = await Promise.all([
    probe('database', readClock(database.sql)),
    probe(
      'files',
      files.open(NO_BYTES).then((bytes) => bytes.destroy()),
    ),
  ]);
  return { database: ofDatabase, files: ofFiles };
}
