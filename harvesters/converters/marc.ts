import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import { isInstruction } from '../../src/formats/marc/instructions.js';
import { marcFromXml } from '../../src/formats/marc/read-marcxml.js';
import { MARC_NAMESPACE } from '../../src/formats/marc/write.js';
import { InputError, type Warn } from '../../src/lib/errors.js';
import { children, type XmlElement } from '../../src/lib/xml/tree.js';
import { DOCUMENT_COMMANDS } from '../../src/model/changes.js';
import {
  isDataField,
  isDerived,
  subfield,
  subfieldValues,
  type DataField,
  type MarcField,
} from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { isFullTextUrl, remoteFiles, type FileLink } from './remote-files.js';

const NOT_THE_TEXT = /contents|cover|abstract|summary|review|sample|inhalt/i;

export const marc: Converter = {
  prefixes: ['marcxml', 'marc21', 'marc', 'marc_xml', 'marc21xml'],
  namespaces: [MARC_NAMESPACE],
  richness: 80,
  convert(payload, { warn }) {
    const element = recordIn(payload);
    const record = marcFromXml(element);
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

function recordIn(payload: XmlElement): XmlElement {
  if (payload.name === 'record') return payload;
  if (payload.name !== 'collection') throw wrongFormat(payload, 'a MARCXML <record>');
  const records = children(payload, 'record');
  if (records[0] && records.length === 1) return records[0];
  throw new InputError(
    `expected one record, but <collection> holds ${records.length}`,
    payload.line,
  );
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
  const format = extension && `.${extension.toLowerCase()}`;
  return [{ url, role, format, name: given('n'), description: given('d') }];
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
  return isSomethingElse ? [] : [{ url, description, format: isPdf ? '.pdf' : undefined }];
}
