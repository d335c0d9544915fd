import { doiUrl } from '../../formats/dc/write-mapping.js';
import { accessLevelOf } from '../../model/access-levels.js';
import { oaiIdentifier, type Site } from '../../model/addresses.js';
import type { ItemRef } from '../../model/graph.js';
import type { Description } from './description.js';
import type { ShownFile } from './files.js';

/** A typed link of the FAIR Signposting profile. */
export interface Signpost {
  readonly rel: 'cite-as' | 'related' | 'type' | 'license' | 'describedby' | 'author' | 'item';
  readonly href: string;
  readonly type?: string;
}

/** The item that a page is about, as Signposting and JSON-LD describe it. */
export interface Subject {
  readonly item: ItemRef;
  /** Of the page, which may be that of one version. */
  readonly path: string;
  readonly title: string;
  /** A class of schema.org. */
  readonly schemaType: string;
  /** A DOI that resolves to this page. */
  readonly doi?: string;
  /** A DOI that resolves to the same work on its publisher's site. */
  readonly publisherDoi?: string;
  readonly description: Description;
  /** Without icons. */
  readonly files: readonly ShownFile[];
}

const MAX_OF_A_KIND = 50;

/** nginx answers 502 to over 4 KB of headers. Links that do not fit are still in the HTML. */
const LONGEST_HEADER = 2500;

export function metadataPath({ namespace }: Site, item: ItemRef, prefix: string): string {
  return `/oai?verb=GetRecord&metadataPrefix=${prefix}&identifier=${oaiIdentifier(namespace, item)}`;
}

export const jsonPath = ({ kind, id }: ItemRef): string => `/api/v1/${kind}s/${id}`;

export function citeAs(site: Site, { doi, path }: Subject): string {
  return doi ? doiUrl(doi) : site.baseUrl + path;
}

export function licenceUrl({ rights }: Description): string | undefined {
  return rights.find(({ url }) => url && !accessLevelOf(url))?.url;
}

export function signpostsOf(site: Site, subject: Subject): Signpost[] {
  const { item, description, files, schemaType, publisherDoi } = subject;
  const licence = licenceUrl(description);
  const orcids = description.authors.flatMap(({ orcid }) => orcid ?? []);
  const dublinCore = site.baseUrl + metadataPath(site, item, 'oai_dc');
  return [
    { rel: 'cite-as', href: citeAs(site, subject) },
    ...(publisherDoi ? [{ rel: 'related', href: doiUrl(publisherDoi) } as const] : []),
    { rel: 'type', href: `https://schema.org/${schemaType}` },
    { rel: 'type', href: 'https://schema.org/AboutPage' },
    ...(licence ? [{ rel: 'license', href: licence } as const] : []),
    { rel: 'describedby', href: site.baseUrl + jsonPath(item), type: 'application/json' },
    { rel: 'describedby', href: dublinCore, type: 'text/xml' },
    ...files.slice(0, MAX_OF_A_KIND).map(({ path, mediaType: type }): Signpost => ({
      rel: 'item',
      href: site.baseUrl + path,
      type,
    })),
    ...orcids.slice(0, MAX_OF_A_KIND).map((href): Signpost => ({ rel: 'author', href })),
  ];
}

export function linkHeader(signposts: readonly Signpost[]): string {
  let room = LONGEST_HEADER;
  return signposts
    .map(({ rel, href, type }) => {
      const target = href.replace(/[^!#-;=?-~]+/g, (unsafe) =>
        Buffer.from(unsafe).toString('hex').toUpperCase().replace(/../g, '%$&'),
      );
      return `<${target}>; rel="${rel}"${type ? `; type="${type}"` : ''}`;
    })
    .filter((link) => link.length <= room && (room -= link.length + 2) >= -2)
    .join(', ');
}
