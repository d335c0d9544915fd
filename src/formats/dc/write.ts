import { memoize } from '../../lib/memoize.js';
import { escapeText } from '../../lib/xml/escape.js';
import { XSI_NAMESPACE } from '../../lib/xml/write.js';
import { itemPath, versionPath, type Site } from '../../model/addresses.js';
import type { StoredFile } from '../../model/graph.js';
import { titleOf } from '../../model/marc.js';
import { DC_ELEMENTS, type DcElement } from '../../model/statements.js';
import { latestFiles, type ItemView, type ObjectView, type RecordView } from '../../model/views.js';
import { mediaType } from '../media-types.js';
import { giveOneLevel, yieldToStatedLevel } from './write-access.js';
import { collectInto, dcmiTypeOf, describeMarc, doiUrl, type Emit } from './write-mapping.js';
import { dropRepeats, sourceStatements } from './write-statements.js';

export const OAI_DC_NAMESPACE = 'http://www.openarchives.org/OAI/2.0/oai_dc/';
export const OAI_DC_SCHEMA = 'http://www.openarchives.org/OAI/2.0/oai_dc.xsd';

const START =
  `<oai_dc:dc xmlns:oai_dc="${OAI_DC_NAMESPACE}" xmlns:dc="http://purl.org/dc/elements/1.1/"` +
  ` xmlns:xsi="${XSI_NAMESPACE}" xsi:schemaLocation="${OAI_DC_NAMESPACE} ${OAI_DC_SCHEMA}">`;

const tagsOf = memoize((element: DcElement) => {
  const [start, end] = [`<dc:${element}>`, `</dc:${element}>`];
  return [start, [end, start].join(''), end] as const;
});

/** A `Set` would first hash each whole abstract, which a few comparisons need not. */
function withoutRepeats(values: readonly string[]): readonly string[] {
  return values.length > 16
    ? [...new Set(values)]
    : values.filter((value, at) => values.indexOf(value) === at);
}

/** What the item's sources said in `oai_dc`, then the values that Sheaf has to add. */
export function writeOaiDc(item: ItemView, site: Site): string {
  const statements = item.kind === 'record' ? sourceStatements(item.record) : [];
  let xml = START;
  for (const { element, text, language } of statements) {
    const attribute = language ? ` xml:lang="${language}"` : '';
    xml += `<dc:${element}${attribute}>${escapeText(text)}</dc:${element}>`;
  }
  const own = dublinCore(item, site);
  if (statements.length > 0) {
    yieldToStatedLevel(own, statements);
    dropRepeats(own, statements);
  }
  for (const element of DC_ELEMENTS) {
    const values = own.get(element);
    if (!values?.length) continue;
    // Repeated values are dropped, except creators: two authors can share a name.
    const distinct = element === 'creator' ? values : withoutRepeats(values);
    const [start, between, end] = tagsOf(element);
    for (let at = 0; at < distinct.length; at++)
      xml += (at === 0 ? start : between) + escapeText(distinct[at] ?? '');
    xml += end;
  }
  return `${xml}</oai_dc:dc>`;
}

/** The values of each Dublin Core element, as the item's MARC and the graph give them. */
export function dublinCore(item: ItemView, site: Site): Map<DcElement, string[]> {
  const statements = new Map<DcElement, string[]>();
  const emit = collectInto(statements);
  if (item.kind === 'record') describeRecord(item, site, emit);
  else describeObject(item, site, emit);
  const files = latestFiles(item);
  describeFormats(files, emit);
  giveOneLevel(statements, files);
  return statements;
}

function describeRecord({ record, attachments }: RecordView, site: Site, emit: Emit): void {
  emit('identifier', site.baseUrl + itemPath({ kind: 'record', id: record.id }));
  emit('type', dcmiTypeOf(record.marc));
  describeMarc(record.marc, emit);
  for (const { objectId: id } of attachments) {
    emit('relation', site.baseUrl + itemPath({ kind: 'object', id }));
  }
}

function describeObject(item: ObjectView, site: Site, emit: Emit): void {
  const { object } = item;
  emit('title', item.title);
  emit('identifier', site.baseUrl + itemPath({ kind: 'object', id: object.id }));
  emit('type', item.dcmiType);
  if (object.marc) describeMarc(object.marc, emit);
  for (const [name, value] of item.dublinCore) {
    const element = DC_ELEMENTS.find((known) => known === name);
    if (element) emit(element, value);
  }
  for (const { doi, version, state } of object.dois) {
    if (state !== 'registered') continue;
    emit(version === undefined ? 'identifier' : 'relation', doiUrl(doi));
  }
  for (const { record } of item.usedBy) {
    emit('source', titleOf(record.marc));
    emit('relation', site.baseUrl + itemPath({ kind: 'record', id: record.id }));
  }
  for (const { from, to } of item.relations) {
    const other = from.objectId === object.id ? to : from;
    emit('relation', site.baseUrl + versionPath(other.objectId, other.version));
  }
}

function describeFormats(files: readonly StoredFile[], emit: Emit): void {
  for (const { format, subformat } of files) if (!subformat) emit('format', mediaType(format));
}
