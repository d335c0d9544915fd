import { recordTexts } from '../../oai/client/record.js';
import type { Library } from '../core/library.js';
import { itemNumber } from '../model/graph.js';
import { isDeleted, itemOf, type ItemView } from '../model/views.js';
import { loadItems } from '../storage/items.js';
import { harvestedOrigins } from '../views/original-list.js';
import { readOriginals, type ReadOriginal } from '../views/originals.js';
import { fromOriginals, originalFormats } from './originals.js';
import { liveOrigins } from './sets.js';

// Which of one item's originals anyone may read.

export interface ItemOriginal extends ReadOriginal {
  /** One that is not served needs a token. */
  readonly served: boolean;
}

/** All of the item's originals, also those that need a token. */
export async function originalsOfItem(library: Library, view: ItemView): Promise<ItemOriginal[]> {
  const { sql } = library.database;
  const originals = await readOriginals(sql, harvestedOrigins(view), library.config.limits);
  const formats = await originalFormats(library, sql);
  const live = isDeleted(view) ? [] : liveOrigins(view);
  const isServed = ({ source, identifier, prefix, waiting, xml }: ReadOriginal): boolean =>
    !waiting &&
    xml !== undefined &&
    live.some((one) => one.source === source && one.identifier === identifier) &&
    formats.some((one) => one.prefix === prefix && one.sources.includes(source));
  return originals.map((one) => ({ ...one, served: isServed(one) }));
}

/** What OAI-PMH serves under an original's prefix. While a change waits, that is the earlier XML. */
export async function servedPayload(
  library: Library,
  view: ItemView,
  prefix: string,
): Promise<string | undefined> {
  const { sql } = library.database;
  const number = itemNumber(itemOf(view));
  const old = (await loadItems(sql, [number])).get(number);
  const [found] = await fromOriginals(library, sql, [{ view, old }]);
  const stored = found?.renderings.get(prefix);
  return stored && recordTexts(`<record>${stored}</record>`, false).xml;
}
