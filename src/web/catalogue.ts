import type { Catalogue, ListQuery } from '../../oai/provider/catalogue.js';
import { ownItem } from '../model/addresses.js';
import { itemNumber } from '../model/graph.js';
import { listSets } from '../render/sets.js';
import { toServed } from '../render/stand-ins.js';
import type { Repository } from '../repository/repository.js';
import {
  countItems,
  earliestDatestamp,
  hasItemsAfter,
  readPage,
  readRecord,
  storedPrefixes,
  type Selection,
} from '../storage/lists.js';

/** The stored items, as the OAI-PMH provider asks for them. */
export function storedCatalogue(repository: Repository): Catalogue {
  const { database, formats, site } = repository;
  const { sql } = database;
  const byPrefix = new Map(formats.map((format) => [format.prefix, format]));

  function selection({ prefix, verb, set, from, until }: ListQuery): Selection {
    const { storedAs = prefix, embeds, universal = false } = byPrefix.get(prefix) ?? {};
    return {
      prefix: storedAs,
      embeds,
      universal,
      headersOnly: verb === 'ListIdentifiers',
      set,
      from,
      until,
    };
  }

  function served(stored: Buffer, prefix: string): Buffer {
    const xml = toServed(stored, site);
    byPrefix.get(prefix)?.finish?.(xml);
    return xml;
  }

  function numberOf(identifier: string): number | undefined {
    const item = ownItem(site.namespace, identifier);
    return item && itemNumber(item);
  }

  return {
    now: () => database.now(),
    // An empty repository's first datestamp is still to come.
    earliestDatestamp: async () =>
      Math.min(await database.now(), (await earliestDatestamp(sql)) ?? Infinity),
    sets: () => listSets(repository),
    async prefixesOf(identifier) {
      const item = numberOf(identifier);
      const stored = item === undefined ? undefined : await storedPrefixes(sql, item);
      if (!stored) return undefined;
      return formats
        .filter(({ prefix, storedAs = prefix }) => stored === 'all' || stored.includes(storedAs))
        .map(({ prefix }) => prefix);
    },
    async record(identifier, prefix) {
      const item = numberOf(identifier);
      const stored =
        item === undefined
          ? undefined
          : await readRecord(sql, item, selection({ verb: 'ListRecords', prefix }));
      return stored && served(stored, prefix);
    },
    async page(query, after, limit) {
      const page = await readPage(sql, selection(query), after, limit);
      if (!page) return undefined;
      // A page that is not full was the end when it was read. Later changes are the next harvest's.
      const more = page.count === limit && (await hasItemsAfter(sql, selection(query), page.last));
      return { ...page, xml: served(page.xml, query.prefix), more };
    },
    count: (query) => countItems(sql, selection(query)),
  };
}
