import { doiUrl } from '../../formats/dc/write-mapping.js';
import { oaiIdentifier } from '../../model/addresses.js';
import { collectionsNamed, type Collections } from '../../model/collections.js';
import { infoText, type MoreInfo } from '../../model/more-info.js';
import { itemOf, type ItemView } from '../../model/views.js';
import { liveOrigins } from '../../publish/sets.js';
import { collectionLink } from './browse.js';
import { byline, type Link } from './cards.js';
import type { Page, Visit } from './page.js';
import { citeAs, jsonPath, metadataPath, type Subject } from './signposts.js';
import { headline } from './tex.js';

// What the pages of records and of objects share.

const EXPORTS = { oai_dc: 'Dublin Core', marcxml: 'MARCXML', mets: 'METS' };

/** A figure's number in one paper. Falls back on its TeX `label`, if that looks like a number. */
export function figureNumber(info: MoreInfo): string | undefined {
  const label = infoText(info, 'figure', 'label');
  return infoText(info, 'figure', 'number') ?? /^[A-Z]?[\d.]+[a-z]?$/.exec(label ?? '')?.[0];
}

function citationOf({ library, language }: Visit, subject: Subject): object {
  const { authors, date } = subject.description;
  return {
    names: byline(language, authors),
    year: /\d{4}/.exec(date ?? '')?.[0],
    title: subject.item.kind === 'object' ? headline(subject.title) : subject.title,
    url: subject.publisherDoi ? doiUrl(subject.publisherDoi) : citeAs(library.site, subject),
  };
}

/** What the template `parts/about` shows. */
export function aboutOf(
  visit: Visit,
  collections: Collections,
  view: ItemView,
  subject: Subject,
): object {
  const { site } = visit.library;
  const item = itemOf(view);
  const exports: Link[] = Object.entries(EXPORTS).map(([prefix, title]) => ({
    title,
    path: metadataPath(site, item, prefix),
  }));
  return {
    description: subject.description,
    citation: citationOf(visit, subject),
    collections: collectionsNamed(collections, view.collections).map((collection) =>
      collectionLink(visit, collection),
    ),
    harvestedFrom: liveOrigins(view).map(({ source }) => source),
    oaiIdentifier: oaiIdentifier(site.namespace, item),
    exports: [...exports, { title: 'JSON', path: jsonPath(item) }],
  };
}

/** A deleted item's page. It cites the item only if that has a DOI, which must stay meaningful. */
export function tombstonePage(visit: Visit, view: ItemView, subject?: Subject): Page {
  const item = itemOf(view);
  return {
    template: 'tombstone',
    title: visit.language.say(`tombstone.${item.kind}`),
    status: 410,
    signposts: subject && [{ rel: 'cite-as', href: citeAs(visit.library.site, subject) }],
    data: {
      oaiIdentifier: oaiIdentifier(visit.library.site.namespace, item),
      citation: subject && citationOf(visit, subject),
      email: visit.library.config.repository.adminEmail,
    },
  };
}
