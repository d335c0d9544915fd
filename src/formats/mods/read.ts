import {
  attribute,
  child,
  children,
  descendants,
  text,
  type XmlElement,
} from '../../lib/xml/tree.js';
import { dataField, type DataField, type MarcRecord } from '../../model/marc.js';
import {
  eventDateField,
  fieldsOf,
  genreField,
  hostField,
  leaderFor,
  licenceField,
  nameFields,
  subjectField,
  tidyRecord,
  titleFields,
  yearOf,
  type Title,
} from '../marc/common-fields.js';
import { identifierFields, linkField } from '../marc/identifier-fields.js';
import { languageField } from '../marc/language-field.js';
import { texts } from '../marc/source-text.js';
import { modsContributor, modsName } from './read-names.js';

/** Reads a `mods` element, or any other parent of MODS's top-level elements. */
export function modsToMarc(mods: XmlElement): MarcRecord {
  const types = [...texts(mods, 'genre'), ...texts(mods, 'typeOfResource')];
  const titles = children(mods, 'titleInfo');
  const isVariant = (title: XmlElement): boolean => attribute(title, 'type') !== undefined;
  const issued = text(descendants(child(mods, 'originInfo'), 'dateIssued')[0]);
  return tidyRecord(
    [
      ...titleFields(
        [...titles.filter((t) => !isVariant(t)), ...titles.filter(isVariant)].map(title),
      ),
      ...nameFields(children(mods, 'name').map(modsContributor)),
      ...children(mods, 'identifier').flatMap(identifier),
      ...children(child(mods, 'recordInfo'), 'recordIdentifier').flatMap((id) =>
        identifierFields(text(id), attribute(id, 'source')),
      ),
      ...children(mods, 'language').map((found) => languageField(text(languageTerm(found)))),
      ...children(mods, 'originInfo').flatMap(originFields),
      ...children(mods, 'physicalDescription').flatMap(physicalFields),
      ...fieldsOf('520', texts(mods, 'abstract')),
      ...fieldsOf('5050_', texts(mods, 'tableOfContents')),
      ...fieldsOf('521', texts(mods, 'targetAudience')),
      ...fieldsOf('500', texts(mods, 'note')),
      ...children(mods, 'subject').flatMap(subjectFields),
      ...children(mods, 'classification').map(classificationField),
      ...types.map(genreField),
      ...children(mods, 'accessCondition').map(accessField),
      ...availabilityFields(mods),
      ...children(mods, 'relatedItem').flatMap((item) => relatedFields(item, mods, issued)),
      ...children(mods, 'location').flatMap(locationFields),
    ],
    leaderFor(...types),
  );
}

/** Early DSpace writes values straight into the wrappers, such as `titleInfo`. */
function ownText(element: XmlElement | undefined): string | undefined {
  return children(element).length === 0 ? text(element) : undefined;
}

