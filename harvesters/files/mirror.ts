import { InputError, messageOf } from '../../src/lib/errors.js';
import {
  filesOf,
  findFile,
  versionOf,
  type StoredFile,
  type StoredObject,
} from '../../src/model/graph.js';
import { originKey } from '../../src/model/match-keys.js';
import { needsToken } from '../../src/model/visibility.js';
import { Graph } from '../../src/storage/graph.js';
import type { Sql } from '../../src/storage/sql.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import type { Source } from '../sources/source.js';
import { withFetched, type Ending, type Fetching } from './fetching.js';
import type { MirrorJob } from './jobs.js';

interface MissingFile {
  readonly number: number;
  readonly file: StoredFile;
  readonly url: string;
}

class ObjectChanged extends Error {}

const LOOPBACK_ORIGIN =
  /^http:\/\/(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])(?::\d+)?(?=\/object\/)/;

/** A Sheaf without a `baseUrl` links to its loopback address, so use the source's URL instead. */
function reachable(url: string, source: Source): string {
  return url.replace(LOOPBACK_ORIGIN, () => source.url.replace(/\/[^/]*\/?$/, ''));
}

/** The files that are only described here, and that the source gives to anyone. */
function missingFiles(object: StoredObject, now: number): MissingFile[] {
  return object.versions.flatMap((version) =>
    version.files.flatMap((file) =>
      file.remoteUrl && !needsToken(version, file, now)
        ? { number: version.number, file, url: file.remoteUrl }
        : [],
    ),
  );
}

async function fetchMissing(
  fetching: Fetching,
  objectId: number,
  { number, file, url }: MissingFile,
): Promise<void> {
  const { library, source, signal } = fetching;
  const { format, subformat, sha256, size } = file;
  const location = reachable(url, source);
  const checksum = { algorithm: 'sha256', hex: sha256 };
  const change = { location, format, subformat, size, checksum };
  const target = { by: 'id', id: objectId } as const;
  const operation = { op: 'object', target, versions: [{ number, files: [change] }] } as const;
  const checkStillMissing = async (sql: Sql): Promise<void> => {
    const object = await new Graph(sql).object(objectId);
    const now = findFile(object && versionOf(object, number), file);
    if (now?.sha256 !== sha256 || now.restriction !== file.restriction) throw new ObjectChanged();
  };
  // Fetch even if the store has these bytes: knowing a checksum must not unlock another file.
  await withFetched(fetching, location, ({ content, stagingArea }) =>
    submitOrThrow(
      library,
      [{ source: source.name, operations: [operation] }],
      { input: source.name, access: { parts: { [location]: content } } },
      { signal, stagingArea, first: ({ sql }) => checkStillMissing(sql) },
    ),
  ).catch((error: unknown) => {
    // The harvest that changed the object has queued a new job for it.
    if (!(error instanceof ObjectChanged)) throw error;
  });
}

/** Fetches the missing files of a mirrored object. One failure does not stop the others. */
export async function fetchMirrored(fetching: Fetching, job: MirrorJob): Promise<Ending> {
  const { library, source } = fetching;
  const object = await new Graph(library.database.sql).objectWithKey(
    originKey(source.name, job.identifier),
  );
  const known = new Set(filesOf(object).map(({ sha256 }) => sha256));
  if (!object || object.deleted || (job.isHeld && !job.checksums.every((one) => known.has(one))))
    return { status: 'absent' };
  const missing = missingFiles(object, library.clock() / 1000);
  const failures: string[] = [];
  for (const one of missing) {
    await fetchMissing(fetching, object.id, one).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      failures.push(messageOf(error));
    });
  }
  if (failures.length > 0) throw new InputError(failures.join('; '));
  return { status: missing.length > 0 ? 'updated' : 'unchanged' };
}
