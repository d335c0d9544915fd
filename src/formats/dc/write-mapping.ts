import {
  isDataField,
  subfield,
  titleOf,
  type DataField,
  type MarcRecord,
} from '../../model/marc.js';
import type { DcElement } from '../../model/statements.js';

/** Adds a value to a Dublin Core element. An empty value is ignored. */
export type Emit = (element: DcElement, value: string | undefined) => void;
type Mapping = (field: DataField, emit: Emit) => void;

export function collectInto(all: Map<DcElement, string[]>): Emit {
  return (element, value) => {
    if (!value) return;
    const values = all.get(element);
    if (values) values.push(value);
    else all.set(element, [value]);
  };
}

/** Cataloguers end a subfield with the punctuation that leads to the next, as in `London :`. */
export function trimPunctuation(value: string): string {
  let end = value.length;
  while (end > 0 && ' ,;:/='.includes(value.charAt(end - 1))) end--;
  return value.slice(0, end);
}

function joined(field: DataField, codes: string, separator = ' '): string {
  let all = '';
  for (const [code, value] of field.subfields) {
    if (codes.includes(code)) all = all ? all + separator + value : value;
  }
  return trimPunctuation(all);
}

/** Maps these subfields, joined, to one value. */
function whole(element: DcElement, codes: string, separator?: string): Mapping {
  return (field, emit) => emit(element, joined(field, codes, separator));
}

/** Maps each of these subfields to a value of its own. */
function each(element: DcElement, codes: string, spell = (value: string) => value): Mapping {
  return (field, emit) => {
    for (const [code, value] of field.subfields) {
      if (codes.includes(code)) emit(element, spell(value));
    }
  };
}

function both(first: Mapping, second: Mapping): Mapping {
  return (field, emit) => {
    first(field, emit);
    second(field, emit);
  };
}

export function doiUrl(doi: string): string {
  if (!doi.startsWith('10.')) return doi;
  return `https://doi.org/${doi.replace(/[%"#?<> ]/g, encodeURIComponent)}`;
}

const AUTHOR = /^(?:aut|cre|(?:joint |co-?)?author|creator)\b/i;

/** The person, body or meeting in a 1XX or 7XX field. INSPIRE has collaborations in 710 `$g`. */
export function nameIn(field: DataField): { name: string; isAuthor: boolean } {
  const isMeeting = field.tag.endsWith('11');
  const role = subfield(field, '4') ?? subfield(field, isMeeting ? 'j' : 'e');
  const name = joined(field, isMeeting ? 'acdn' : 'abcq');
  const group = name || field.tag[1] !== '1' ? undefined : subfield(field, 'g');
  return {
    name: group ? (/collaboration/i.test(group) ? group : `${group} Collaboration`) : name,
    isAuthor: field.tag < '700' || (role ? AUTHOR.test(role) : field.tag !== '720'),
  };
}

export const NAME_TAGS = ['100', '110', '111', '700', '710', '711', '720'];

const name: Mapping = (field, emit) => {
  const found = nameIn(field);
  emit(found.isAuthor ? 'creator' : 'contributor', found.name);
};

const imprint = both(
  each('publisher', 'b', trimPunctuation),
  each('date', 'c', (date) => trimPunctuation(date).replace(/^[[c©]{0,2}(\d{4})\]?\.?$/, '$1')),
);

const standardNumber: Mapping = (field, emit) => {
  const number = subfield(field, 'a');
  const scheme = subfield(field, '2')?.toLowerCase();
  if (!number) return;
  if (scheme === 'doi') emit('identifier', doiUrl(number));
  else if (scheme === 'hdl' && /^\d/.test(number)) emit('identifier', `hdl:${number}`);
  else emit('identifier', number);
};

const reportNumber: Mapping = (field, emit) => {
  const number = subfield(field, 'a');
  const isBareArxiv = subfield(field, '9') === 'arXiv' && !/^arxiv:/i.test(number ?? '');
  emit('identifier', number && isBareArxiv ? `arXiv:${number}` : number);
};

