import { NotFoundError } from '../../lib/errors.js';
import { chunks } from '../../lib/plain-data.js';
import { itemNumber, itemOfNumber, type ItemRef } from '../../model/graph.js';
import { isDeleted, type ItemView } from '../../model/views.js';
import { listRows, loadListRows, type ListFilter, type ListRow } from '../../storage/exports.js';
import { Graph } from '../../storage/graph.js';
import { Viewer } from '../../views/viewer.js';
import { itemBatches } from '../item-batches.js';
import type { ExportRun, Selection } from './request.js';

// Finds the items of an export, a few at a time.

const NAMED_AT_ONCE = 250;

export interface Listed {
  readonly item: ItemRef;
  /** Absent for an object that the public never saw. */
  readonly row?: ListRow;
}

export interface Viewed extends Listed {
  /** Absent when the audience may not see the item. */
  readonly view?: ItemView;
}

export function isSelective({ source, set, from, until }: Selection): boolean {
  return [source, set, from, until].some((one) => one !== undefined);
}

export function filterOf({ source, set, from, until }: Selection): ListFilter {
  const sets = [set ?? [], source === undefined ? [] : `source:${source}`].flat();
  return { sets, from, until };
}

/** The item was in the selected set or source, and no longer is. OAI-PMH lists it as deleted there. */
export function hasLeft(selection: Selection, row: ListRow | undefined): boolean {
  return filterOf(selection).sets.some((spec) => !row?.sets.includes(spec));
}

export function isSelected(selection: Selection, row: ListRow): boolean {
  const { from = -Infinity, until = Infinity } = selection;
  return row.datestamp >= from && row.datestamp <= until && !hasLeft(selection, row);
}

async function withRows({ sql }: ExportRun, items: readonly ItemRef[]): Promise<Listed[]> {
  const rows = await loadListRows(sql, items.map(itemNumber));
  return items.map((item) => ({ item, row: rows.get(itemNumber(item)) }));
}

/** Each batch has a graph of its own, so memory does not grow with the library. */
async function withViews(run: ExportRun, batch: readonly Listed[]): Promise<Viewed[]> {
  const viewer = new Viewer(run.library, new Graph(run.sql), run.audience);
  await viewer.prepare(batch.map(({ item }) => item));
  const viewed: Viewed[] = [];
  for (const listed of batch) viewed.push({ ...listed, view: await viewer.item(listed.item) });
  return viewed;
}

function missing({ kind, id }: ItemRef): NotFoundError {
  return new NotFoundError(`there is no ${kind} ${id} to export`);
}

/** The named items, or else those of the filter in the order of their changes. */
export async function* listedItems(
  run: ExportRun,
  filter = filterOf(run),
): AsyncGenerator<Required<Listed>[]> {
  if (!run.items?.length) {
    for await (const rows of listRows(run.sql, filter))
      yield rows.map((row) => ({ item: itemOfNumber(row.id), row }));
    return;
  }
  const named = (await withRows(run, run.items)).map(({ item, row }) => {
    if (!row || (row.deleted && !run.deleted)) throw missing(item);
    return { item, row };
  });
  yield* chunks(named, NAMED_AT_ONCE);
}

/**
 * As `listedItems`, with views. Without a selection it goes by kind and number, since the lists lack
 * the objects that the public never saw.
 */
export async function* viewedItems(
  run: ExportRun,
  kinds: readonly ItemRef['kind'][],
): AsyncGenerator<Viewed[]> {
  if (run.items?.length) {
    const named = await withViews(run, await withRows(run, run.items));
    for (const { item, row, view } of named)
      if ((!view || isDeleted(view)) && !(run.deleted && row)) throw missing(item);
    yield named;
  } else if (isSelective(run)) {
    for await (const batch of listedItems(run)) {
      const wanted = batch.filter(({ item }) => kinds.includes(item.kind));
      yield await withViews(run, wanted);
    }
  } else {
    for await (const items of itemBatches(run.sql, kinds))
      yield await withViews(run, await withRows(run, items));
  }
}
