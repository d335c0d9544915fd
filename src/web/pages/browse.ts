import type { Collection, Collections } from '../../model/collections.js';
import { inLanguage } from '../../model/languages.js';
import { searchItems, type SearchQuery } from '../../views/search.js';
import { cardOf, type Card, type Link } from './cards.js';
import { withQuery, type Visit } from './page.js';

// What the home, search and collection pages share.

/** The matches of one type. */
interface Shelf {
  readonly type: string;
  readonly label: string;
  /** Such as `1,204` or `10,000+`. */
  readonly count: string;
  /** The search that lists them all. */
  readonly path: string;
  readonly cards: readonly Card[];
  readonly hasMore: boolean;
}

/** Within a collection a type goes by the name that its template gives it. */
function typeLabel(
  { language }: Visit,
  { bySpec }: Collections,
  { type, collection = '' }: SearchQuery & { type: string },
  total: number,
): string {
  const labelIn = (one: Collection | undefined): string | undefined => {
    const label = one?.templates.get(type)?.label;
    return label && inLanguage(label, language.code);
  };
  const anywhere = [...bySpec.values()].map(labelIn).find(Boolean);
  return (
    labelIn(bySpec.get(collection)) ?? language.term(total === 1 ? 'type' : 'types', type, anywhere)
  );
}

export function countText({ language }: Visit, total: number, isExact: boolean): string {
  return language.number(total) + (isExact ? '' : '+');
}

/** One shelf for each type that has a match, with its first `limit` items. */
export async function shelves(
  visit: Visit,
  collections: Collections,
  request: Pick<SearchQuery, 'query' | 'collection' | 'limit'>,
): Promise<Shelf[]> {
  const { library } = visit;
  const all: Shelf[] = [];
  for (const type of new Set(['record', ...library.objectTypes.keys(), ...collections.types])) {
    const { total, isTotalExact, items } = await searchItems(library, { ...request, type });
    if (total === 0) continue;
    all.push({
      type,
      label: typeLabel(visit, collections, { ...request, type }, total),
      count: countText(visit, total, isTotalExact),
      path: withQuery('/search', { q: request.query, type, collection: request.collection }),
      cards: items.map((view) => cardOf(visit, view)),
      hasMore: total > items.length,
    });
  }
  return all;
}

export function collectionLink(
  { language: { code } }: Visit,
  { spec, name, description }: Collection,
): Link & { description?: string } {
  return {
    title: inLanguage(name, code),
    path: `/collection/${spec}`,
    description: description && inLanguage(description, code),
  };
}
