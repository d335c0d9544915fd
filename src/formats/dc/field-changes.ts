import { groupBy } from '../../lib/plain-data.js';
import type { DataField } from '../../model/marc.js';

/** The tags whose first value has a tag of its own: titles in 245 and 246, people in 100 and 700. */
const FIRST_TAGS: Readonly<Record<string, string>> = { '245': '246', '100': '700' };

/** Fields of one kind can take each other's place. In 260, publishers and dates are two kinds. */
export function kindOf({ tag, subfields }: DataField): string {
  return tag === '260' ? tag + (subfields[0]?.[0] ?? '') : (FIRST_TAGS[tag] ?? tag);
}

/** Equal for fields of one kind that say the same, whatever their indicators. */
export function keyOf(field: DataField): string {
  let key = kindOf(field);
  for (const [code, value] of field.subfields) key += `\x1f${code}${value}`;
  return key;
}

/** The fields that `other` lacks, by the gap that they fill: their kind, and the shared field before. */
function gaps(fields: readonly DataField[], other: readonly DataField[]): Map<string, DataField[]> {
  const shared = new Set(other.map(keyOf));
  const previous = new Map<string, string>();
  const found: { gap: string; field: DataField }[] = [];
  for (const [key, field] of new Map(fields.map((one) => [keyOf(one), one]))) {
    const kind = kindOf(field);
    if (shared.has(key)) previous.set(kind, key);
    else found.push({ gap: previous.get(kind) ?? kind, field });
  }
  const groups = [...groupBy(found, ({ gap }) => gap)];
  return new Map(groups.map(([gap, group]) => [gap, group.map(({ field }) => field)]));
}

/**
 * The corrections between two states of a record, by the key of the field that was corrected. A
 * new field corrects one of its kind that has gone from the same place.
 */
export function corrections(
  before: readonly DataField[],
  after: readonly DataField[],
): Map<string, DataField> {
  const added = gaps(after, before);
  const found = new Map<string, DataField>();
  for (const [gap, removed] of gaps(before, after)) {
    removed.forEach((old, at) => {
      const field = added.get(gap)?.[at];
      if (field) found.set(keyOf(old), field);
    });
  }
  return found;
}
