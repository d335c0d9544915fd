import { attribute, child, children, text, type XmlElement } from '../../lib/xml/tree.js';
import { dataField, subfield, type DataField, type MarcRecord } from '../../model/marc.js';
import type { Statement } from '../../model/statements.js';
import {
  collaboration,
  eventDateField,
  genreField,
  hostField,
  isCollaboration,
  leaderFor,
  nameFields,
  rightsField,
  subjectField,
  tidyRecord,
  titleFields,
  type Contributor,
} from '../marc/common-fields.js';
import { identifierFields } from '../marc/identifier-fields.js';
import { languageField } from '../marc/language-field.js';
import { texts, withoutHtml } from '../marc/source-text.js';
import { statementOf } from './read-statement.js';

interface Property {
  readonly term: string;
  readonly value: string;
  readonly element: XmlElement;
  /** What it has become in MARC. */
  readonly fields: DataField[];
}

type Mapping = (value: string, property: Property) => DataField | DataField[];

const into =
  (spec: string, code = 'a'): Mapping =>
  (value) =>
    dataField(spec, [code, value]);

const each = (terms: string, mapping: Mapping): [string, Mapping][] =>
  terms.split(/\s+/).map((term) => [term, mapping]);

// OpenAIRE's way to give the work's own DOI or arXiv number in dc:relation.
const ALTERNATE_IDENTIFIER = /^info:eu-repo\/semantics\/altIdentifier\/(\w+)\/(.+)$/i;

const MAPPINGS = new Map<string, Mapping>([
  ['identifier', ownIdentifierFields],
  ['language', languageField],
  ['subject', (value, { element }) => subjectField(value, schemeOf(element))],
  ['type', genreField],
  ['bibliographicCitation', (value) => hostField({}, value)],
  ['relation', relationFields],
  ['contributor', into('720')],
  ['source', into('7860_', 'n')],
  ['tableOfContents', into('5050_')],
  ['accessRights', into('506')],
  ['audience', into('521')],
  ['provenance', into('561')],
  ['rightsHolder', into('542', 'd')],
  ['extent', into('300')],
  ['medium', into('340')],
  ['format', into('347', 'b')],
  ['spatial', into('522')],
  ...each('description abstract', (value) => dataField('520', ['a', withoutHtml(value)])),
  ...each('coverage temporal', into('500')),
  ...each('rights license', (value) => rightsField(withoutHtml(value))),
  ...each(
    'created available modified valid dateAccepted dateCopyrighted dateSubmitted',
    (value, { term }) => eventDateField(term.replace(/^date/, ''), value),
  ),
  ...each(
    `isPartOf hasPart isVersionOf hasVersion isFormatOf hasFormat references isReferencedBy
     replaces isReplacedBy requires isRequiredBy conformsTo`,
    (value, { term }) => dataField('78708', ['i', term], ['n', value]),
  ),
]);

/** Terms that are not mapped one by one, because their values share a field or their order counts. */
const JOINT_TERMS = ['title', 'alternative', 'creator', 'publisher', 'issued', 'date'];

/** Reads the simple and qualified Dublin Core elements directly inside any container. */
export function dcToMarc(container: XmlElement): MarcRecord {
  return mapProperties(container).marc;
}

/** As `dcToMarc`, and also gives each value as `oai_dc` can serve it again. */
export function readOaiDc(container: XmlElement): { marc: MarcRecord; statements: Statement[] } {
  const { marc, properties } = mapProperties(container);
  const statements = properties.map(({ element, value, fields }) =>
    statementOf(element, container, value, fields.map(copyOf)),
  );
  return { marc, statements };
}

/** A filter may change the record in place, and the statement must still tell what it had become. */
function copyOf({ tag, ind1, ind2, subfields }: DataField): DataField {
  return { tag, ind1, ind2, subfields: subfields.map(([code, value]) => [code, value]) };
}

