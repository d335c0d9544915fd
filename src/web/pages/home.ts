import { searchItems } from '../../render/search.js';
import { collectionLink, shelves } from './browse.js';
import { cardOf, type Card } from './cards.js';
import type { Page, Visit } from './page.js';

export async function homePage(visit: Visit): Promise<Page> {
  const { repository } = visit;
  const { site, config } = repository;
  const collections = await repository.collections();
  const newest = async (type: string, limit: number): Promise<Card[]> =>
    (await searchItems(repository, { type, limit })).items.map((view) => cardOf(visit, view));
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
      counts: await shelves(visit, collections, { limit: 0 }),
      records: await newest('record', 6),
      figures: (await newest('figure', 16)).filter(({ thumbnail }) => thumbnail).slice(0, 4),
      collections: [...collections.bySpec.values()]
        .filter(({ parent }) => parent === undefined)
        .map((collection) => collectionLink(visit, collection)),
      endpoint: `${site.baseUrl}/oai`,
    },
  };
}
