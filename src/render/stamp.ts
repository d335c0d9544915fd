import { oaiIdentifier } from '../model/addresses.js';
import { itemNumber, type ItemRef } from '../model/graph.js';
import { withoutAncestors } from '../model/set-specs.js';
import { utcSeconds } from '../model/time.js';
import type { Repository } from '../repository/repository.js';
import type { Transaction } from '../storage/database.js';
import type { Graph } from '../storage/graph.js';
import { loadItems, saveItems, type StoredItem } from '../storage/items.js';
import { saveSearchEntries, type SearchEntry } from '../storage/search-index.js';
import { chunks } from '../storage/sql.js';
import { renderContent, sameContent } from './content.js';
import { noteRendering, renderingRules } from './rules.js';
import { wordsOf } from './search-text.js';
import { STORED_NAMESPACE } from './stand-ins.js';
import { Viewer } from './viewer.js';

const RENDERED_AT_ONCE = 500;

function header(item: ItemRef, datestamp: string, sets: readonly string[]): string {
  const specs = withoutAncestors(sets).map((spec) => `<setSpec>${spec}</setSpec>`);
  const identifier = oaiIdentifier(STORED_NAMESPACE, item);
  return `<identifier>${identifier}</identifier><datestamp>${datestamp}</datestamp>${specs.join('')}`;
}

/**
 * Renders these items. Each one that would be served differently gets the transaction's datestamp
 * and moves to the end of every list; the others are left alone. Gives how many moved.
 */
export async function stampItems(
  repository: Repository,
  { sql, stamp, counters }: Transaction,
  graph: Graph,
  items: readonly ItemRef[],
  { searchAll = false } = {},
): Promise<number> {
  const viewer = new Viewer(repository, graph, 'public');
  const datestamp = utcSeconds(stamp);
  const optional = repository.formats.flatMap(({ prefix, universal }) => (universal ? [] : prefix));
  const seqBefore = counters.seq;
  for (const part of chunks(items, RENDERED_AT_ONCE)) {
    await viewer.prepare(part);
    const served = await loadItems(sql, part.map(itemNumber));
    const stamped: StoredItem[] = [];
    const searched: SearchEntry[] = [];
    for (const item of part) {
      const id = itemNumber(item);
      const old = served.get(id);
      const view = await viewer.item(item);
      const content = await renderContent(repository, view, old);
      if (!content) continue;
      const isSame = old !== undefined && sameContent(old, content);
      // A field that a part inherits may be searched without being served.
      const mayInherit = view?.kind === 'object' && view.template !== undefined;
      if (searchAll || !isSame || mayInherit)
        searched.push([id, view && !content.deleted ? wordsOf(view, content.sets) : '']);
      if (isSame) continue;
      stamped.push({
        ...content,
        id,
        seq: ++counters.seq,
        datestamp: stamp,
        formerSets: old
          ? [...old.formerSets, ...old.sets].filter((spec) => !content.sets.includes(spec))
          : [],
        optionalFormats: [
          ...new Set([
            ...(old?.optionalFormats ?? []),
            ...optional.filter((prefix) => content.renderings.has(prefix)),
          ]),
        ],
        header: header(item, datestamp, content.sets),
      });
    }
    await saveItems(
      sql,
      stamped.flatMap(({ id }) => served.get(id) ?? []),
      stamped,
    );
    await saveSearchEntries(
      sql,
      searched.map(([id]) => id).filter((id) => served.has(id)),
      searched,
    );
  }
  if (counters.seq > seqBefore) await noteRendering(sql, await renderingRules(repository, sql));
  return counters.seq - seqBefore;
}
