import { join } from 'node:path';
import { openUnchecked, type Library, type LibraryOptions } from '../../core/library.js';
import { ConflictError } from '../../lib/errors.js';
import { processName } from '../../lib/process-names.js';
import { readAhead } from '../../lib/read-ahead.js';
import { itemNumber } from '../../model/graph.js';
import { isServedByCurrentRules } from '../../publish/reindex.js';
import { noteRendering, renderingRules } from '../../publish/rules.js';
import { isSha256, LostBytesError } from '../../storage/file-store.js';
import { folderStore } from '../../storage/folder-store.js';
import { Graph } from '../../storage/graph.js';
import { loadItems } from '../../storage/items.js';
import { normaliseKeys } from '../../storage/match-keys.js';
import { ownersPinningEverything, releasePins } from '../../storage/pins.js';
import { analyse, beginRestore, endRestore, restoreInProgress } from '../../storage/restoring.js';
import { addSearchEntries, type SearchEntry } from '../../storage/search-index.js';
import type { Sql } from '../../storage/sql.js';
import { addRows, emptyTable, hasRows, listTables, setSerial } from '../../storage/tables.js';
import { updateTasks } from '../../storage/tasks.js';
import { StagingArea } from '../../upload/files/staging-area.js';
import { wordsOf } from '../../views/search-text.js';
import { Viewer } from '../../views/viewer.js';
import { itemBatches } from '../item-batches.js';
import {
  checkRows,
  damaged,
  FILE_LIST,
  readManifest,
  readRowFile,
  summaryOf,
  tablePath,
  type BackupSummary,
  type CopyOptions,
  type Manifest,
} from './format.js';

/** The tables that have rows even in a new database. */
const NEVER_EMPTY = ['clock', 'settings'];

interface Restore extends CopyOptions {
  readonly library: Library;
  readonly folder: string;
  readonly manifest: Manifest;
  /** A transaction that fails once another restore has taken the database over. */
  write(work: (sql: Sql) => Promise<void>): Promise<void>;
}

async function checkTarget(sql: Sql, folder: string, manifest: Manifest): Promise<void> {
  const tables = await listTables(sql);
  for (const { name, columns } of manifest.tables) {
    const known = tables.find((table) => table.name === name)?.columns;
    if (!columns.every((column) => known?.includes(column)))
      throw new ConflictError(
        `the backup ${folder} has a table ${name} that is not as Sheaf's migrations make it`,
      );
  }
  if ((await restoreInProgress(sql)) !== undefined) return;
  for (const { name } of tables) {
    if (!NEVER_EMPTY.includes(name) && (await hasRows(sql, name)))
      throw new ConflictError(
        `the database is not empty (it has ${name}); restore into a new data folder or database`,
      );
  }
}

async function restoreFiles(run: Restore): Promise<void> {
  const { library, folder, manifest, signal, onProgress } = run;
  const copies = folderStore(join(folder, 'files'));
  let done = 0;
  for await (const batch of readRowFile(folder, FILE_LIST)) {
    for (const sha256 of batch.map(([name]) => String(name))) {
      signal?.throwIfAborted();
      onProgress?.('files', done++, manifest.files.rows);
      if (!isSha256(sha256))
        throw damaged(folder, `${FILE_LIST} names something that is no checksum`);
      const bytes = await copies.open(sha256).catch((error: unknown) => {
        throw error instanceof LostBytesError
          ? damaged(folder, `the file ${sha256} is missing`)
          : error;
      });
      const stagingArea = new StagingArea(library);
      try {
        const content = await stagingArea.receive(bytes, sha256, Infinity);
        const path = stagingArea.pathOf(sha256);
        if (!path) throw damaged(folder, `the file ${sha256} does not match its checksum`);
        await library.files.put(path, content);
      } finally {
        await stagingArea.close();
      }
    }
  }
}

async function restoreTables({ folder, manifest, write, onProgress }: Restore): Promise<void> {
  for (const table of manifest.tables) {
    const { name, serial } = table;
    let done = 0;
    for await (const rows of readAhead(readRowFile(folder, tablePath(name)))) {
      await write(async (sql) => {
        if (done === 0) await emptyTable(sql, name);
        await addRows(sql, table, rows);
      });
      done += rows.length;
      onProgress?.(name, done, table.rows);
    }
    if (done !== table.rows)
      throw damaged(folder, `${tablePath(name)} has ${done} rows instead of ${table.rows}`);
    if (serial) await write((sql) => setSerial(sql, name, serial));
  }
}

/** A reindex would also rebuild the search index, but could change datestamps. */
async function rebuildSearch({ library, write, onProgress }: Restore): Promise<void> {
  let done = 0;
  for await (const items of itemBatches(library.database.sql)) {
    await write(async (sql) => {
      const viewer = new Viewer(library, new Graph(sql), 'public');
      await viewer.prepare(items);
      const served = await loadItems(sql, items.map(itemNumber));
      const entries: SearchEntry[] = [];
      for (const item of items) {
        const [view, stored] = [await viewer.item(item), served.get(itemNumber(item))];
        if (view && stored && !stored.deleted)
          entries.push([stored.id, wordsOf(view, stored.sets)]);
      }
      await addSearchEntries(sql, entries);
    });
    onProgress?.('search index', (done += items.length));
  }
}

async function finish({ library, onWarning }: Restore, sql: Sql): Promise<void> {
  // Tasks and pins in the backup belong to processes that do not work on this copy.
  await updateTasks(sql, { statuses: ['queued', 'running'] }, { status: 'queued', owner: null });
  for (const { owner } of await ownersPinningEverything(sql)) await releasePins(sql, owner);
  if (!(await isServedByCurrentRules(library, sql))) {
    // The search index was built under today's configuration and the items under another. Recording
    // that makes a server queue a reindex.
    await noteRendering(sql, await renderingRules(library, sql));
    onWarning?.(
      'the items were rendered under another configuration; sheaf serve will render them again, and stamp only those that differ',
    );
  }
  await endRestore(sql);
}

/** Loads a backup into an empty library, or into one whose restore was cut short. */
export async function restore(
  target: LibraryOptions,
  folder: string,
  options: CopyOptions = {},
): Promise<BackupSummary> {
  const manifest = await readManifest(folder);
  for (const table of manifest.tables) await checkRows(folder, tablePath(table.name), table);
  await checkRows(folder, FILE_LIST, manifest.files);

  const library = await openUnchecked(target);
  try {
    const { database } = library;
    const owner = processName();
    // Check before the transaction too: even starting one would move a refused library's clock.
    await checkTarget(database.sql, folder, manifest);
    await database.write(async ({ sql }) => {
      await checkTarget(sql, folder, manifest);
      await beginRestore(sql, owner);
    });
    const write: Restore['write'] = (work) =>
      database.write(async ({ sql }) => {
        options.signal?.throwIfAborted();
        if ((await restoreInProgress(sql)) !== owner)
          throw new ConflictError('another restore has taken this database over');
        await work(sql);
      });
    const run: Restore = { ...options, library, folder, manifest, write };
    await restoreFiles(run);
    await restoreTables(run);
    await write(analyse);
    if (!manifest.migrations.includes('0003-normal-keys')) await write(normaliseKeys);
    await rebuildSearch(run);
    await write((sql) => finish(run, sql));
    return summaryOf(folder, manifest);
  } finally {
    await library.close();
  }
}
