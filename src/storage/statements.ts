import type { DataField, MarcRecord } from '../model/marc.js';
import { DC_ELEMENTS, placeFinder, separateFields, type Statement } from '../model/statements.js';

// A statement is stored beside its source's MARC and points into it. Most take seven bytes, since
// their text is the first subfield of the field that they became.

/** The runs of white space that MARC folded, each with its offset in the text. */
type Spacing = [offset: number, space: string][];

export type StoredStatement = [
  element: number,
  fields: number | number[],
  language?: string,
  text?: string | Spacing,
];

const UNFOLDED = /[ \t\r\n]{2,}|[\t\r\n]|^ | $/g;

function firstValue(fields: readonly DataField[]): string {
  return fields[0]?.subfields[0]?.[1] ?? '';
}

function unfold(folded: string, spacing: Spacing): string {
  let text = '';
  let at = 0;
  for (const [offset, space] of spacing) {
    const end = at + offset - text.length;
    text += folded.slice(at, end) + space;
    at = offset === 0 ? 0 : end + 1;
  }
  return text + folded.slice(at);
}

/** An abstract that differs from its field only in its line breaks is not stored twice. */
function shortest(text: string, folded: string): string | Spacing {
  const spacing: Spacing = [];
  for (const { index, 0: space } of text.matchAll(UNFOLDED)) spacing.push([index, space]);
  return unfold(folded, spacing) === text ? spacing : text;
}

/** Every field of the statements must be in `part`. */
export function writeStatements(
  statements: readonly Statement[],
  part: MarcRecord,
): StoredStatement[] {
  const placeOf = placeFinder(separateFields(part));
  return statements.map(({ element, text, language, fields }) => {
    const number = DC_ELEMENTS.indexOf(element);
    const all = fields.map(placeOf);
    const places = all.length === 1 ? (all[0] ?? all) : all;
    const folded = firstValue(fields);
    if (text !== folded) return [number, places, language ?? '', shortest(text, folded)];
    return language ? [number, places, language] : [number, places];
  });
}

export function readStatements(stored: readonly StoredStatement[], part: MarcRecord): Statement[] {
  const all = separateFields(part);
  return stored.map(([number, places, language, written = []]) => {
    const fields = (Array.isArray(places) ? places : [places])
      .map((at) => all[at])
      .filter((field) => field !== undefined);
    const text = typeof written === 'string' ? written : unfold(firstValue(fields), written);
    const element = DC_ELEMENTS[number] ?? 'description';
    return language ? { element, text, fields, language } : { element, text, fields };
  });
}
