import type { Mode } from './changes.js';
import { tagAndIndicators } from './field-modes.js';
import { isDataField, type DataField, type MarcField, type MarcRecord } from './marc.js';
import { fieldKey } from './match-keys.js';

// The field by which an upload finds its record says which record is meant, not what should change.

/** Whether the field says more than its key, and than the stored field does. */
function addsTo(stored: DataField, given: DataField): boolean {
  const ofKey =
    given.tag === '909' ? 'o' : given.tag === '024' ? 'a2' : given.tag === '035' ? 'a9' : 'a';
  return given.subfields.some(
    ([code, value]) =>
      !ofKey.includes(code) && !stored.subfields.some((one) => one[0] === code && one[1] === value),
  );
}

/** The fields for a mode to apply, when `key` is what found the stored record. */
export function editsOf(
  mode: Mode,
  stored: MarcRecord,
  input: MarcRecord,
  key: string,
): MarcRecord {
  if (mode !== 'correct' && mode !== 'append' && mode !== 'delete') return input;
  const hasKey = (field: MarcField): field is DataField => fieldKey(field) === key;
  const [given, known] = [input.fields.find(hasKey), stored.fields.find(hasKey)];
  if (!given || !known) return input;
  const rest = input.fields.filter((field) => !hasKey(field));
  const isAlike = (field: MarcField): boolean =>
    isDataField(field) && tagAndIndicators(field) === tagAndIndicators(given);
  // With a second 035, say, a correction gives the whole list of them.
  if (mode === 'correct' && rest.some(isAlike)) return input;
  if (mode === 'delete' || !addsTo(known, given)) return { ...input, fields: rest };
  if (mode === 'append') return input;
  const corrected = stored.fields.flatMap((one) =>
    one === known ? given : isAlike(one) ? one : [],
  );
  return { ...input, fields: [...rest, ...corrected] };
}
