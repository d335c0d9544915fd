import type { Mode } from './changes.js';
import { fieldText } from './marc-text.js';
import {
  inTagOrder,
  isDataField,
  subfield,
  type MarcField,
  type MarcRecord,
  type Subfield,
} from './marc.js';
import { fieldKey } from './match-keys.js';
import { DEFAULT_LEADER } from './valid-marc.js';

// What each upload mode does to a record's fields. The rules are Invenio's.

export function tagAndIndicators(field: MarcField): string {
  return isDataField(field) ? field.tag + field.ind1 + field.ind2 : field.tag;
}

/** `correct` replaces stored fields of the same key. A keyword's key includes its source, `$9`. */
function correctionKey(field: MarcField): string {
  const key = tagAndIndicators(field);
  return key === '6531 ' && isDataField(field) ? key + (subfield(field, '9') ?? '') : key;
}

function isEraser(field: MarcField): boolean {
  return isDataField(field) && subfield(field, '0') === '__DELETE_FIELDS__';
}

/** Equal for a text in Unicode's composed and decomposed forms. */
function composedText(field: MarcField): string {
  return fieldText(field).normalize();
}

/** Also equal for the spellings of one DOI. */
function meaning(field: MarcField): string {
  const doi = field.tag === '024' && fieldKey(field);
  if (!doi || !isDataField(field)) return composedText(field);
  const place = field.subfields.findIndex(([code]) => code === 'a');
  const others = field.subfields.filter(([code], at) => code !== '2' && at !== place);
  return composedText({ ...field, subfields: [['2', doi], ...others] });
}

function inAnyOrder(field: MarcField): string {
  if (!isDataField(field)) return meaning(field);
  const subfields = field.subfields.map(([code, value]): Subfield => [code, value.normalize()]);
  return meaning({ ...field, subfields: subfields.sort() });
}

/**
 * Whether storing `changed` would only spell `stored` another way. A new spelling of a DOI is a
 * correction, except in `insert`, which corrects nothing.
 */
export function saysTheSame(mode: Mode, stored: MarcRecord, changed: MarcRecord): boolean {
  if (stored.leader !== changed.leader || stored.fields.length !== changed.fields.length)
    return false;
  const textOf = mode === 'insert' ? meaning : composedText;
  const others = inTagOrder(changed.fields);
  return inTagOrder(stored.fields).every((field, at) => {
    const other = others[at];
    return other !== undefined && textOf(field) === textOf(other);
  });
}

/** Each new field goes after the last one whose tag is not higher. */
function insertFields(fields: readonly MarcField[], added: readonly MarcField[]): MarcField[] {
  const result = [...fields];
  for (const field of added) {
    result.splice(result.findLastIndex(({ tag }) => tag <= field.tag) + 1, 0, field);
  }
  return result;
}

/** Adds the fields that are not there yet. */
export function appendFields(
  fields: readonly MarcField[],
  added: readonly MarcField[],
): readonly MarcField[] {
  if (added.length === 0) return fields;
  const tags = new Set(added.map(({ tag }) => tag));
  const known = new Set(fields.filter(({ tag }) => tags.has(tag)).map(meaning));
  return insertFields(
    fields,
    added.filter((field) => {
      const text = meaning(field);
      return !known.has(text) && known.add(text);
    }),
  );
}

function correctFields(stored: readonly MarcField[], input: readonly MarcField[]): MarcField[] {
  const keys = new Set(input.map(correctionKey));
  return insertFields(
    stored.filter((field) => !keys.has(correctionKey(field))),
    input,
  );
}

export function applyMode(
  mode: Mode,
  stored: MarcRecord | undefined,
  input: MarcRecord,
  strongTags: readonly string[],
): MarcRecord {
  const erased = new Set(input.fields.filter(isEraser).map(tagAndIndicators));
  const given = erased.size > 0 ? input.fields.filter((field) => !isEraser(field)) : input.fields;
  const kept = (stored?.fields ?? []).filter((field) => !erased.has(tagAndIndicators(field)));
  const leader = input.leader ?? stored?.leader ?? DEFAULT_LEADER;
  switch (mode) {
    case 'correct':
      return { leader, fields: correctFields(kept, given) };
    case 'append':
      return { leader: stored?.leader ?? leader, fields: appendFields(kept, given) };
    case 'delete': {
      const unwanted = new Set(given.map(inAnyOrder));
      const fields = kept.filter((field) => !unwanted.has(inAnyOrder(field)));
      return { leader: stored?.leader ?? leader, fields };
    }
    default: {
      const carried = strongTags.filter((strong) => !given.some(({ tag }) => tag === strong));
      const strongFields = kept.filter(({ tag }) => carried.includes(tag));
      return { leader, fields: insertFields(given, strongFields) };
    }
  }
}
