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

interface Lacking {
  readonly number: number;
  readonly file: StoredFile;
  readonly url: string;
}

class ObjectChanged extends Error {}

const ON_ITS_OWN_MACHINE =
  /^http:\/\/(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])(?::\d+)?(?=\/object\/)/;

/** A Sheaf without a `baseUrl` links to the address that it listens on, whatever it was called by. */
function reachable(url: string, source: Source): string {
  return url.replace(ON_ITS_OWN_MACHINE, () => source.url.replace(/\/[^/]*\/?$/, ''));
}

/** The files that are only described here, and that the source gives to anyone. */
function lackingFiles(object: StoredObject, now: number): Lacking[] {
  return object.versions.flatMap((version) =>
    version.files.flatMap((file) =>
      file.remoteUrl && !needsToken(version, file, now)
        ? { number: version.number, file, url: file.remoteUrl }
        : [],
    ),
  );
}

async function fill(
  fetching: Fetching,
  objectId: number,
  { number, file, url }: Lacking,
): Promise<void> {
  const { library, source, signal } = fetching;
  const { format, subformat, sha256, size } = file;
  const location = reachable(url, source);
  const change = {
    location,
    format,
    subformat,
    size,
    checksum: { algorithm: 'sha256', hex: sha256 },
  };
  const target = { by: 'id', id: objectId } as const;
  const checkStillLacking = async (sql: Sql): Promise<void> => {
    const object = await new Graph(sql).object(objectId);
    const now = findFile(object && versionOf(object, number), file);
    if (now?.sha256 !== sha256 || now.restriction !== file.restriction) throw new ObjectChanged();
  };
  // The bytes are fetched even if the store has them: a checksum alone must not unlock another's file.
  await withFetched(fetching, location, ({ content, stagingArea }) =>
    submitOrThrow(
      library,
      [
        {
          source: source.name,
          operations: [{ op: 'object', target, versions: [{ number, files: [change] }] }],
        },
      ],
      { input: source.name, access: { parts: { [location]: content } } },
      { signal, stagingArea, first: ({ sql }) => checkStillLacking(sql) },
    ),
  ).catch((error: unknown) => {
    // The harvest that changed it has queued what it lacks now.
    if (!(error instanceof ObjectChanged)) throw error;
  });
}

/** Brings the bytes of a mirrored object. One file that fails does not keep the others away. */
export async function fetchMirrored(fetching: Fetching, job: MirrorJob): Promise<Ending> {
  const { library, source } = fetching;
  const object = await new Graph(library.database.sql).objectWithKey(
    originKey(source.name, job.identifier),
  );
  const known = new Set(filesOf(object).map(({ sha256 }) => sha256));
  if (!object || object.deleted || (job.isHeld && !job.checksums.every((one) => known.has(one))))
    return { status: 'absent' };
  const lacking = lackingFiles(object, library.clock() / 1000);
  const failures: string[] = [];
  for (const one of lacking) {
    await fill(fetching, object.id, one).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      failures.push(messageOf(error));
    });
  }
  if (failures.length > 0) throw new InputError(failures.join('; '));
  return { status: lacking.length > 0 ? 'updated' : 'unchanged' };
}
