import type { Library } from '../core/library.js';
import { NotFoundError, UsageError } from '../lib/errors.js';
import { parseOaiIdentifier } from '../model/addresses.js';
import type { ItemRef } from '../model/graph.js';
import { ITEM_FORMS, parseItem } from '../model/item-names.js';
import { originKey } from '../model/match-keys.js';
import { usedSets } from '../storage/lists.js';
import { loadKeys } from '../storage/match-keys.js';
import { loadSourceFormats } from '../storage/source-formats.js';
import { listOriginals, type SourceItem } from '../views/original-list.js';
import { look } from '../views/viewer.js';

// What an argument names: one of the library's items, or an item at a source.

export const ANY_ITEM_FORM = `${ITEM_FORMS}; or the identifier that a source gives it`;

/** A source's identifier may have any form, so a number always means the library's own record. */
export function ownItem({ site }: Library, text: string): ItemRef | undefined {
  const isOwn =
    /^(\/?(record|object)\/)?\d+$/.test(text) ||
    parseOaiIdentifier(text)?.namespace === site.namespace;
  return isOwn ? parseItem(site, text) : undefined;
}

/** The identifier at each source: those that are configured, and those harvested by their URL. */
export async function atEachSource(
  { config, database: { sql } }: Library,
  identifier: string,
): Promise<SourceItem[]> {
  const sources = new Set([
    ...Object.keys(config.sources),
    ...(await loadSourceFormats(sql)).map(({ source }) => source),
    ...(await usedSets(sql)).flatMap((spec) => /^source:([^:]+)$/.exec(spec)?.[1] ?? []),
  ]);
  return [...sources].map((source) => ({ source, identifier }));
}

/** The first record or object that one of these is a part of. */
export function harvestedItem(
  library: Library,
  candidates: readonly SourceItem[],
): Promise<ItemRef | undefined> {
  return look(library, 'token', async ({ graph }) => {
    for (const { source, identifier } of candidates) {
      const [record] = await graph.recordsWithKey(originKey(source, identifier));
      if (record) return { kind: 'record', id: record.id };
      const object = await graph.objectWithKey(originKey(source, identifier));
      if (object) return { kind: 'object', id: object.id };
    }
    return undefined;
  });
}

/** Throws an error that says what is known of an identifier without an item. */
export async function findItem(library: Library, text: string): Promise<ItemRef> {
  const own = ownItem(library, text);
  if (own) return own;
  const { sql } = library.database;
  const candidates = await atEachSource(library, text);
  const item = await harvestedItem(library, candidates);
  if (item) return item;
  const [original] = await listOriginals(sql, candidates);
  if (original) {
    const cause = original.waiting ? 'it waits for review' : 'it was passed over';
    throw new NotFoundError(`${text} has no record: ${cause}; --original prints what came`);
  }
  const keys = candidates.map(({ source }) => originKey(source, text));
  if ((await loadKeys(sql, keys)).length > 0)
    throw new NotFoundError(`${text} was deleted at its source, and never had a record here`);
  if (!/^[a-z]+:/i.test(text))
    throw new UsageError(`"${text}" is not ${ITEM_FORMS}, and no source has given it`);
  const start = `this repository's identifiers start with oai:${library.site.namespace}:`;
  throw new NotFoundError(`no source has given ${text}, and ${start}`);
}
