import type { Library } from '../../core/library.js';
import type { Link } from './cards.js';
import type { Name } from './description.js';
import { citeAs, licenceUrl, type Subject } from './signposts.js';

const MAX_AUTHORS = 100;

/** The class of schema.org for each term of the DCMI Type Vocabulary that has one. */
const SCHEMA_TYPES = new Map(
  Object.entries({
    Collection: 'Collection',
    Dataset: 'Dataset',
    Image: 'ImageObject',
    StillImage: 'ImageObject',
    MovingImage: 'VideoObject',
    Software: 'SoftwareSourceCode',
    Sound: 'AudioObject',
    Text: 'DigitalDocument',
  }),
);

export const schemaTypeOf = (dcmiType: string): string =>
  SCHEMA_TYPES.get(dcmiType) ?? 'CreativeWork';

interface Related {
  readonly version?: number;
  readonly isPartOf?: readonly Link[];
  readonly hasPart?: readonly Link[];
  readonly isBasedOn?: readonly Link[];
}

const nonEmpty = <T>(list: readonly T[]): readonly T[] | undefined =>
  list.length ? list : undefined;

function agent({ name, isGroup, orcid, affiliations }: Name): object {
  return {
    '@type': isGroup ? 'Organization' : 'Person',
    '@id': orcid,
    name,
    affiliation: nonEmpty(affiliations.map((name) => ({ '@type': 'Organization', name }))),
  };
}

/** An item in schema.org's terms, as JSON-LD. */
export function linkedDataOf(
  { site, config }: Library,
  subject: Subject,
  related: Related,
): object {
  const { description, schemaType, title } = subject;
  const isDataset = schemaType === 'Dataset';
  const works = (links: readonly Link[] = []): readonly object[] | undefined =>
    nonEmpty(
      links.map(({ title: name, path }) => ({
        '@type': 'CreativeWork',
        name,
        url: site.baseUrl + path,
      })),
    );
  const open = subject.files.filter(({ isRestricted }) => !isRestricted);
  const encodings = open.map(({ path, mediaType, file }) => ({
    '@type': isDataset ? 'DataDownload' : 'MediaObject',
    contentUrl: site.baseUrl + path,
    encodingFormat: mediaType,
    contentSize: `${file.size} B`,
    sha256: file.sha256 || undefined,
  }));
  return {
    '@context': 'https://schema.org',
    '@type': schemaType,
    '@id': citeAs(site, subject),
    url: site.baseUrl + subject.path,
    name: title,
    // Search engines pass over a data set that has no description.
    description: description.abstracts[0] ?? (isDataset ? title : undefined),
    identifier: nonEmpty(description.identifiers.map(({ text, url }) => url ?? text)),
    author: nonEmpty(description.authors.slice(0, MAX_AUTHORS).map(agent)),
    datePublished: /^\d{4}(-\d\d){0,2}/.exec(description.date ?? '')?.[0],
    keywords: nonEmpty(description.subjects),
    license: licenceUrl(description),
    provider: { '@type': 'Organization', name: config.repository.name, url: site.baseUrl },
    version: related.version,
    isAccessibleForFree: subject.files.length > 0 ? open.length > 0 : undefined,
    contentUrl: /Object$/.test(schemaType) ? encodings[0]?.contentUrl : undefined,
    [isDataset ? 'distribution' : 'encoding']: nonEmpty(encodings),
    isPartOf: works(related.isPartOf),
    hasPart: works(related.hasPart),
    isBasedOn: works(related.isBasedOn),
  };
}
