import { setImmediate as pause } from 'node:timers/promises';
import type { Library } from '../core/library.js';
import { chunks } from '../lib/plain-data.js';
import { readAhead } from '../lib/read-ahead.js';
import { itemNumber, type ItemRef } from '../model/graph.js';
import { isDeleted, type ItemView } from '../model/views.js';
import type { Transaction } from '../storage/database.js';
import type { Graph } from '../storage/graph.js';
import {
  clearRemains,
  loadItems,
  saveItems,
  type ItemContent,
  type StoredItem,
} from '../storage/items.js';
import {
  addSearchEntries,
  replaceSearchEntries,
  type SearchEntry,
} from '../storage/search-index.js';
import type { Sql } from '../storage/sql.js';
import { wordsOf } from '../views/search-text.js';
import { Viewer } from '../views/viewer.js';
import { renderContent, sameContent } from './content.js';
import { fromOriginals, type FromOriginals } from './originals.js';
import { noteRendering, renderingRules } from './rules.js';
import { setsOf } from './sets.js';
import { storedHeader } from './stored-form.js';

const READ_AT_ONCE = 1000;
/** About as many as JavaScript renders while the database indexes the batch's words. */
const SAVED_AT_ONCE = 340;
/** The database gets its next statement only when JavaScript pauses. */
const RENDERED_BETWEEN_PAUSES = 16;

/** An item's public view now, and what was served for it until now. */
export interface Pending {
  readonly item: ItemRef;
  readonly view: ItemView | undefined;
  readonly old: StoredItem | undefined;
  readonly originals?: FromOriginals;
}

/** The rows to save, and the stored rows that they replace. */
interface Rendered {
  readonly stamped: StoredItem[];
  readonly replaced: StoredItem[];
  readonly searched: SearchEntry[];
}

export async function loadPending(
  library: Library,
  viewer: Viewer,
  items: readonly ItemRef[],
): Promise<Pending[]> {
  await viewer.prepare(items);
  const served = await loadItems(viewer.graph.sql, items.map(itemNumber));
  const pending: Pending[] = [];
  for (const item of items)
    pending.push({ item, view: await viewer.item(item), old: served.get(itemNumber(item)) });
  const found = await fromOriginals(library, viewer.graph.sql, pending);
  return found.length > 0 ? pending.map((one, at) => ({ ...one, originals: found[at] })) : pending;
}

function searchEntry({ item, view, originals }: Pending): SearchEntry {
  return [
    itemNumber(item),
    view && !isDeleted(view) ? wordsOf(view, setsOf(view, originals?.sets)) : '',
  ];
}

async function indexNewItems(
  sql: Sql,
  pending: readonly Pending[],
  isRepair: boolean,
): Promise<void> {
  const entries = pending.filter(({ view, old }) => view && !old).map(searchEntry);
  if (!isRepair) return addSearchEntries(sql, entries);
  const ids = entries.map(([id]) => id);
  await clearRemains(sql, ids);
  await replaceSearchEntries(sql, entries);
}

/** Gives the item the transaction's datestamp, and the last place in every list. */
function stamp(
  { formats }: Library,
  { stamp: datestamp, counters }: Transaction,
  { item, old }: Pending,
  { deleted, sets, about, renderings }: ItemContent,
): StoredItem {
  const offered = [...renderings.keys()].filter(
    (prefix) => !formats.some((format) => format.universal && format.prefix === prefix),
  );
  return {
    id: itemNumber(item),
    seq: ++counters.seq,
    datestamp,
    deleted,
    sets,
    formerSets: old ? [...old.formerSets, ...old.sets].filter((one) => !sets.includes(one)) : [],
    optionalFormats: old ? [...new Set([...old.optionalFormats, ...offered])] : offered,
    header: storedHeader(item, datestamp, sets),
    about,
    renderings,
  };
}

/** This must not use the database, which saves one group while the next is rendered. */
async function* renderInGroups(
  library: Library,
  transaction: Transaction,
  all: readonly Pending[],
  isRepair: boolean,
): AsyncGenerator<Rendered> {
  for (const group of chunks(all, SAVED_AT_ONCE)) {
    const rendered: Rendered = { stamped: [], replaced: [], searched: [] };
    for (const [at, pending] of group.entries()) {
      if (at % RENDERED_BETWEEN_PAUSES === 0) await pause();
      const { item, view, old } = pending;
      const content = await renderContent(library, view, old, pending.originals);
      if (!content) continue;
      const isSame =
        old !== undefined &&
        sameContent(old, content) &&
        (!isRepair || old.header === storedHeader(item, old.datestamp, old.sets));
      // A page can inherit a searched field from its book, with no change to what is served.
      const mayInherit = view?.kind === 'object' && view.template !== undefined;
      if (old && (isRepair || !isSame || mayInherit)) rendered.searched.push(searchEntry(pending));
      if (isSame) continue;
      if (old) rendered.replaced.push(old);
      rendered.stamped.push(stamp(library, transaction, pending, content));
    }
    yield rendered;
  }
}

/**
 * Renders these items, and stamps each one whose bytes or sets differ from what is served. Gives
 * how many it stamped. A repair also checks headers, and rewrites every search entry.
 */
export async function publish(
  library: Library,
  transaction: Transaction,
  graph: Graph,
  items: readonly ItemRef[],
  { isRepair = false } = {},
): Promise<number> {
  const { sql, counters } = transaction;
  const viewer = new Viewer(library, graph, 'public');
  const seqBefore = counters.seq;
  for (const part of chunks(items, READ_AT_ONCE)) {
    const pending = await loadPending(library, viewer, part);
    const groups = renderInGroups(library, transaction, pending, isRepair);
    // Indexing is the database's longest work, so it runs while the first group is rendered.
    for await (const group of readAhead(groups, () => indexNewItems(sql, pending, isRepair))) {
      await saveItems(sql, group.replaced, group.stamped);
      await replaceSearchEntries(sql, group.searched);
    }
  }
  if (counters.seq > seqBefore) await noteRendering(sql, await renderingRules(library, sql));
  return counters.seq - seqBefore;
}
