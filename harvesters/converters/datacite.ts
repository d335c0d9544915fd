import {
  collaboration,
  eventDateField,
  fieldsOf,
  genreField,
  hostField,
  invertedName,
  isCollaboration,
  leaderFor,
  nameFields,
  rightsField,
  subjectField,
  tidyRecord,
  titleFields,
  type Contributor,
  type Title,
} from '../../src/formats/marc/common-fields.js';
import {
  arxivField,
  arxivNumberOf,
  identifierFields,
} from '../../src/formats/marc/identifier-fields.js';
import { languageField } from '../../src/formats/marc/language-field.js';
import { texts, withoutHtml } from '../../src/formats/marc/source-text.js';
import {
  attribute,
  child,
  children,
  descendants,
  rawText,
  text,
  type XmlElement,
} from '../../src/lib/xml/tree.js';
import { dataField, type DataField } from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { linkedFullTexts } from './remote-files.js';

export const datacite: Converter = {
  prefixes: [
    'datacite',
    'datacite4',
    'oai_datacite',
    'oai_datacite4',
    'datacite3',
    'oai_datacite3',
  ],
  namespaces: ['kernel-4', 'kernel-3']
    .map((kernel) => `http://datacite.org/schema/${kernel}`)
    .concat('http://schema.datacite.org/oai/oai-1.0/', 'http://schema.datacite.org/oai/oai-1.1/'),
  richness: 45,
  convert(payload) {
    const resource =
      payload.name === 'oai_datacite' ? child(payload, 'payload', 'resource') : payload;
    if (resource?.name !== 'resource') throw wrongFormat(payload, 'a DataCite <resource>');
    const type = child(resource, 'resourceType');
    const general = attribute(type, 'resourceTypeGeneral');
    const leader = leaderFor(general, general === 'Text' ? text(type) : undefined);
    const fields = [...resourceFields(resource), genreField(general), genreField(text(type))];
    const marc = refuseEmpty(tidyRecord(fields, leader), resource);
    return { marc, files: linkedFullTexts(marc) };
  },
};

function resourceFields(resource: XmlElement): DataField[] {
  const list = (name: string): XmlElement[] => children(child(resource, name));
  const issued = list('dates').find((date) => attribute(date, 'dateType') === 'Issued');
  return [
    ...[...children(resource, 'identifier'), ...list('alternateIdentifiers')].flatMap((id) =>
      identifierFields(text(id), attribute(id, `${id.name}Type`)),
    ),
    ...titleFields(titles(list('titles'))),
    ...nameFields([...list('creators'), ...list('contributors')].map(contributor)),
    dataField(
      '260',
      ['b', text(child(resource, 'publisher'))],
      ['c', text(issued) ?? text(child(resource, 'publicationYear'))],
    ),
    ...list('dates')
      .filter((date) => date !== issued)
      .map((date) => eventDateField(attribute(date, 'dateType') ?? 'date', text(date))),
    ...texts(resource, 'language').map(languageField),
    ...fieldsOf('250', texts(resource, 'version')),
    ...fieldsOf('300', list('sizes').map(text)),
    ...list('formats').map((format) => dataField('347', ['b', text(format)])),
    ...list('subjects').map((term) => subjectField(text(term), attribute(term, 'subjectScheme'))),
    ...list('descriptions').map(descriptionField),
    ...[...list('rightsList'), ...children(resource, 'rights')].map((rights) =>
      rightsField(
        text(rights) ?? attribute(rights, 'rightsIdentifier'),
        attribute(rights, 'rightsURI') ?? attribute(rights, 'uri'),
      ),
    ),
    ...list('relatedIdentifiers').flatMap(relatedIdentifierFields),
    ...list('relatedItems').map(relatedItemField),
    ...list('fundingReferences').map((funding) =>
      dataField(
        '536',
        ['a', [...texts(funding, 'funderName'), ...texts(funding, 'awardTitle')].join(': ')],
        ['c', text(child(funding, 'awardNumber'))],
      ),
    ),
    ...fieldsOf(
      '522',
      list('geoLocations').flatMap((location) => children(location).map(place)),
    ),
  ];
}

