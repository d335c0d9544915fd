import { inTagOrder, isDataField, type MarcField, type MarcRecord, type Subfield } from './marc.js';

// MARC as text with ISO 2709's separators, which no stored value contains. Records are stored in
// this form, a third of the size of MARCXML, and fields are compared in it.

const FIELD = '\x1e';
const SUBFIELD = '\x1f';

export function fieldText(field: MarcField): string {
  if (!isDataField(field)) return field.tag + field.value;
  let text = field.tag + field.ind1 + field.ind2;
  for (const [code, value] of field.subfields) text += SUBFIELD + code + value;
  return text;
}

export function marcText(marc: MarcRecord): string {
  // One list of all the pieces leaves far less garbage than a text for each field.
  const pieces = [marc.leader ?? ''];
  for (const field of marc.fields) {
    if (!isDataField(field)) pieces.push(FIELD, field.tag, field.value);
    else {
      pieces.push(FIELD, field.tag, field.ind1, field.ind2);
      for (const subfield of field.subfields) pieces.push(SUBFIELD, subfield[0], subfield[1]);
    }
  }
  return pieces.join('');
}

function parseField(text: string): MarcField {
  const tag = text.slice(0, 3);
  if (text[5] !== SUBFIELD) return { tag, value: text.slice(3) };
  const subfields = text
    .slice(6)
    .split(SUBFIELD)
    .map((part): Subfield => [part.charAt(0), part.slice(1)]);
  return { tag, ind1: text.charAt(3), ind2: text.charAt(4), subfields };
}

export function parseMarcText(text: string): MarcRecord {
  const [leader, ...fields] = text.split(FIELD);
  return { ...(leader && { leader }), fields: fields.map(parseField) };
}

/** Whether two records would be served alike: only the order within a tag counts. */
export function sameMarc(a: MarcRecord | undefined, b: MarcRecord | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  const served = (marc: MarcRecord): string =>
    marcText({ ...marc, fields: inTagOrder(marc.fields) });
  return a.fields.length === b.fields.length && served(a) === served(b);
}

/** A field as cataloguers write it: `245__ $a Title`. */
export function fieldLine(field: MarcField): string {
  if (!isDataField(field)) return `${field.tag}   ${field.value}`;
  const subfields = field.subfields.map(([code, value]) => `$${code} ${value}`);
  return `${field.tag}${(field.ind1 + field.ind2).replaceAll(' ', '_')} ${subfields.join(' ')}`;
}