/** `Phys.Rev. D12 (1975) 3-9` from INSPIRE's subfields, or else the reference as it was given. */
const host: Mapping = (field, emit) => {
  const year = subfield(field, 'y');
  const journal = subfield(field, 'p');
  if (!journal) return emit('source', joined(field, 'atg') || subfield(field, 'x'));
  const parts = [journal, subfield(field, 'v'), year && `(${year})`, subfield(field, 'c')];
  emit('source', parts.filter(Boolean).join(' '));
};

const ROWS: readonly (readonly [tags: readonly string[], mapping: Mapping])[] = [
  [['020'], each('identifier', 'a', (isbn) => `urn:isbn:${isbn.trim().split(' ')[0]}`)],
  [['022'], each('identifier', 'a', (issn) => `urn:issn:${issn}`)],
  [['024'], standardNumber],
  [['037', '088'], reportNumber],
  [['041'], each('language', 'a')],
  [['050', '080', '082', '084', '653', '695'], each('subject', 'a')],
  [NAME_TAGS, name],
  [['701'], whole('contributor', 'a')],
  [['242', '246'], whole('title', 'abnp')],
  [['260', '264', '269'], imprint],
  [['300'], whole('format', 'a')],
  [['500', '502', '505', '520'], whole('description', 'ab')],
  [['506', '540'], each('rights', 'au')],
  [['542'], each('rights', 'f')],
  [['522', '651', '662', '752'], whole('coverage', 'abcdxyz', ' -- ')],
  [['546'], each('language', 'a')],
  [['600', '610', '611', '630'], whole('subject', 'abcdqt')],
  [['650'], whole('subject', 'avxyz', ' -- ')],
  [['655'], each('type', 'a', trimPunctuation)],
  [['773'], host],
  [['786'], whole('source', 'atno')],
  [['440', '490', '830'], whole('relation', 'av')],
  [['765', '767', '770', '772', '774', '775', '776'], whole('relation', 'atno')],
  [['780', '785', '787'], whole('relation', 'atno')],
  [['856'], both(each('identifier', 'u'), each('format', 'q'))],
];
const MAPPINGS = new Map(ROWS.flatMap(([tags, mapping]) => tags.map((tag) => [tag, mapping])));

/** Maps one field to Dublin Core. */
export function describeField(field: DataField, emit: Emit): void {
  if (field.tag === '245') emit('title', titleOf({ fields: [field] }));
  else MAPPINGS.get(field.tag)?.(field, emit);
}

/** The DCMI type for leader position 6. Any other is text. */
const TYPES = new Map(
  Object.entries({
    e: 'Image',
    f: 'Image',
    g: 'MovingImage',
    i: 'Sound',
    j: 'Sound',
    k: 'Image',
    m: 'Dataset',
    o: 'Collection',
    p: 'Collection',
    r: 'PhysicalObject',
  }),
);

export function dcmiTypeOf(marc: MarcRecord): string {
  return TYPES.get(marc.leader?.[6] ?? '') ?? 'Text';
}

/** Maps a MARC record to Dublin Core. */
export function describeMarc(marc: MarcRecord, emit: Emit): void {
  let field008 = '';
  let hasDate = false;
  emit('title', titleOf(marc));
  for (const field of marc.fields) {
    if (isDataField(field)) {
      hasDate ||= field.tag.startsWith('26') && subfield(field, 'c') !== undefined;
      MAPPINGS.get(field.tag)?.(field, emit);
    } else if (field.tag === '008') field008 = field.value;
  }
  if (!field008) return;
  if (!hasDate) emit('date', /^.{7}(\d{4})/.exec(field008)?.[1]);
  emit('language', /^.{35}([a-z]{3})/.exec(field008)?.[1]);
}
