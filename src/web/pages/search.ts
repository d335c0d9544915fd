import { inLanguage } from '../../model/languages.js';
import { searchItems } from '../../views/search.js';
import { queryValue } from '../body.js';
import { countText, shelves } from './browse.js';
import { cardOf } from './cards.js';
import { withQuery, type Page, type Visit } from './page.js';

const PAGE_SIZE = 20;

export async function searchPage(visit: Visit): Promise<Page> {
  const { library, ctx, language } = visit;
  const [query, type, collection] = ['q', 'type', 'collection'].map(
    (name) => queryValue(ctx, name)?.trim() || undefined,
  );
  const page = Number(/^[1-9]\d{0,6}$/.exec(queryValue(ctx, 'page') ?? '') ?? 1);
  const offset = (page - 1) * PAGE_SIZE;
  const request = { query, type, collection, offset, limit: PAGE_SIZE };
  const { total, isTotalExact, items } = await searchItems(library, request);
  const collections = await library.collections();
  const pagePath = (number: number): string =>
    withQuery('/search', { q: query, type, collection, page: number > 1 ? number : undefined });
  const lastPage = Math.ceil(total / PAGE_SIZE);
  return {
    template: 'search',
    title: language.say(query ? 'search.titleFor' : 'search.title', { query }),
    data: {
      query,
      type,
      collection,
      total,
      count: countText(visit, total, isTotalExact),
      cards: items.map((view) => cardOf(visit, view)),
      types: await shelves(visit, collections, { query, collection, limit: 0 }),
      anyTypePath: withQuery('/search', { q: query, collection }),
      collections: [...collections.bySpec.values()].map(({ spec, name }) => ({
        spec,
        name: '\u2003'.repeat(spec.split(':').length - 1) + inLanguage(name, language.code),
      })),
      page,
      previous: page > 1 && pagePath(Math.min(page - 1, lastPage)),
      next: (page < lastPage || !isTotalExact) && pagePath(page + 1),
    },
  };
}
