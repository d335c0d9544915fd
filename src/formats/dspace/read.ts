import type { XmlElement } from '../../lib/xml/tree.js';
import { dataField, isDataField, type DataField, type MarcRecord } from '../../model/marc.js';
import { dcToMarc } from '../dc/read.js';
import { hostField, nameFields, tidyRecord, yearOf } from '../marc/common-fields.js';
import { withoutHtml } from '../marc/source-text.js';
import { PLACEHOLDER, type DspaceField } from './fields.js';
import { mapped } from './mappings.js';
import { namesIn } from './read-names.js';

const DC_TERMS = 'http://purl.org/dc/terms/';

/** Schemas that hold DSpace's own settings, and links between its rows. */
const HOUSEKEEPING = /^(?:dspace|relation|workflow|eperson|iiif|cris)\./;
/** `dc.description.provenance` is a log of who submitted and approved, with their addresses. */
const PRIVATE_NAME = /description\.provenance|e-?mail|\.mail|submitter|depositor|internal|private/;
/** An address in an abstract or a copyright notice was meant for readers. */
const FOR_READERS = /^dc(?:terms)?\.(?!provenance)/;
const EMAIL_ADDRESS = /[\w.+-]@[a-z\d-]+\.[a-z]{2}/i;

/** The names under which installations keep each part of 773. */
const HOST = {
  title:
    /^(?:oaire\.citation\.?title|dc\.(?:relation|identifier)\.journal|dc\.source\.journaltitle)$/,
  volume:
    /^(?:oaire\.citation\.?|dc\.(?:description|source)\.|publicationvolume\.)volume(?:number)?$/,
  issue: /^(?:oaire\.citation\.?|dc\.(?:description|source)\.|publicationissue\.)issue(?:number)?$/,
  firstPage: /^(?:oaire\.citation\.?|dc\.(?:description|source)\.)(?:start|begin)page$/,
  lastPage: /^(?:oaire\.citation\.?|dc\.(?:description|source)\.)endpage$/,
};

/** Removes the first field of this name from the list, and gives its value. */
type Take = (name: RegExp) => string | undefined;

function isPublic({ key, value }: DspaceField): boolean {
  if (HOUSEKEEPING.test(key) || PRIVATE_NAME.test(key) || value === PLACEHOLDER) return false;
  return FOR_READERS.test(key) || !EMAIL_ADDRESS.test(value);
}

function journalField(take: Take, issued: string | undefined): DataField {
  const host = {
    title: take(HOST.title),
    volume: take(HOST.volume),
    issue: take(HOST.issue),
    firstPage: take(HOST.firstPage),
    lastPage: take(HOST.lastPage),
  };
  return hostField({
    ...host,
    year: Object.values(host).some(Boolean) ? yearOf(issued) : undefined,
  });
}

function degreeField(take: Take): DataField {
  const part = (name: string): string | undefined =>
    take(new RegExp(`^(?:thesis|etd|dc)\\.degree\\.${name}$`));
  return dataField(
    '502',
    ['b', part('name')],
    ['c', part('grantor')],
    ['g', part('level')],
    ['g', part('discipline')],
  );
}

function dcElement(name: string, children: XmlElement['children'], language = ''): XmlElement {
  // DSpace writes languages as Java's locales (`en_US`), and takes any text for one.
  const isTag = /^[a-z]{2,3}(?:[_-][a-z\d]{2,8})*$/i.test(language);
  const attributes: Record<string, string> = isTag
    ? { 'xml:lang': language.replaceAll('_', '-') }
    : {};
  return { name, namespace: DC_TERMS, attributes, children, line: 0 };
}

/** Maps a DSpace item to MARC. What has a term in Dublin Core is mapped as that term is. */
export function dspaceToMarc(all: readonly DspaceField[]): MarcRecord {
  const { contributors, rest } = namesIn(all);
  const fields = rest.filter(isPublic);
  const first = (name: RegExp): DspaceField | undefined => fields.find(({ key }) => name.test(key));
  const take: Take = (name) => {
    const field = first(name);
    return field && fields.splice(fields.indexOf(field), 1)[0]?.value;
  };
  const own = [
    ...nameFields(contributors),
    journalField(take, first(/^dc(?:\.date|terms)\.issued$/)?.value),
    degreeField(take),
  ];
  const restOfTitle = first(/^dc(?:terms)?\.title$/)
    ? dataField(
        '245',
        ['b', take(/^dc\.title\.subtitle$/)],
        ['c', take(/^dc\.description\.statementofresponsibility$/)],
      ).subfields
    : [];
  const hasAbstract = first(/^dc(?:\.description|terms)\.abstract/) !== undefined;
  const statements: XmlElement[] = [];
  for (const field of fields) {
    const result = mapped(field);
    if (typeof result !== 'string') own.push(...[result].flat());
    // Beside an abstract, a plain description is a note such as "Includes bibliography".
    else if (result === 'description' && hasAbstract)
      own.push(dataField('500', ['a', withoutHtml(field.value)]));
    else statements.push(dcElement(result, [field.value], field.language));
  }
  const dc = dcToMarc(dcElement('dc', statements));
  const described = dc.fields
    .filter(isDataField)
    .map((one) =>
      one.tag === '245' ? { ...one, subfields: [...one.subfields, ...restOfTitle] } : one,
    );
  return tidyRecord([...described, ...own], dc.leader);
}
