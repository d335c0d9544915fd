import { dataField, type DataField } from '../../model/marc.js';
import { eventDateField, subjectField } from '../marc/common-fields.js';
import { identifierFields, isWebUrl } from '../marc/identifier-fields.js';
import type { DspaceField } from './fields.js';

/** A string is a Dublin Core term, whose mapping applies. */
type Mapped = string | DataField | DataField[];
/** `qualifier` is what the row's pattern captured, as the source wrote it. */
type Mapping = string | ((value: string, qualifier: string, field: DspaceField) => Mapped);

const into =
  (spec: string, code = 'a'): Mapping =>
  (value) =>
    dataField(spec, [code, value]);

const note: Mapping = (value, _, { name }) => dataField('500', ['a', `${name}: ${value}`]);

/** DSpace's registry has these terms of Dublin Core as qualifiers, in lower case. */
const RELATIONS = `isPartOf hasPart isVersionOf hasVersion isFormatOf hasFormat references
  isReferencedBy replaces isReplacedBy requires isRequiredBy conformsTo`.split(/\s+/);

const relation: Mapping = (value, qualifier) =>
  RELATIONS.find((term) => term.toLowerCase() === qualifier.toLowerCase()) ??
  dataField('78708', ['i', qualifier], ['n', value]);

/** DSpace's submission form joins a series and its number with a semicolon. */
const series: Mapping = (value) => {
  const at = value.includes(';') ? value.lastIndexOf(';') : value.length;
  return dataField('4900_', ['a', value.slice(0, at).trim()], ['v', value.slice(at + 1).trim()]);
};

const citation: Mapping = (value) => {
  const doi = /\bDOI: ?(10\.\d{4,9}\/\S*[^\s.,;])/i.exec(value)?.[1];
  return [dataField('524', ['a', value]), ...identifierFields(doi)];
};

/** Early versions of DSpace list the size of each file as an extent. */
const extent: Mapping = (value) =>
  /^\d+ bytes$/.test(value) ? dataField('347', ['c', value]) : 'extent';

/** Licences share their fields with access levels, which COAR's vocabulary gives as URLs. */
const rights: Mapping = (value) =>
  /\/access_right\/|^(?:open|closed|restricted|embargoed)[ _-]?access$/i.test(value)
    ? 'accessRights'
    : 'rights';

/** The first row whose pattern fits a field's whole name counts. */
const ROWS: readonly (readonly [pattern: string, mapping: Mapping])[] = [
  ['dc.title', 'title'],
  ['dc.title.*', 'alternative'],

  ['dc.contributor|dc.contributor.other', 'contributor'],
  ['dc.contributor.(affiliation|orcid|authorid)*', note],
  ['dc.contributor.(*)', (value, role) => dataField('720', ['a', value], ['e', role])],
  ['dc.publisher', 'publisher'],

  ['dc.date', 'date'],
  ['dc.date.issued', 'issued'],
  ['dc.date.created', 'created'],
  ['dc.date.copyright', 'dateCopyrighted'],
  ['dc.date.submitted', 'dateSubmitted'],
  ['dc.date.(*)', (value, event) => eventDateField(event, value)],

  ['dc.identifier', 'identifier'],
  ['dc.identifier.(uri|url|other)', (value) => identifierFields(value)],
  ['dc.identifier.citation|dc.identifier.bibliographicCitation', citation],
  ['dc.identifier.govdoc', into('086')],
  ['dc.identifier.orcid', note],
  ['dc.identifier.(*)', identifierFields],
  ['dc.relation.issn|creativeworkseries.issn', (value) => identifierFields(value, 'issn')],

  ['dc.description', 'description'],
  ['dc.description.abstract*', 'abstract'],
  ['dc.description.tableofcontents', 'tableOfContents'],
  ['dc.description.sponsorship', into('536')],
  ['oaire.awardNumber', into('536', 'c')],
  [
    'dc.description.uri',
    (value) => (isWebUrl(value) ? dataField('85642', ['u', value]) : 'relation'),
  ],
  ['dc.description.degree', into('502')],
  ['dc.provenance', 'provenance'],

  ['dc.format.extent', extent],
  ['dc.format.medium', 'medium'],
  ['dc.format|dc.format.mimetype', 'format'],
  // "Other" is a choice in the submission form's list of languages.
  ['dc.language|dc.language.*', (value) => (/^other$/i.test(value) ? [] : 'language')],
  ['dc.type.*version*', note],
  ['dc.type|dc.type.*', 'type'],
  ['dc.coverage', 'coverage'],
  ['dc.coverage.spatial|datacite.geoLocation', 'spatial'],
  ['dc.coverage.temporal', 'temporal'],

  ['dc.relation.ispartofseries', series],
  ['dc.relation|dc.relation.uri', 'relation'],
  ['(?:dc|datacite).relation.(*)', relation],
  ['dc.source|dc.source.uri', 'source'],

  ['dc.rights|dc.rights.(uri|url|licen[cs]e)|datacite.rights|oaire.licenseCondition', rights],
  ['dc.rights.access*|dc.accessRights', 'accessRights'],
  ['dc.rights.holder', 'rightsHolder'],

  ['dc.subject|dc.subject.(other|keywords?)', 'subject'],
  ['dc.subject.ddc', into('08204')],
  ['dc.subject.lcc', into('050_4')],
  ['dc.subject.classification', into('084')],
  ['(?:dc|datacite).subject.(*)', subjectField],

  ['dcterms.([a-z]+)', (_, term) => term],
];

/** In a pattern a dot is a dot, and `*` is any text. The rest is a regular expression. */
const MAPPINGS = ROWS.map(([pattern, mapping]) => {
  const expression = pattern.replaceAll('.', '\\.').replaceAll('*', '.*');
  return [new RegExp(`^(?:${expression})$`, 'i'), mapping] as const;
});

/** A field that no row knows becomes a note under its full name. */
export function mapped(field: DspaceField): Mapped {
  const [pattern, mapping = note] = MAPPINGS.find(([one]) => one.test(field.name)) ?? [];
  if (typeof mapping === 'string') return mapping;
  return mapping(field.value, pattern?.exec(field.name)?.[1] ?? '', field);
}
