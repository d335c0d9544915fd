import { collectionsNamed } from '../../model/collections.js';
import { inLanguage } from '../../model/languages.js';
import { withAncestors } from '../../model/set-specs.js';
import { collectionLink, shelves } from './browse.js';
import { withQuery, type Page, type Visit } from './page.js';

export async function collectionPage(visit: Visit, spec: string): Promise<Page> {
  const { library, ctx, language } = visit;
  const collections = await library.collections();
  const collection = collections.bySpec.get(spec) ?? ctx.throw(404, 'there is no such collection');
  const { title, path, description } = collectionLink(visit, collection);
  const links = (specs: readonly string[]): object[] =>
    collectionsNamed(collections, specs).map((other) => collectionLink(visit, other));
  const byType = await shelves(visit, collections, { collection: spec, limit: 9 });
  // Templates are written from the whole down to its parts, which is also the order to read in.
  const order = ['record', ...collection.templates.keys(), ...byType.map(({ type }) => type)];
  return {
    template: 'collection',
    title,
    canonical: path,
    linkedData: {
      '@context': 'https://schema.org',
      '@type': 'Collection',
      name: title,
      description,
      url: library.site.baseUrl + path,
    },
    data: {
      spec,
      description,
      rights: collection.rights && inLanguage(collection.rights, language.code),
      trail: links(withAncestors([spec]).slice(0, -1)),
      children: links(collection.children),
      shelves: byType
        .map((shelf) =>
          // Search lists the newest first. When all the objects fit, show them oldest first, like a
          // book's pages.
          shelf.hasMore || shelf.type === 'record'
            ? shelf
            : { ...shelf, cards: shelf.cards.toReversed() },
        )
        .sort((a, b) => order.indexOf(a.type) - order.indexOf(b.type)),
      listPath: withQuery('/explore', { verb: 'ListRecords', metadataPrefix: 'oai_dc', set: spec }),
    },
  };
}
