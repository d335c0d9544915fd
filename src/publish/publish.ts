import { setImmediate as pause } from 'node:timers/promises';
import type { Library } from '../core/library.js';
import { chunks } from '../lib/plain-data.js';
import { readAhead } from '../lib/read-ahead.js';
import { utcSeconds } from '../lib/time.js';
import { oaiIdentifier } from '../model/addresses.js';
import { itemNumber, type ItemRef } from '../model/graph.js';
import { withoutAncestors } from '../model/set-specs.js';
import { isDeleted, type ItemView } from '../model/views.js';
import type { Transaction } from '../storage/database.js';
import type { Graph } from '../storage/graph.js';
import { clearRemains, loadItems, saveItems, type StoredItem } from '../storage/items.js';
import {
  addSearchEntries,
  replaceSearchEntries,
  type SearchEntry,
} from '../storage/search-index.js';
import type { Sql } from '../storage/sql.js';
import { wordsOf } from '../views/search-text.js';
import { Viewer } from '../views/viewer.js';
import { renderContent, sameContent } from './content.js';
import { STORED_NAMESPACE } from './placeholders.js';
import { noteRendering, renderingRules } from './rules.js';
import { setsOf } from './sets.js';

const READ_AT_ONCE = 1000;
/** As many as are rendered while the database indexes a batch and saves its records. */
const SAVED_AT_ONCE = 340;
/** The database gets its next statement only when JavaScript pauses. */
const RENDERED_BETWEEN_PAUSES = 16;

/** An item as it is now, and as it was served so far. */
interface Subject {
  readonly item: ItemRef;
  readonly view: ItemView | undefined;
  readonly old: StoredItem | undefined;
}

/** What to save, and the stored rows that it takes the place of. */
interface Lot {
  readonly stamped: StoredItem[];
  readonly replaced: StoredItem[];
  readonly searched: SearchEntry[];
}

interface StampOptions {
  /** Expects damage: it checks headers, writes every search entry, and clears what lost items left. */
  readonly isMending?: boolean;
  /** Other work for the database, which is done while the first items are rendered. */
  readonly meanwhile?: () => Promise<void>;
}

export function header(item: ItemRef, datestamp: string, sets: readonly string[]): string {
  const specs = withoutAncestors(sets).map((spec) => `<setSpec>${spec}</setSpec>`);
  const identifier = oaiIdentifier(STORED_NAMESPACE, item);
  return `<identifier>${identifier}</identifier><datestamp>${datestamp}</datestamp>${specs.join('')}`;
}

async function readSubjects(viewer: Viewer, items: readonly ItemRef[]): Promise<Subject[]> {
  await viewer.prepare(items);
  const served = await loadItems(viewer.graph.sql, items.map(itemNumber));
  const subjects: Subject[] = [];
  for (const item of items)
    subjects.push({ item, view: await viewer.item(item), old: served.get(itemNumber(item)) });
  return subjects;
}

function searchEntry({ item, view }: Subject): SearchEntry {
  return [itemNumber(item), view && !isDeleted(view) ? wordsOf(view, setsOf(view)) : ''];
}

/** Indexing is the database's longest work, and for these items it need not wait for renderings. */
async function indexUnserved(
  sql: Sql,
  subjects: readonly Subject[],
  isMending: boolean,
): Promise<void> {
  const entries = subjects.filter(({ view, old }) => view && !old).map(searchEntry);
  if (!isMending) return addSearchEntries(sql, entries);
  const ids = entries.map(([id]) => id);
  await clearRemains(sql, ids);
  await replaceSearchEntries(sql, entries);
}

/** It asks nothing of the database, which is saving the last lot meanwhile. */
async function* renderLots(
  library: Library,
  { stamp, counters }: Transaction,
  subjects: readonly Subject[],
  isMending: boolean,
): AsyncGenerator<Lot> {
  const datestamp = utcSeconds(stamp);
  const optional = library.formats.flatMap(({ prefix, universal }) => (universal ? [] : prefix));
  for (const part of chunks(subjects, SAVED_AT_ONCE)) {
    const lot: Lot = { stamped: [], replaced: [], searched: [] };
    for (const [at, subject] of part.entries()) {
      if (at % RENDERED_BETWEEN_PAUSES === 0) await pause();
      const { item, view, old } = subject;
      const content = await renderContent(library, view, old);
      if (!content) continue;
      const isSame =
        old !== undefined &&
        sameContent(old, content) &&
        (!isMending || old.header === header(item, utcSeconds(old.datestamp), old.sets));
      // A field that a part inherits may be searched without being served.
      const mayInherit = view?.kind === 'object' && view.template !== undefined;
      if (old && (isMending || !isSame || mayInherit)) lot.searched.push(searchEntry(subject));
      if (isSame) continue;
      if (old) lot.replaced.push(old);
      const { deleted, sets, about, renderings } = content;
      const offered = optional.filter((prefix) => renderings.has(prefix));
      lot.stamped.push({
        id: itemNumber(item),
        seq: ++counters.seq,
        datestamp: stamp,
        deleted,
        sets,
        formerSets: old
          ? [...old.formerSets, ...old.sets].filter((one) => !sets.includes(one))
          : [],
        optionalFormats: old ? [...new Set([...old.optionalFormats, ...offered])] : offered,
        header: header(item, datestamp, sets),
        about,
        renderings,
      });
    }
    yield lot;
  }
}

/**
 * Renders these items. Each one that would be served differently gets the transaction's datestamp
 * and moves to the end of every list; the others are left alone. Gives how many moved.
 */
export async function publishItems(
  library: Library,
  transaction: Transaction,
  graph: Graph,
  items: readonly ItemRef[],
  { isMending = false, meanwhile }: StampOptions = {},
): Promise<number> {
  const { sql, counters } = transaction;
  const viewer = new Viewer(library, graph, 'public');
  const seqBefore = counters.seq;
  if (items.length === 0) await meanwhile?.();
  for (const [at, part] of chunks(items, READ_AT_ONCE).entries()) {
    const subjects = await readSubjects(viewer, part);
    const lots = renderLots(library, transaction, subjects, isMending);
    const whileRendering = async (): Promise<void> => {
      await indexUnserved(sql, subjects, isMending);
      if (at === 0) await meanwhile?.();
    };
    for await (const lot of readAhead(lots, whileRendering)) {
      await saveItems(sql, lot.replaced, lot.stamped);
      await replaceSearchEntries(sql, lot.searched);
    }
  }
  if (counters.seq > seqBefore) await noteRendering(sql, await renderingRules(library, sql));
  return counters.seq - seqBefore;
}
