import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import { isInstruction } from '../../src/formats/marc/instructions.js';
import { marcFromXml } from '../../src/formats/marc/read-marcxml.js';
import {
  holdingsWarning,
  isHoldings,
  refuseOtherFormat,
} from '../../src/formats/marc/record-kinds.js';
import { MARC_NAMESPACE } from '../../src/formats/marc/write.js';
import { InputError, type Warn } from '../../src/lib/errors.js';
import { children, type XmlElement } from '../../src/lib/xml/tree.js';
import { DOCUMENT_COMMANDS } from '../../src/model/changes.js';
import {
  dataField,
  isDataField,
  isDerived,
  subfield,
  subfieldValues,
  type DataField,
  type MarcField,
  type MarcRecord,
  type Subfield,
} from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { isFullTextUrl, remoteFiles, type FileLink } from './remote-files.js';
import { fileRestriction, statedRestriction } from './restrictions.js';

const NOT_THE_TEXT = /contents|cover|abstract|summary|review|sample|inhalt/i;

export const marc: Converter = {
  prefixes: ['marcxml', 'marc21', 'marc', 'marc_xml', 'marc21xml'],
  namespaces: [MARC_NAMESPACE],
  richness: 80,
  convert(payload, { warn }) {
    const { element, record } = recordIn(payload, warn);
    const fields: MarcField[] = [];
    const attached: FileLink[] = [];
    const linked: FileLink[] = [];
    for (const field of record.fields) {
      const tag = field.tag < 'A' ? field.tag : field.tag.toUpperCase();
      if (tag === 'FFT') {
        if (isDataField(field)) attached.push(...fftLinks(field, warn, element.line));
      } else if (isInstruction(field)) {
        warn(`${tag} was dropped: a harvested record cannot give commands`, element.line);
      } else {
        const plain = withoutDerivedMark(field);
        if (plain) fields.push(plain);
        if (tag === '856' && isDataField(field)) linked.push(...fullTextLinks(field));
      }
    }
    return {
      marc: refuseEmpty({ ...record, fields }, element),
      files: remoteFiles([...attached, ...linked]),
    };
  },
};

/** Nothing tells a harvester beforehand whether it holds MARC 21, so it ranks below `oai_dc`. */
export const marcXchange: Converter = {
  ...marc,
  prefixes: ['marcxchange', 'marcx', 'oai_marcxchange'],
  namespaces: ['info:lc/xmlns/marcxchange-v1', 'info:lc/xmlns/marcxchange-v2'],
  richness: 5,
};

/** The payload's one bibliographic record, which may come with its holdings. */
function recordIn(payload: XmlElement, warn: Warn): { element: XmlElement; record: MarcRecord } {
  if (payload.name !== 'record' && payload.name !== 'collection')
    throw wrongFormat(payload, 'a MARCXML <record>');
  const all = (payload.name === 'record' ? [payload] : children(payload, 'record')).map(
    (element) => ({ element, record: marcFromXml(element, warn) }),
  );
  for (const { element, record } of all) refuseOtherFormat(element, record);
  const works = all.filter(({ element, record }) => !isHoldings(element, record));
  const [work] = works;
  if (!work || works.length > 1) {
    const found = !work && all.length > 0 ? 'only holdings' : works.length;
    throw new InputError(`expected one record, but <${payload.name}> holds ${found}`, payload.line);
  }
  if (all.length > 1) warn(holdingsWarning(all.length - 1), payload.line);
  return work;
}

/** A field that another Sheaf derived is ordinary data here, so its closing `$9` mark goes. */
function withoutDerivedMark(field: MarcField): MarcField | undefined {
  if (!isDerived(field)) return field;
  const subfields = field.subfields.slice(0, -1);
  return subfields.length > 0 ? withoutDerivedMark({ ...field, subfields }) : undefined;
}

function fftLinks(fft: DataField, warn: Warn, line: number): FileLink[] {
  const given = (code: string): string | undefined => {
    const value = subfield(fft, code)?.trim();
    return value && value !== 'KEEP-OLD-VALUE' ? value : undefined;
  };
  const [url, role] = [given('a'), given('t')];
  const dropped = (reason: string): [] => {
    warn(`FFT was dropped: ${reason}`, line);
    return [];
  };
  if (DOCUMENT_COMMANDS.some((command) => command === role?.toUpperCase()))
    return dropped(`${role} is a command`);
  if (!isWebUrl(url)) return dropped(`"${url ?? ''}" is not an http(s) URL`);
  if (subfieldValues(fft, 'o').some((flag) => flag.trim().toUpperCase() === 'HIDDEN'))
    return dropped(`${url} is hidden`);
  const extension = /^\.?([a-z0-9]+(?:\.[a-z0-9]+)?)(?:;|$)/i.exec(given('f') ?? '')?.[1];
  const restriction = fileRestriction(given('r'));
  const format = extension && `.${extension.toLowerCase()}`;
  return [{ url, role, format, name: given('n'), description: given('d'), restriction }];
}

function fullTextLinks(link: DataField): FileLink[] {
  const url = subfield(link, 'u')?.trim() ?? '';
  const isPdf = /^(?:application\/)?pdf$/i.test(subfield(link, 'q') ?? '');
  if (!isPdf && !isFullTextUrl(url)) return [];
  const description = subfield(link, 'y') ?? subfield(link, 'z');
  const isSomethingElse =
    link.ind2 === '2' ||
    NOT_THE_TEXT.test(subfield(link, '3') ?? '') ||
    // Invenio's copies of a file in other subformats, and its plots, whose captions are numbered.
    url.includes('subformat=') ||
    /^\d{5} /.test(description ?? '');
  const format = isPdf ? '.pdf' : undefined;
  return isSomethingElse ? [] : [{ url, description, format, restriction: linkRestriction(link) }];
}

/** 856 gives the access status in `$7`, and its terms in `$l` and `$n` or in a public note. */
function linkRestriction(link: DataField): string {
  const given = (codes: string): Subfield[] =>
    link.subfields.filter(([code]) => codes.includes(code)).map(([, value]) => ['a', value]);
  const terms = dataField(subfield(link, '7') === '1' ? '5061_' : '5060_', ...given('7lnz'));
  return statedRestriction({ fields: [terms] });
}
