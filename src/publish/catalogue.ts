import { setTimeout as sleep } from 'node:timers/promises';
import type { Catalogue, ListQuery } from '../../oai/provider/catalogue.js';
import type { Library } from '../core/library.js';
import type { ServedFormat } from '../formats/served.js';
import { ownItem } from '../model/addresses.js';
import { itemNumber } from '../model/graph.js';
import {
  countItems,
  earliestDatestamp,
  hasItemsAfter,
  optionalFormatsOf,
  readPage,
  readRecord,
  type Selection,
} from '../storage/lists.js';
import { servedFormats } from './originals.js';
import { listSets } from './sets.js';
import { layoutOf, toServed } from './stored-form.js';

const LONGEST_WAIT_MS = 10_000;
const POLL_MS = 20;

/** The stored items, as the OAI-PMH provider asks for them. */
export function storedCatalogue(library: Library): Catalogue {
  const { database, formats, site, clock } = library;
  const { sql } = database;

  function formatOf(prefix: string): ServedFormat {
    // The provider asks only for formats that it offers, so any other is a source's own.
    const own = formats.find((one) => one.prefix === prefix);
    return own ?? { prefix, namespace: '', schema: '', isOriginal: true };
  }

  function selection({ verb, ...query }: ListQuery): Selection {
    const format = formatOf(query.prefix);
    const layout = layoutOf(format, verb === 'ListIdentifiers');
    return { ...query, universal: format.universal ?? false, layout };
  }

  function numberOf(identifier: string): number | undefined {
    const item = ownItem(site.namespace, identifier);
    return item && itemNumber(item);
  }

  /**
   * A harvester that lists yesterday may never ask for that day again. So a transaction that began
   * before `until` gets time to commit.
   */
  async function waitForOpenWrites({ until }: ListQuery): Promise<void> {
    if (until === undefined || (until + 1) * 1000 > clock()) return;
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while ((await database.now()) <= until && performance.now() < deadline) await sleep(POLL_MS);
  }

  return {
    now: () => database.now(),
    // An empty repository's first datestamp is still to come.
    earliestDatestamp: async () =>
      Math.min(await database.now(), (await earliestDatestamp(sql)) ?? Infinity),
    sets: () => listSets(library),
    async prefixesOf(identifier) {
      const item = numberOf(identifier);
      const optional = item === undefined ? undefined : await optionalFormatsOf(sql, item);
      if (!optional) return undefined;
      return (await servedFormats(library))
        .filter(({ prefix }) => formatOf(prefix).universal || optional.includes(prefix))
        .map(({ prefix }) => prefix);
    },
    async record(identifier, prefix) {
      const item = numberOf(identifier);
      const stored =
        item === undefined
          ? undefined
          : await readRecord(sql, item, selection({ verb: 'ListRecords', prefix }));
      return stored && toServed(stored, formatOf(prefix), site);
    },
    async page(query, after, limit) {
      if (after === 0) await waitForOpenWrites(query);
      const page = await readPage(sql, selection(query), after, limit);
      if (!page) return undefined;
      // A page that is not full was the end when it was read. Later changes are the next harvest's.
      const more = page.isFull && (await hasItemsAfter(sql, selection(query), page.last));
      return { ...page, xml: toServed(page.xml, formatOf(query.prefix), site), more };
    },
    count: (query) => countItems(sql, selection(query)),
  };
}
