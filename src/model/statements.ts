import { groupBy } from '../lib/plain-data.js';
import { isDataField, type DataField, type MarcRecord } from './marc.js';

/** Stored statements name an element by its place in this list, so the order must stay. */
export const DC_ELEMENTS = [
  'title',
  'creator',
  'contributor',
  'subject',
  'description',
  'publisher',
  'date',
  'type',
  'format',
  'identifier',
  'source',
  'language',
  'relation',
  'coverage',
  'rights',
] as const;
export type DcElement = (typeof DC_ELEMENTS)[number];

/** One value of a source's `oai_dc`. It keeps what MARC cannot: element, spelling and language. */
export interface Statement {
  readonly element: DcElement;
  readonly text: string;
  /** A valid `xml:lang`. */
  readonly language?: string;
  /** What the value became in MARC, as `separateFields` gives them. */
  readonly fields: readonly DataField[];
}

/**
 * A record's data fields, with a 260 for each of its subfields, since every publisher and date is
 * a statement of its own. Stored statements name a field by its place in this list.
 */
export function separateFields(marc: MarcRecord): DataField[] {
  const fields: DataField[] = [];
  for (const field of marc.fields) {
    if (!isDataField(field)) continue;
    if (field.tag !== '260') fields.push(field);
    else for (const subfield of field.subfields) fields.push({ ...field, subfields: [subfield] });
  }
  return fields;
}

function sameField(a: DataField, b: DataField | undefined): boolean {
  return (
    a.tag === b?.tag &&
    a.ind1 === b.ind1 &&
    a.ind2 === b.ind2 &&
    a.subfields.length === b.subfields.length &&
    a.subfields.every((one, at) => one[0] === b.subfields[at]?.[0] && one[1] === b.subfields[at][1])
  );
}

export function sameFields(a: readonly DataField[], b: readonly DataField[]): boolean {
  return a.length === b.length && a.every((field, at) => sameField(field, b[at]));
}

/** Finds a field's place among these, or -1. It builds no keys, since every harvested value asks. */
export function placeFinder(fields: readonly DataField[]): (field: DataField) => number {
  // In 787, `$i` names the relation and `$n` has the value.
  const valueOf = (field: DataField | undefined): string | undefined =>
    field?.subfields[field.subfields[0]?.[0] === 'i' ? 1 : 0]?.[1];
  const places = groupBy(fields.keys(), (at) => valueOf(fields[at]));
  return (field) => places.get(valueOf(field))?.find((at) => sameField(field, fields[at])) ?? -1;
}

function sameStatement(a: Statement, b: Statement | undefined): boolean {
  return (
    a.element === b?.element &&
    a.text === b.text &&
    a.language === b.language &&
    sameFields(a.fields, b.fields)
  );
}

export function sameStatements(
  a: readonly Statement[] = [],
  b: readonly Statement[] = [],
): boolean {
  return a.length === b.length && a.every((statement, at) => sameStatement(statement, b[at]));
}