function title(info: XmlElement | undefined): Title {
  const article = text(child(info, 'nonSort'))?.replace(/[^'’-]$/, '$& ') ?? '';
  const main = text(child(info, 'title')) ?? ownText(info);
  return {
    title: main && article + main,
    subtitle: texts(info, 'subTitle').join(': '),
    partNumber: texts(info, 'partNumber').join(', '),
    partName: texts(info, 'partName').join(', '),
  };
}

function identifier(element: XmlElement): DataField[] {
  return attribute(element, 'invalid') === 'yes'
    ? [dataField('0248_', ['z', text(element)])]
    : identifierFields(text(element), attribute(element, 'type'));
}

function languageTerm(language: XmlElement): XmlElement {
  const terms = children(language, 'languageTerm');
  return terms.find((term) => attribute(term, 'type') === 'code') ?? terms[0] ?? language;
}

type Codes = readonly [place: string, agent: string, date: string];

function originFields(origin: XmlElement): DataField[] {
  const places = descendants(origin, 'placeTerm').filter((t) => attribute(t, 'type') !== 'code');
  const publishers = [...texts(origin, 'publisher'), ...children(origin, 'agent').map(modsName)];
  const issued = datesOf(origin, 'dateIssued');
  const statement = (spec: string, [place, agent, date]: Codes, dates: string[]): DataField =>
    dataField(
      spec,
      ...places.map((term) => [place, text(term)] as const),
      ...publishers.map((name) => [agent, name] as const),
      ...dates.map((value) => [date, value] as const),
    );
  // German libraries describe the scan in an originInfo of its own.
  const isScan =
    attribute(origin, 'eventType') === 'digitization' ||
    texts(origin, 'edition').includes('[Electronic ed.]');
  if (isScan)
    return [statement('533', ['b', 'c', 'd'], [...issued, ...datesOf(origin, 'dateCaptured')])];
  return [
    statement('260', ['a', 'b', 'c'], issued.length > 0 ? issued : datesOf(origin, 'dateCreated')),
    ...fieldsOf('250', texts(origin, 'edition')),
    ...fieldsOf('310', texts(origin, 'frequency')),
    ...OTHER_DATES.flatMap(([name, event]) =>
      name === 'dateCreated' && issued.length === 0
        ? []
        : datesOf(origin, name).map((date) => eventDateField(event, date)),
    ),
  ];
}

const OTHER_DATES = Object.entries({
  dateCreated: 'created',
  dateCaptured: 'captured',
  dateModified: 'modified',
  dateValid: 'valid',
  copyrightDate: 'copyrighted',
  dateOther: 'date',
});

function datesOf(origin: XmlElement, name: string): string[] {
  const dates = children(origin, name);
  const at = (point?: string): string[] =>
    dates.filter((date) => attribute(date, 'point') === point).flatMap((date) => text(date) ?? []);
  const range = `${at('start')[0] ?? ''}/${at('end')[0] ?? ''}`;
  return [...new Set(range === '/' ? at() : [...at(), range])];
}

function physicalFields(description: XmlElement): DataField[] {
  return [
    ...fieldsOf('300', texts(description, 'extent')),
    ...fieldsOf('340', texts(description, 'form')),
    ...texts(description, 'internetMediaType').map((type) => dataField('347', ['b', type])),
    ...fieldsOf('500', texts(description, 'note')),
  ];
}

function subjectFields(subject: XmlElement): DataField[] {
  const terms = children(subject).flatMap((part) => {
    if (part.name === 'name') return modsName(part) ?? [];
    const levels = texts(part);
    return levels.length > 0 ? levels : (text(part) ?? []);
  });
  const scheme = attribute(subject, 'authority') ?? attribute(children(subject)[0], 'authority');
  // With an authority the terms form one heading (`A -- B`). Without, each is a keyword.
  return scheme
    ? [subjectField(terms.join(' -- ') || text(subject), scheme)]
    : [ownText(subject), ...terms].map((term) => subjectField(term));
}

function classificationField(element: XmlElement): DataField {
  const number = text(element);
  return dataField('084', ['a', number], ['2', number && attribute(element, 'authority')]);
}

function accessField(condition: XmlElement): DataField {
  const url = attribute(condition, 'href') ?? attribute(condition, 'valueURI');
  const type = attribute(condition, 'type') ?? '';
  if (/embargo/i.test(type)) return embargoNote(type, text(condition));
  return /^restriction|^access[ _-]?(?:rights?|status)/i.test(type)
    ? dataField('506', ['a', text(condition)], ['u', url])
    : licenceField(text(condition), url);
}

/** MODS has no element for an embargo, so repositories give its dates a `type` of their own. */
function embargoNote(type: string, value: string | undefined): DataField {
  return eventDateField(type.replace(/\W+/g, '-'), value);
}

function availabilityFields(mods: XmlElement): DataField[] {
  const others = children(mods, 'originInfo').flatMap((origin) => children(origin, 'dateOther'));
  return [
    ...others.flatMap((date) => {
      const type = attribute(date, 'type') ?? '';
      const name = attribute(date, 'point') === 'start' ? `${type} start` : type;
      return /embargo|^available$/i.test(type) ? embargoNote(name, text(date)) : [];
    }),
    // DSpace's `date.available`, which is the end of an embargo if there is one.
    ...children(mods, 'extension')
      .flatMap((extension) => texts(extension, 'dateAvailable'))
      .map((date) => eventDateField('available', date)),
  ];
}

function relatedFields(item: XmlElement, mods: XmlElement, issued?: string): DataField[] {
  const type = attribute(item, 'type');
  const name = title(child(item, 'titleInfo')).title ?? ownText(item);
  const part = child(item, 'part') ?? child(mods, 'part');
  const detail = (kind: string): string | undefined => {
    const found = children(part, 'detail').find((each) => attribute(each, 'type') === kind);
    return text(child(found, 'number') ?? found);
  };
  if (type === 'series') return [dataField('4900_', ['a', name], ['v', detail('volume')])];
  const identifiers = children(item, 'identifier');
  const isStandard = (id: XmlElement): boolean =>
    type === 'host' && /^(e?issn|isbn)$/i.test(attribute(id, 'type') ?? '');
  const others = [
    ...identifiers.filter((id) => !isStandard(id)).map(text),
    ...descendants(item, 'url').map(text),
    attribute(item, 'href'),
  ].map((id) => ['o', id] as const);
  if (type !== 'host') {
    const related = dataField('78708', ['t', name], ...others);
    if (related.subfields.length === 0) return [];
    return [dataField('78708', ['i', type ?? attribute(item, 'otherType')], ...related.subfields)];
  }
  const host = hostField({
    title: name,
    volume: detail('volume'),
    issue: detail('issue'),
    year: yearOf(text(child(part, 'date') ?? child(item, 'originInfo', 'dateIssued')) ?? issued),
    firstPage: text(child(part, 'extent', 'start') ?? child(part, 'extent', 'list')),
    lastPage: text(child(part, 'extent', 'end')),
  });
  return [
    dataField('773', ...host.subfields, ...others),
    ...identifiers.filter(isStandard).flatMap(identifier),
  ];
}

function locationFields(location: XmlElement): DataField[] {
  return [
    dataField(
      '852',
      ['a', text(child(location, 'physicalLocation')) ?? ownText(location)],
      ...descendants(location, 'shelfLocator').map((mark) => ['j', text(mark)] as const),
    ),
    ...children(location, 'url').map((url) =>
      linkField(text(url), attribute(url, 'displayLabel') ?? attribute(url, 'access')),
    ),
  ];
}
