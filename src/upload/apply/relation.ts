import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import type { EndRef, InfoOperation, RelationOperation, RelationRef } from '../../model/changes.js';
import { relationType, versionOf, type Relation, type StoredObject } from '../../model/graph.js';
import { filterInfo, mergeInfo } from '../../model/more-info.js';
import { changeVersion } from '../../model/versions.js';
import { checkName } from './attachments.js';
import {
  findObject,
  requireEnd,
  requireObject,
  sourceOf,
  takeNumber,
  versionNumber,
  type EntryContext,
} from './context.js';

async function requireRelation({ graph, entry }: EntryContext, id: number): Promise<Relation> {
  const relation = entry.origin ? undefined : await graph.relation(id);
  if (!relation) throw new InputError(`there is no relation ${id}`);
  return relation;
}

/** An end that is not stored yet. Skipping is safe: that end's METS will repeat the relation. */
async function missingEnd(
  context: EntryContext,
  ends: readonly EndRef[],
): Promise<string | undefined> {
  for (const { object: ref, version } of ends) {
    if (ref.by !== 'identifier') continue;
    const object = await findObject(context, ref);
    if (!object || (typeof version === 'number' && !versionOf(object, version)))
      return ref.identifier;
  }
  return undefined;
}

/** The stored relation, or the one to make, which has no number yet. */
async function resolve(
  context: EntryContext,
  ref: Exclude<RelationRef, { id: number }>,
): Promise<Omit<Relation, 'id'> & { id?: number }> {
  const type = checkName(relationType(ref.type));
  const [from, to] = [await requireEnd(context, ref.from), await requireEnd(context, ref.to)];
  if (isDeepStrictEqual(from, to))
    throw new InputError('a relation cannot join a version to itself');
  const stored = (await context.graph.relationsOf(from.objectId)).find((one) =>
    isDeepStrictEqual([one.type, one.from, one.to], [type, from, to]),
  );
  return stored ?? { type, from, to, info: {}, ...present({ source: sourceOf(context) }) };
}

export async function applyRelation(
  context: EntryContext,
  { op, relation: ref, info }: RelationOperation,
): Promise<void> {
  const { graph, entry, library } = context;
  if (context.mode === 'delete' && op === 'relate') {
    return context.warn('mode delete leaves relations alone; remove one with $d DELETE');
  }
  if ('id' in ref && op === 'unrelate' && !(await graph.relation(ref.id))) {
    return context.warn(`there is no relation ${ref.id} to remove`);
  }
  const missing = 'id' in ref ? undefined : await missingEnd(context, [ref.from, ref.to]);
  if (missing) {
    if (!entry.origin)
      context.warn(`a relation with ${missing} is left out until that object is uploaded`);
    return;
  }
  const found = 'id' in ref ? await requireRelation(context, ref.id) : await resolve(context, ref);
  if (op === 'unrelate') {
    if (found.id === undefined) context.warn('the relation to remove is not there');
    else graph.removeRelation(found.id);
    return;
  }
  const id = found.id ?? takeNumber(context.counters, 'relation');
  const kept = entry.origin
    ? filterInfo(found.info, (name) => library.config.moreInfo.private.includes(name))
    : found.info;
  graph.putRelation({ ...found, id, info: mergeInfo(kept, info) });
  context.namedRelations.add(id);
}

/** Removes the relations of versions that the object no longer has. */
export async function dropDanglingRelations(
  { graph }: EntryContext,
  object: StoredObject,
): Promise<void> {
  for (const { id, from, to } of await graph.relationsOf(object.id)) {
    if ([from, to].some((end) => end.objectId === object.id && !versionOf(object, end.version)))
      graph.removeRelation(id);
  }
}

export async function applyInfo(
  context: EntryContext,
  { target, info }: InfoOperation,
): Promise<void> {
  const { graph } = context;
  if ('relationId' in target) {
    const relation = await requireRelation(context, target.relationId);
    return graph.putRelation({ ...relation, info: mergeInfo(relation.info, info) });
  }
  const object = await requireObject(context, target.object);
  const { version, format, subformat = '' } = target;
  if (version === undefined && format === undefined) {
    return graph.putObject({ ...object, info: mergeInfo(object.info, info) });
  }
  const number = versionNumber(context, object, version);
  graph.putObject(
    format === undefined
      ? changeVersion(object, number, [], info)
      : changeVersion(object, number, [{ format, subformat, info }], undefined),
  );
}
