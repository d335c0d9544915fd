import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces.js';
import { lazyPackage } from '../../lib/lazy.js';
import { escapeAttribute, escapeText } from '../../lib/xml/escape.js';
import { XSI_NAMESPACE } from '../../lib/xml/write.js';
import { itemPath, oaiIdentifier, type Site } from '../../model/addresses.js';
import { latestVersion, versionOf, type Doi } from '../../model/graph.js';
import type { ObjectView } from '../../model/views.js';
import { dublinCore } from '../dc/write.js';
import { isWebUrl } from '../marc/identifier-fields.js';
import { mediaType } from '../media-types.js';
import { creatorsOf, type Creator } from './write-creators.js';
import { relatedIdentifiers } from './write-related.js';

export const DATACITE_NAMESPACE = 'http://datacite.org/schema/kernel-4';
export const DATACITE_SCHEMA = 'http://schema.datacite.org/meta/kernel-4/metadata.xsd';

const xmlbuilder = lazyPackage<typeof import('xmlbuilder2')>('xmlbuilder2');

type Leaf = readonly [text: string, attributes?: Readonly<Record<string, string>>];

/** DataCite's general type for each DCMI type. */
const GENERAL_TYPES = new Map([
  ...'Collection Dataset Event Image InteractiveResource PhysicalObject Service Software Sound Text'
    .split(' ')
    .map((type) => [type, type] as const),
  ['StillImage', 'Image'],
  ['MovingImage', 'Audiovisual'],
]);

/** The kernel-4 `resource` for one DOI: that of the whole object, or of one of its versions. */
export function writeDataCite(
  item: ObjectView,
  site: Site,
  { publisher, doi }: { publisher: string; doi: Doi },
): string {
  const { object } = item;
  const version =
    doi.version === undefined ? latestVersion(object) : versionOf(object, doi.version);
  const files = version?.files.filter(({ subformat }) => !subformat) ?? [];
  // Dublin Core takes access rights from the latest version, so give it only the DOI's version.
  const versions = version ? [version] : [];
  const statements = dublinCore({ ...item, object: { ...object, versions } }, site);
  const stated = (element: 'title' | 'subject' | 'description' | 'rights'): string[] => [
    ...new Set(statements.get(element)),
  ];
  const ref = { kind: 'object', id: object.id } as const;

  const resource = xmlbuilder()
    .create()
    .ele(DATACITE_NAMESPACE, 'resource')
    .att(XSI_NAMESPACE, 'xsi:schemaLocation', `${DATACITE_NAMESPACE} ${DATACITE_SCHEMA}`);
  add(resource, 'identifier', [doi.doi, { identifierType: 'DOI' }]);
  const creators = resource.ele('creators');
  for (const creator of creatorsOf(item)) addCreator(creators, creator);
  addList(resource, 'titles', 'title', stated('title').map(title));
  add(resource, 'publisher', [publisher]);
  add(resource, 'publicationYear', [String(doi.year)]);
  const resourceTypeGeneral = GENERAL_TYPES.get(item.dcmiType) ?? 'Other';
  add(resource, 'resourceType', [object.type, { resourceTypeGeneral }]);
  addList(resource, 'subjects', 'subject', stated('subject').map(plain));
  const language = statements.get('language')?.find((code) => /^[a-z]{2,3}$/.test(code));
  if (language) add(resource, 'language', [language]);
  addList(resource, 'alternateIdentifiers', 'alternateIdentifier', [
    [oaiIdentifier(site.namespace, ref), { alternateIdentifierType: 'OAI' }],
    [site.baseUrl + itemPath(ref), { alternateIdentifierType: 'URL' }],
  ]);
  const related = relatedIdentifiers(item, site, doi.version).map(
    ({ identifier, ...attributes }): Leaf => [identifier, attributes],
  );
  addList(resource, 'relatedIdentifiers', 'relatedIdentifier', related);
  addList(resource, 'sizes', 'size', files.map(({ size }) => `${size} bytes`).map(plain));
  addList(resource, 'formats', 'format', files.map(({ format }) => mediaType(format)).map(plain));
  if (doi.version !== undefined) add(resource, 'version', [String(doi.version)]);
  addList(resource, 'rightsList', 'rights', stated('rights').map(rights));
  addList(resource, 'descriptions', 'description', stated('description').map(abstract));
  return resource.end({ headless: true });
}

const plain = (text: string): Leaf => [text];
const abstract = (text: string): Leaf => [text, { descriptionType: 'Abstract' }];
const title = (text: string, at: number): Leaf => [
  text,
  at > 0 ? { titleType: 'AlternativeTitle' } : {},
];

function rights(text: string): Leaf {
  const isUri = text.startsWith('info:eu-repo/') || isWebUrl(text);
  return [text, isUri && /^[\w:/.~-]+$/.test(text) ? { rightsURI: text } : {}];
}

function add(parent: XMLBuilder, name: string, [text, attributes = {}]: Leaf): void {
  const added = parent.ele(name).txt(escapeText(text));
  for (const [key, value] of Object.entries(attributes)) added.att(key, escapeAttribute(value));
}

function addList(
  parent: XMLBuilder,
  listName: string,
  name: string,
  leaves: readonly Leaf[],
): void {
  if (leaves.length === 0) return;
  const list = parent.ele(listName);
  for (const leaf of leaves) add(list, name, leaf);
}

function addCreator(creators: XMLBuilder, { name, nameType, orcid, affiliations }: Creator): void {
  const creator = creators.ele('creator');
  add(creator, 'creatorName', [name, nameType ? { nameType } : {}]);
  if (orcid) {
    const scheme = { nameIdentifierScheme: 'ORCID', schemeURI: 'https://orcid.org' };
    add(creator, 'nameIdentifier', [`https://orcid.org/${orcid}`, scheme]);
  }
  for (const affiliation of affiliations ?? []) add(creator, 'affiliation', [affiliation]);
}
