import type { Relation, StoredObject, StoredRecord } from '../../model/graph.js';
import { isExtraction } from '../../model/inherited-access.js';
import { PART_OF } from '../../model/parts.js';
import type { Graph } from '../../storage/graph.js';

/** A live object of a record, and what else uses it. */
export interface RecordObject {
  readonly object: StoredObject;
  /** The other live records that it is attached to. */
  readonly records: readonly number[];
  /** The objects that would stay, and that it is a part of or was extracted from. */
  readonly objects: readonly number[];
}

export function isShared({ records, objects }: RecordObject): boolean {
  return records.length + objects.length > 0;
}

function isDependence(relation: Relation): boolean {
  return relation.type === PART_OF || isExtraction(relation);
}

/** The record's attachments, their parts, and figures that only earlier versions of its text had. */
async function reachedFrom(graph: Graph, record: StoredRecord): Promise<Set<number>> {
  const ids = new Set(record.attachments.map(({ objectId }) => objectId));
  await graph.loadRelationsOf(ids);
  // A set's iterator also visits what is added meanwhile.
  for (const id of ids) {
    for (const relation of await graph.relationsOf(id))
      if (relation.to.objectId === id && isDependence(relation)) ids.add(relation.from.objectId);
  }
  return ids;
}

/** The live objects that a record uses, and for each what would still use it without the record. */
export async function objectsOfRecord(graph: Graph, record: StoredRecord): Promise<RecordObject[]> {
  const ids = await reachedFrom(graph, record);
  await graph.loadObjects(ids);
  await graph.loadUses(ids);
  const all: (RecordObject & { parents: number[] })[] = [];
  for (const id of ids) {
    const object = await graph.object(id);
    if (!object || object.deleted) continue;
    const users = await graph.recordsUsing(id);
    const isAttached = users.some((user) => user.id === record.id);
    const parents = new Set<number>();
    for (const relation of await graph.relationsOf(id)) {
      const { type, from, to } = relation;
      // A figure that is attached here goes with the record, wherever it was extracted from.
      const keepsIt = isAttached ? type === PART_OF : isDependence(relation);
      if (from.objectId === id && keepsIt && !(await graph.object(to.objectId))?.deleted)
        parents.add(to.objectId);
    }
    const records = users.filter((one) => one.id !== record.id && !one.deleted).map(({ id }) => id);
    all.push({ object, records, objects: [], parents: [...parents] });
  }
  // An object that stays keeps its parts, and they keep theirs.
  const own = new Set(all.filter((one) => !isShared(one)).map(({ object }) => object.id));
  for (let before = Infinity; own.size < before;) {
    before = own.size;
    for (const { object, parents } of all)
      if (parents.some((id) => !own.has(id))) own.delete(object.id);
  }
  return all.map(({ parents, ...one }) => ({
    ...one,
    objects: parents.filter((id) => !own.has(id)),
  }));
}
