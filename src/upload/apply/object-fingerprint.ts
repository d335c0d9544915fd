import type { ObjectOperation, Operation } from '../../model/changes.js';
import { relationType } from '../../model/graph.js';
import { MAX_LEVELS, PART_OF } from '../../model/parts.js';
import { inputDigest } from './incoming-record.js';

/** Each declared part's whole, as the input describes it, by the part's `TMP:` name. */
type Wholes = Map<string, { readonly declared: unknown; readonly tmp?: string }>;

// Cached, as an entry may declare thousands of parts and each needs the map.
const wholesByEntry = new WeakMap<readonly Operation[], Wholes>();

function wholesIn(operations: readonly Operation[]): Wholes {
  const objects = new Map(
    operations.flatMap((one) => (one.op === 'object' ? [[one.tmp, one] as const] : [])),
  );
  const wholes: Wholes = new Map();
  for (const operation of operations) {
    if (operation.op !== 'relate' || 'id' in operation.relation) continue;
    const { type, from, to } = operation.relation;
    if (relationType(type) !== PART_OF || from.object.by !== 'tmp') continue;
    const tmp = to.object.by === 'tmp' ? to.object.name : undefined;
    if (!wholes.has(from.object.name))
      wholes.set(from.object.name, { tmp, declared: (tmp && objects.get(tmp)) ?? to.object });
  }
  wholesByEntry.set(operations, wholes);
  return wholes;
}

/**
 * Identifies an object that has no attachment name and no identifier by a hash of its input. A
 * part's hash includes its wholes, so that two notebooks do not share their "Chapter 1".
 */
export function objectFingerprint(object: ObjectOperation, all: readonly Operation[]): string {
  const wholes = wholesByEntry.get(all) ?? wholesIn(all);
  const above: unknown[] = [];
  let whole = wholes.get(object.tmp ?? '');
  for (; whole && above.length < MAX_LEVELS; whole = wholes.get(whole.tmp ?? ''))
    above.push(whole.declared);
  return inputDigest(above.length > 0 ? [object, above] : object);
}