function titles(elements: XmlElement[]): Title[] {
  const typeOf = (title: XmlElement): string | undefined => attribute(title, 'titleType');
  const main = elements.find((title) => !typeOf(title) && text(title));
  const subtitle = main && elements.find((title) => typeOf(title) === 'Subtitle');
  const others = elements.filter((title) => title !== main && title !== subtitle);
  return [
    { title: text(main), subtitle: text(subtitle) },
    ...others.map((other) => ({ title: text(other) })),
  ];
}

function contributor(element: XmlElement): Contributor {
  const whole = child(element, `${element.name}Name`);
  const [family, given] = [text(child(element, 'familyName')), text(child(element, 'givenName'))];
  const name = family && given ? invertedName(family, given) : (text(whole) ?? family ?? given);
  if (element.name === 'creator' && isCollaboration(name)) return collaboration(name);
  return {
    name,
    kind: attribute(whole, 'nameType') === 'Organizational' ? 'organisation' : 'person',
    role:
      element.name === 'creator'
        ? undefined
        : (attribute(element, 'contributorType') ?? 'contributor'),
    identifiers: children(element, 'nameIdentifier').map(nameIdentifier),
    affiliations: texts(element, 'affiliation'),
  };
}

/** An ISNI looks like an ORCID, so any identifier but an ORCID is prefixed with its scheme. */
function nameIdentifier(element: XmlElement): string | undefined {
  const [id, scheme] = [text(element), attribute(element, 'nameIdentifierScheme')];
  return !id || !scheme || /orcid/i.test(scheme) || id.includes('://') ? id : `(${scheme})${id}`;
}

const DESCRIPTION_TAGS = new Map([
  ['Abstract', '520'],
  ['TableOfContents', '5050_'],
  ['Methods', '567'],
]);

function descriptionField(description: XmlElement): DataField {
  const lines = description.children.map((node) =>
    typeof node !== 'string' && node.name === 'br' ? ' ' : rawText(node),
  );
  const value = withoutHtml(text(lines.join('')) ?? '');
  const type = attribute(description, 'descriptionType') ?? 'Abstract';
  if (type === 'SeriesInformation') return hostField({}, value);
  return dataField(DESCRIPTION_TAGS.get(type) ?? '500', ['a', value]);
}

/** A related work's DOI goes in 787. In 024 it would match this record to that work's record. */
function relatedIdentifierFields(related: XmlElement): DataField[] {
  const [id, relation] = [text(related), attribute(related, 'relationType')];
  if (!id) return [];
  const isSameOnArxiv =
    relation === 'IsIdenticalTo' && attribute(related, 'relatedIdentifierType') === 'arXiv';
  const number = isSameOnArxiv ? arxivNumberOf(id) : undefined;
  return [number ? arxivField(number) : dataField('78708', ['i', relation], ['o', id])];
}

function relatedItemField(item: XmlElement): DataField {
  const value = (name: string): string | undefined => text(descendants(item, name)[0]);
  const relation = attribute(item, 'relationType');
  const id = ['o', value('relatedItemIdentifier')] as const;
  if (relation !== 'IsPublishedIn')
    return dataField('78708', ['i', relation], ['t', value('title')], id);
  const host = hostField({
    title: value('title'),
    volume: value('volume'),
    issue: value('issue'),
    year: value('publicationYear'),
    firstPage: value('firstPage') ?? value('number'),
    lastPage: value('lastPage'),
  });
  return dataField('773', ...host.subfields, id);
}

/** A place's name, or coordinates with the names of their elements. */
function place(element: XmlElement): string | undefined {
  const coordinates = (parent: XmlElement): string[] =>
    children(parent).flatMap((part) =>
      children(part).length > 0 ? coordinates(part) : `${part.name} ${text(part) ?? ''}`,
    );
  return coordinates(element).join(', ') || text(element);
}
