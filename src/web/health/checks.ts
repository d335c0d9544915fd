import type { Library } from '../../core/library.js';
import { messageOf, StorageError } from '../../lib/errors.js';
import { readClock } from '../../storage/clock.js';
import { explainFailure } from '../../storage/failures.js';
import { LostBytesError } from '../../storage/file-store.js';

const TIMEOUT_MS = 5000;
/** No bytes have this checksum, so a store that works says that it lacks them. */
const NO_BYTES = '0'.repeat(64);

type Health = Record<'database' | 'files', 'ok' | 'failing'>;

/** A health check must answer even when the storage hangs. */
export async function withTimeout<T>(work: Promise<T>): Promise<T> {
  const timeout = new StorageError(`no answer in ${TIMEOUT_MS} ms`);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => (timer = setTimeout(reject, TIMEOUT_MS, timeout)));
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Whether the database and the file store can be read. A failure's cause is only logged. */
export async function checkHealth({ database, files, log }: Library): Promise<Health> {
  const probe = (check: keyof Health, work: Promise<unknown>): Promise<'ok' | 'failing'> =>
    withTimeout(work).then(
      () => 'ok',
      (error: unknown) => {
        if (error instanceof LostBytesError) return 'ok';
        log.error({ check }, messageOf(explainFailure(error)));
        return 'failing';
      },
    );
  const opened = files.open(NO_BYTES).then((bytes) => bytes.destroy());
  const [ofDatabase, ofFiles] = await Promise.all([
    probe('database', readClock(database.sql)),
    probe('files', opened),
  ]);
  return { database: ofDatabase, files: ofFiles };
}
