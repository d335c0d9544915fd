import { groupBy } from '../../lib/plain-data.js';
import type { DataField, MarcRecord } from '../../model/marc.js';
import { placeFinder, sameFields, separateFields, type Statement } from '../../model/statements.js';
import { corrections, keyOf, kindOf } from './field-changes.js';
import { describeField } from './write-mapping.js';

// Filters and cataloguers change MARC. This carries their changes over to a source's statements.

const PEOPLE = '700';
/** The kinds of field whose order means something: titles, and people. */
const ORDERED_KINDS = ['246', PEOPLE];

/** A field's values as the mapping from MARC gives them. */
function mapped(field: DataField): Statement[] {
  const statements: Statement[] = [];
  describeField(field, (element, text) => {
    if (text) statements.push({ element, text, fields: [field] });
  });
  return statements;
}

/** The values that `field` gives and `old` did not, when it only adds to `old`; else nothing. */
function addedValues(old: DataField, field: DataField): Statement[] | undefined {
  const subfields = new Set(field.subfields.map((subfield) => subfield.join('')));
  if (!old.subfields.every((subfield) => subfields.has(subfield.join('')))) return undefined;
  const name = ({ element, text }: Statement): string => element + text;
  const [was, now] = [mapped(old).map(name), mapped({ ...field, tag: old.tag })];
  const added = now.filter((value) => !was.includes(name(value)));
  if (now.length - added.length < was.length) return undefined;
  return added.map((value) => ({ ...value, fields: [field] }));
}

/**
 * What stands for a statement once its field reads as `field`. A value that MARC held as written,
 * as 500 holds a coverage, or after a label, as in `Created: 2020`, stays in its element.
 */
function corrected({ element, text }: Statement, old: DataField, field: DataField): Statement[] {
  const folded = text.replace(/[ \t\r\n]+/g, ' ').trim();
  const at = old.subfields.findIndex(([, value]) => `: ${value}`.endsWith(`: ${folded}`));
  const label = old.subfields[at]?.[1].slice(0, -folded.length) ?? '';
  const codes = ({ subfields }: DataField): string => subfields.map(([code]) => code).join('');
  const value = codes(old) === codes(field) ? field.subfields[at]?.[1] : undefined;
  if (value?.startsWith(label) && value !== label)
    return [{ element, text: value.slice(label.length), fields: [field] }];
  const values = mapped(field);
  const first = field.subfields[0]?.[1];
  return values.length > 0 || !first ? values : [{ element, text: first, fields: [field] }];
}

/** A statement after each of its fields has stayed, been corrected, or gone (`undefined`). */
function revised(statement: Statement, now: readonly (DataField | undefined)[]): Statement[] {
  const pairs = statement.fields.flatMap((old, at) => (now[at] ? { old, field: now[at] } : []));
  const added = pairs.map(({ old, field }) => addedValues(old, field));
  if (pairs.length < now.length || added.includes(undefined))
    return pairs.flatMap(({ old, field }) => corrected(statement, old, field));
  const fields = pairs.map(({ field }) => field);
  return [{ ...statement, fields }, ...added.flatMap((values) => values ?? [])];
}

function ofKind(fields: readonly DataField[], kind: string): DataField[] {
  return fields.filter((field) => kindOf(field) === kind);
}

/** Gives the statements of these fields the order of the fields, in the places that they hold. */
function inOrderOf(fields: readonly DataField[], statements: readonly Statement[]): Statement[] {
  const ranks = groupBy(fields.entries(), ([, field]) => keyOf(field));
  const rankOf = statements.map(({ fields: [field] }) => field && ranks.get(keyOf(field))?.shift());
  const sorted = statements
    .flatMap((statement, at) => (rankOf[at] ? { statement, rank: rankOf[at][0] } : []))
    .sort((a, b) => b.rank - a.rank);
  return statements.map((statement, at) => (rankOf[at] && sorted.pop()?.statement) ?? statement);
}

/** Tells what has become of each field of one source's statements, asked in their order. */
function fieldFollower(
  before: readonly DataField[],
  after: readonly DataField[],
): (field: DataField) => DataField | undefined {
  const [was, now] = [groupBy(before, keyOf), groupBy(after, keyOf)];
  const successors = corrections(before, after);
  const kindsLeft = new Set(after.map(kindOf));
  const gone = new Set([...was.keys()].filter((key) => !now.has(key)).map((k) => k.toLowerCase()));
  const seen = new Map<string, number>();
  return (field) => {
    const key = keyOf(field);
    const namesakes = seen.get(key) ?? 0;
    // Two authors can share a name, and each has a field. Other repeated values share one field.
    if (kindOf(field) === PEOPLE) seen.set(key, namesakes + 1);
    const kept = now.get(key)?.[namesakes];
    if (kept) return kept;
    if (was.get(key)?.[namesakes]) return namesakes === 0 ? successors.get(key) : undefined;
    // The record never held this field, because another source gave the authors, or the same title
    // or DOI. It goes with its twin, or with the last field of its kind.
    return gone.has(key.toLowerCase()) || !kindsLeft.has(kindOf(field)) ? undefined : field;
  };
}

/** One source's statements, after the fields `before` were edited into `after`. */
export function followEdits(
  statements: readonly Statement[],
  before: readonly DataField[],
  after: readonly DataField[],
): Statement[] {
  const follow = fieldFollower(before, after);
  const spoken = new Set<DataField>();
  let result = statements.flatMap((statement) => {
    // Several statements can share a field, and its correction is given once.
    const values = revised(statement, statement.fields.map(follow)).filter(
      ({ text, fields }) => text === statement.text || !fields.every((one) => spoken.has(one)),
    );
    for (const { fields } of values) for (const field of fields) spoken.add(field);
    return values;
  });
  for (const kind of ORDERED_KINDS) {
    const fields = ofKind(after, kind);
    if (sameFields(ofKind(before, kind), fields)) continue;
    const known = new Set(before.map(keyOf));
    const added = fields.filter((field) => !spoken.has(field) && !known.has(keyOf(field)));
    result = inOrderOf(fields, [...result, ...added.flatMap(mapped)]);
  }
  return result;
}

/** The statements of a conversion, for the part that the source's filter has made of it. */
export function statementsIn(
  part: MarcRecord,
  statements: readonly Statement[],
): readonly Statement[] {
  const after = separateFields(part);
  const before: DataField[] = [];
  for (const { fields } of statements) before.push(...fields);
  const placeOf = placeFinder(after);
  const isUntouched =
    before.every((field) => placeOf(field) >= 0) &&
    sameFields(ofKind(before, PEOPLE), ofKind(after, PEOPLE));
  return isUntouched ? statements : followEdits(statements, before, after);
}
