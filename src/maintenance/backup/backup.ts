import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { VERSION } from '../../config/package.js';
import type { Library } from '../../core/library.js';
import { codeOf, messageOf, StorageError, UsageError } from '../../lib/errors.js';
import { utcTime } from '../../lib/time.js';
import { explainFailure } from '../../storage/failures.js';
import { LostBytesError, type FileStore } from '../../storage/file-store.js';
import { folderStore } from '../../storage/folder-store.js';
import { makeFolder } from '../../storage/make-folder.js';
import { MIGRATION_NAMES } from '../../storage/migrate.js';
import { neededBytes } from '../../storage/needed-bytes.js';
import type { Sql, Value } from '../../storage/sql.js';
import { listTables, readRows, readSerials } from '../../storage/tables.js';
import {
  FILE_LIST,
  FORMAT,
  readRowFile,
  summaryOf,
  tablePath,
  writeManifest,
  writeMeasured,
  writeRows,
  type BackupSummary,
  type CopyOptions,
  type Manifest,
} from './format.js';
import { pinAllFiles } from './pin.js';

/** A temporary list of the files to copy. */
const NEEDED = 'needed.part';

async function claimFolder(folder: string): Promise<void> {
  const names = await readdir(folder).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw new UsageError(`cannot back up into ${folder}: ${messageOf(error)}`);
  });
  if (names.some((name) => name !== 'lost+found'))
    throw new UsageError(`${folder} is not empty; a backup needs a new or an empty folder`);
  // Owner only: a backup contains restricted files, and the key that signs tokens and sessions.
  await makeFolder(folder);
  await mkdir(join(folder, 'tables'), { mode: 0o700 });
  await mkdir(join(folder, 'files'), { mode: 0o700 });
}

async function copyTables(
  sql: Sql,
  folder: string,
  { signal, onProgress }: CopyOptions,
): Promise<Manifest['tables']> {
  const serials = await readSerials(sql);
  const copied: Manifest['tables'] = [];
  for (const table of await listTables(sql)) {
    const { name, columns } = table;
    async function* batches(): AsyncGenerator<Value[][]> {
      let done = 0;
      for await (const rows of readRows(sql, table)) {
        signal?.throwIfAborted();
        onProgress?.(name, (done += rows.length));
        yield rows;
      }
    }
    const list = await writeRows(join(folder, tablePath(name)), batches());
    copied.push({ name, columns: [...columns], ...list, serial: serials.get(name) });
  }
  return copied;
}

/** Returns the file's size, or `undefined` when the library's own copy is missing or damaged. */
async function copyFile(
  from: FileStore,
  folder: string,
  sha256: string,
): Promise<number | undefined> {
  const draft = join(folder, 'files', 'next.part');
  try {
    const content = await writeMeasured(await from.open(sha256), draft);
    if (content.sha256 !== sha256) return undefined;
    await folderStore(join(folder, 'files')).put(draft, content);
    return content.size;
  } catch (error) {
    if (error instanceof LostBytesError) return undefined;
    throw error;
  } finally {
    await rm(draft, { force: true });
  }
}

/** Saves the list of needed files, so that the snapshot can close before they are copied. */
async function listFiles(sql: Sql, folder: string): Promise<number> {
  async function* rows(): AsyncGenerator<Value[][]> {
    for await (const { sha256, subject } of neededBytes(sql)) yield [[sha256, subject]];
  }
  return (await writeRows(join(folder, NEEDED), rows())).rows;
}

async function copyFiles(
  store: FileStore,
  folder: string,
  total: number,
  { signal, onProgress, onWarning }: CopyOptions,
): Promise<Manifest['files']> {
  let [done, bytes, lost] = [0, 0, 0];
  async function* copied(): AsyncGenerator<Value[][]> {
    for await (const batch of readRowFile(folder, NEEDED)) {
      for (const [sha256, subject] of batch as [string, string][]) {
        signal?.throwIfAborted();
        onProgress?.('files', done++, total);
        const size = await copyFile(store, folder, sha256);
        if (size === undefined) {
          lost++;
          onWarning?.(
            `${subject}: its file ${sha256} is missing or damaged, and is not in the backup`,
          );
        } else {
          bytes += size;
          yield [[sha256, size]];
        }
      }
    }
  }
  const list = await writeRows(join(folder, FILE_LIST), copied());
  await rm(join(folder, NEEDED));
  return { ...list, bytes, lost };
}

/** Copies the library as it is at one moment into a new folder. Others may go on writing. */
export async function backUp(
  library: Library,
  folder: string,
  options: CopyOptions = {},
): Promise<BackupSummary> {
  const { database, clock } = library;
  await claimFolder(folder);
  // Pin before the snapshot, so that no file that it names can be purged before it is copied.
  const pin = await pinAllFiles(library);
  try {
    const created = utcTime(clock());
    const { tables, total } = await database.snapshot(async (sql) => ({
      tables: await copyTables(sql, folder, options),
      total: await listFiles(sql, folder),
    }));
    const files = await copyFiles(library.files, folder, total, options);
    if (files.lost > 0 && !(await pin.isActive()))
      throw new StorageError('files are missing, and may have been purged while the backup ran');
    const head = { format: FORMAT, sheaf: VERSION, created, migrations: [...MIGRATION_NAMES] };
    const manifest = { ...head, tables, files };
    await writeManifest(folder, manifest);
    return summaryOf(folder, manifest);
  } catch (error) {
    // A partial backup would only fill the disk, and make the next try refuse the folder.
    for (const name of ['tables', 'files', NEEDED, FILE_LIST])
      await rm(join(folder, name), { recursive: true, force: true }).catch(() => {});
    const cause = options.signal?.aborted ? 'it was stopped' : messageOf(explainFailure(error));
    throw new StorageError(`no backup was made: ${cause}`, { cause: error });
  } finally {
    await pin.end();
  }
}
