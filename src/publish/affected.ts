import { otherObjectId, type ItemRef } from '../model/graph.js';
import { PART_OF } from '../model/parts.js';
import type { Graph, GraphChanges } from '../storage/graph.js';
import { withRelatives } from '../views/hierarchy.js';

/** The objects that changed or were moved, with all the parts that may inherit from them. */
function changedWithParts(graph: Graph, changes: GraphChanges): Promise<Set<number>> {
  const moved = changes.relations
    .flatMap(({ before, after }) => after ?? before ?? [])
    .filter(({ type }) => type === PART_OF)
    .map(({ from }) => from.objectId);
  return withRelatives(graph, [...changes.objects.map(({ after }) => after.id), ...moved], 'parts');
}

/**
 * Every item whose view may differ after these changes, and those with these match keys. An object's view shows its records and its
 * relations' other ends, and a record's shows its objects' views. A part inherits from all above it,
 * and a whole lists all below it. Naming too many does no harm: only those whose bytes differ are stamped.
 */
export async function affectedItems(
  graph: Graph,
  changes: GraphChanges,
  keys: readonly string[] = [],
): Promise<ItemRef[]> {
  const records = new Set(changes.records.map(({ after }) => after.id));
  const objects = new Set(changes.objects.map(({ after }) => after.id));
  await graph.loadMatches(keys);
  for (const key of keys) {
    for (const { id } of await graph.recordsWithKey(key)) records.add(id);
    const object = await graph.objectWithKey(key);
    if (object) objects.add(object.id);
  }
  for (const { before, after } of changes.records) {
    for (const { objectId } of [...(before?.attachments ?? []), ...after.attachments])
      objects.add(objectId);
  }
  await graph.loadRelationsOf(objects);
  for (const id of [...objects]) {
    for (const relation of await graph.relationsOf(id)) objects.add(otherObjectId(relation, id));
  }
  for (const relation of changes.relations.flatMap(({ before, after }) => [before, after])) {
    if (relation) objects.add(relation.from.objectId).add(relation.to.objectId);
  }
  for (const id of await changedWithParts(graph, changes)) objects.add(id);
  for (const id of await withRelatives(graph, objects, 'wholes')) objects.add(id);
  await graph.loadUses(objects);
  for (const id of objects)
    for (const record of await graph.recordsUsing(id)) records.add(record.id);
  return [
    ...[...records].map((id): ItemRef => ({ kind: 'record', id })),
    ...[...objects].map((id): ItemRef => ({ kind: 'object', id })),
  ];
}