function mapProperties(container: XmlElement): { marc: MarcRecord; properties: Property[] } {
  const properties: Property[] = [];
  for (const element of children(container)) {
    const value = text(element) ?? attribute(element, 'resource');
    if (value) properties.push({ term: termOf(element), value, element, fields: [] });
  }
  const of = (term: string): Property[] => properties.filter((found) => found.term === term);
  const valuesOf = (...terms: string[]): string[] => [
    ...new Set(terms.flatMap(of).map(({ value }) => value)),
  ];
  const titles = titleFields(valuesOf('title', 'alternative').map((title) => ({ title })));
  const names = nameFields(of('creator').map(creator));
  // DSpace lists the time of deposit before the date of publication, so dates with a time go last.
  const hasTime = (date: string): number => Number(/T\d\d:/.test(date));
  const dates = valuesOf('issued', 'date').sort((a, b) => hasTime(a) - hasTime(b));
  const fields = [
    ...titles,
    ...names,
    dataField(
      '260',
      ...valuesOf('publisher').map((publisher) => ['b', publisher] as const),
      ...dates.map((date) => ['c', date] as const),
    ),
  ];
  const titled = new Map(titles.map((field) => [subfield(field, 'a'), field]));
  let creators = 0;
  for (const property of properties) {
    const { term, value } = property;
    const became = (field: DataField | undefined): void => {
      if (field?.subfields.length) property.fields.push(field);
    };
    if (term === 'title' || term === 'alternative') became(titled.get(value));
    else if (term === 'creator') became(names[creators++]);
    else if (term === 'publisher') became(dataField('260', ['b', value]));
    else if (term === 'issued' || term === 'date') became(dataField('260', ['c', value]));
    else {
      const mapped = propertyFields(property);
      if (Array.isArray(mapped)) mapped.forEach(became);
      else became(mapped);
      fields.push(...property.fields);
    }
  }
  return { marc: tidyRecord(fields, leaderFor(...valuesOf('type'))), properties };
}

/** Digital Commons and DSpace qualify with a dot: `date.created`, `identifier.doi`. */
function termOf({ name }: XmlElement): string {
  const [base = name, qualifier = ''] = name.split('.');
  // As a plain date, `date.embargoEnd` would no longer say what it is the date of.
  if (/embargo/i.test(qualifier)) return name;
  return MAPPINGS.has(qualifier) || JOINT_TERMS.includes(qualifier) ? qualifier : base;
}

function schemeOf(element: XmlElement): string | undefined {
  const scheme = attribute(element, 'type') ?? attribute(element, 'scheme');
  return scheme?.replace(/^.*:/, '') ?? element.name.split('.')[1];
}

function propertyFields(property: Property): DataField | DataField[] {
  const { term, value } = property;
  return MAPPINGS.get(term)?.(value, property) ?? dataField('500', ['a', `${term}: ${value}`]);
}

/** Repositories also put ISSNs and whole citations in dc:identifier, without saying so. */
function ownIdentifierFields(value: string, { element }: Property): DataField[] {
  const scheme = schemeOf(element);
  if (value.split(' ').length < 4 || (scheme && scheme !== 'citation')) {
    return identifierFields(
      value,
      scheme ?? (/^\d{4}-\d{3}[\dX]$/.test(value) ? 'issn' : undefined),
    );
  }
  const doi = /\bDOI: ?(10\.\d{4,9}\/\S*[^\s.,;])/i.exec(value)?.[1];
  return [dataField('524', ['a', value]), ...identifierFields(doi)];
}

function relationFields(value: string): DataField | DataField[] {
  const [, type, identifier] = ALTERNATE_IDENTIFIER.exec(value) ?? [];
  return identifier ? identifierFields(identifier, type) : dataField('7870_', ['n', value]);
}

function creator({ value, element }: Property): Contributor {
  // Proceedings of Science puts `name` and `affiliation` elements inside the creator.
  const name = text(child(element, 'name')) ?? value;
  const group = isCollaboration(name) ? collaboration(name) : undefined;
  if (group?.name) return group;
  const affiliations = texts(element, 'affiliation');
  return { name, affiliations, identifiers: [attribute(element, 'id')] };
}
