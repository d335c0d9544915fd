import { isDeepStrictEqual } from 'node:util';
import type { EndRef, InfoOperation, RelationOperation, RelationRef } from '../../model/changes.js';
import { InputError } from '../../model/errors.js';
import { relationType, versionOf, type Relation, type StoredObject } from '../../model/graph.js';
import { filterInfo, mergeInfo } from '../../model/more-info.js';
import { present } from '../../model/plain-data.js';
import { changeVersion } from '../../model/versions.js';
import { checkName } from './attachments.js';
import {
  findObject,
  requireEnd,
  requireObject,
  sourceOf,
  takeNumber,
  versionNumber,
  type Scope,
} from './scope.js';

async function requireRelation({ graph, entry }: Scope, id: number): Promise<Relation> {
  const relation = entry.origin ? undefined : await graph.relation(id);
  if (!relation) throw new InputError(`there is no relation ${id}`);
  return relation;
}

/** METS shows a relation at both ends, so the end that arrives later brings it again. */
async function awaitedEnd(scope: Scope, ends: readonly EndRef[]): Promise<string | undefined> {
  for (const { object: ref, version } of ends) {
    if (ref.by !== 'identifier') continue;
    const object = await findObject(scope, ref);
    if (!object || (typeof version === 'number' && !versionOf(object, version)))
      return ref.identifier;
  }
  return undefined;
}

/** The stored relation, or the one to make, which has no number yet. */
async function resolve(
  scope: Scope,
  ref: Exclude<RelationRef, { id: number }>,
): Promise<Omit<Relation, 'id'> & { id?: number }> {
  const type = checkName(relationType(ref.type));
  const [from, to] = [await requireEnd(scope, ref.from), await requireEnd(scope, ref.to)];
  if (isDeepStrictEqual(from, to))
    throw new InputError('a relation cannot join a version to itself');
  const stored = (await scope.graph.relationsOf(from.objectId)).find((one) =>
    isDeepStrictEqual([one.type, one.from, one.to], [type, from, to]),
  );
  return stored ?? { type, from, to, info: {}, ...present({ source: sourceOf(scope) }) };
}

export async function applyRelation(
  scope: Scope,
  { op, relation: ref, info }: RelationOperation,
): Promise<void> {
  const { graph, entry, repository } = scope;
  if (scope.mode === 'delete' && op === 'relate') {
    return scope.warn('mode delete leaves relations alone; remove one with $d DELETE');
  }
  if ('id' in ref && op === 'unrelate' && !(await graph.relation(ref.id))) {
    return scope.warn(`there is no relation ${ref.id} to remove`);
  }
  const awaited = 'id' in ref ? undefined : await awaitedEnd(scope, [ref.from, ref.to]);
  if (awaited) {
    if (!entry.origin)
      scope.warn(`a relation with ${awaited} is left out until that object is uploaded`);
    return;
  }
  const found = 'id' in ref ? await requireRelation(scope, ref.id) : await resolve(scope, ref);
  if (op === 'unrelate') {
    if (found.id === undefined) scope.warn('the relation to remove is not there');
    else graph.removeRelation(found.id);
    return;
  }
  const id = found.id ?? takeNumber(scope.counters, 'relation');
  const kept = entry.origin
    ? filterInfo(found.info, (name) => repository.config.moreInfo.private.includes(name))
    : found.info;
  graph.putRelation({ ...found, id, info: mergeInfo(kept, info) });
  scope.namedRelations.add(id);
}

/** Removes the relations that are pinned to versions which the object no longer has. */
export async function dropLooseRelations({ graph }: Scope, object: StoredObject): Promise<void> {
  for (const { id, from, to } of await graph.relationsOf(object.id)) {
    if ([from, to].some((end) => end.objectId === object.id && !versionOf(object, end.version)))
      graph.removeRelation(id);
  }
}

export async function applyInfo(scope: Scope, { target, info }: InfoOperation): Promise<void> {
  const { graph } = scope;
  if ('relationId' in target) {
    const relation = await requireRelation(scope, target.relationId);
    return graph.putRelation({ ...relation, info: mergeInfo(relation.info, info) });
  }
  const object = await requireObject(scope, target.object);
  const { version, format, subformat = '' } = target;
  if (version === undefined && format === undefined) {
    return graph.putObject({ ...object, info: mergeInfo(object.info, info) });
  }
  const number = versionNumber(scope, object, version);
  graph.putObject(
    format === undefined
      ? changeVersion(object, number, [], info)
      : changeVersion(object, number, [{ format, subformat, info }], undefined),
  );
}
