import { otherObjectId, type ItemRef } from '../model/graph.js';
import type { Graph, GraphChanges } from '../storage/graph.js';

/**
 * Every item whose view may differ after these changes. An object's view shows its records and its
 * relations' other ends, and a record's shows its objects' views. Naming too many does no harm:
 * only those whose bytes differ are stamped.
 */
export async function affectedItems(graph: Graph, changes: GraphChanges): Promise<ItemRef[]> {
  const records = new Set(changes.records.map(({ after }) => after.id));
  const objects = new Set(changes.objects.map(({ after }) => after.id));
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
  await graph.loadUses(objects);
  for (const id of objects)
    for (const record of await graph.recordsUsing(id)) records.add(record.id);
  return [
    ...[...records].map((id): ItemRef => ({ kind: 'record', id })),
    ...[...objects].map((id): ItemRef => ({ kind: 'object', id })),
  ];
}
