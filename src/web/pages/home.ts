import { groupBy } from '../../lib/plain-data.js';
import { searchItems } from '../../views/search.js';
import { collectionLink, shelves } from './browse.js';
import { cardOf, type Card } from './cards.js';
import type { Page, Visit } from './page.js';

const MAX_COUNTS = 6;

/** The figures with a thumbnail: first one from each paper, then the rest. */
function varied(figures: readonly Card[]): Card[] {
  const pictured = figures.filter(({ thumbnail }) => thumbnail);
  const papers = groupBy(pictured, ({ within, path }) => within?.path ?? path);
  return [...new Set([...[...papers.values()].flatMap((cards) => cards.slice(0, 1)), ...pictured])];
}

export async function homePage(visit: Visit): Promise<Page> {
  const { library } = visit;
  const { site, config } = library;
  const collections = await library.collections();
  const newest = async (type: string, limit: number): Promise<Card[]> =>
    (await searchItems(library, { type, limit })).items.map((view) => cardOf(visit, view));
  const counts = await shelves(visit, collections, { limit: 0 });
  return {
    template: 'home',
    title: config.repository.name,
    canonical: '/',
    linkedData: {
      '@context': 'https://schema.org',
      '@type': 'DataCatalog',
      name: config.repository.name,
      url: `${site.baseUrl}/`,
    },
    data: {
      counts: counts.slice(0, MAX_COUNTS),
      records: await newest('record', 6),
      figures: varied(await newest('figure', 40)).slice(0, 4),
      collections: [...collections.bySpec.values()]
        .filter(({ parent }) => parent === undefined)
        .map((collection) => collectionLink(visit, collection)),
      endpoint: `${site.baseUrl}/oai`,
    },
  };
}
