import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../lib/errors.js';
import { collectionsNamed, type Collections } from '../../model/collections.js';
import type { StoredObject, StoredRecord } from '../../model/graph.js';
import {
  collectionsOfObject,
  collectionsOfRecord,
  membershipInfo,
  namedByObject,
  namedByRecord,
} from '../../model/membership.js';
import { mergeInfo } from '../../model/more-info.js';
import { PART_OF } from '../../model/parts.js';
import { templateFaults, type Subject } from '../../model/template-faults.js';
import { storedValues, templatesFor } from '../../model/templates.js';
import type { Graph, GraphChanges } from '../../storage/graph.js';
import type { Change } from '../../storage/records.js';
import { Hierarchy, withRelatives } from '../../views/hierarchy.js';
import type { BatchContext, EntryContext } from './context.js';

/** The unit is sound, but a collection wants it seen by a reviewer. */
export class ReviewRequired extends InputError {}

const MOST_OBJECTS_NAMED = 5;

function wholeTruth(graph: Graph): Hierarchy {
  return new Hierarchy(graph, { object: (id) => graph.object(id), info: (info) => info });
}

/** Puts the objects of a deposit into its collection. A part that is there through its whole stays as it is. */
export async function depositObjects(
  { graph, mode }: BatchContext,
  spec: string,
  scopes: readonly EntryContext[],
): Promise<void> {
  if (mode === 'delete') throw new InputError('mode delete deposits nothing into a collection');
  const named = new Set(scopes.flatMap(({ namedObjects }) => [...namedObjects]));
  const hierarchy = wholeTruth(graph);
  for (const id of named) {
    const [object, wholes] = [await graph.object(id), await hierarchy.wholesOf(id)];
    if (!object || wholes.some((whole) => named.has(whole.id))) continue;
    if ([object, ...wholes].flatMap(namedByObject).includes(spec)) continue;
    graph.putObject({ ...object, info: mergeInfo(object.info, membershipInfo(spec, true)) });
  }
}

/** Harvests are bound by the operator's rules alone, and must never lose an item to a template. */
function isUpload({ entry }: EntryContext): boolean {
  return !entry.origin && entry.source === undefined;
}

function isHousekeeping({ entry }: EntryContext): boolean {
  const chores = ['delete', 'doi', 'lapse'];
  return !entry.record && entry.operations.every(({ op }) => chores.includes(op));
}

function newlyNamed<T>({ before, after }: Change<T>, named: (item: T) => string[]): string[] {
  const known = before ? named(before) : [];
  return named(after).filter((spec) => !known.includes(spec));
}

function checkNames({ bySpec }: Collections, { records, objects }: GraphChanges): void {
  const specs = records.flatMap((change) => newlyNamed(change, namedByRecord));
  for (const change of objects) {
    const named = newlyNamed(change, (object) => namedByObject({ ...object, origin: undefined }));
    if (named.length > 0 && change.after.origin)
      throw new InputError(
        `"${change.after.name}" is mirrored, and joins a collection by its rules only`,
      );
    specs.push(...named);
  }
  const unknown = specs.find((spec) => !bySpec.has(spec));
  if (unknown !== undefined) throw new InputError(`there is no collection "${unknown}"`);
}

/** Whether the object's parts may now be in other collections, or lack a value that they inherited. */
function unsettlesParts({ before, after }: Change<StoredObject>): boolean {
  if (!before) return false;
  if (before.deleted || !isDeepStrictEqual(namedByObject(before), namedByObject(after)))
    return true;
  return Object.entries(before.info).some(([namespace, keys]) =>
    Object.keys(keys).some((key) => storedValues(after, `${namespace}.${key}`).length === 0),
  );
}

/** Others are left alone, so an old part that breaks a newer template does not block its whole. */
async function touchedObjects(graph: Graph, changes: GraphChanges): Promise<Set<number>> {
  const relations = changes.relations.flatMap(({ before, after }) => after ?? before ?? []);
  const unsettled = [
    ...changes.objects.filter(unsettlesParts).map(({ after }) => after.id),
    ...relations.filter(({ type }) => type === PART_OF).map(({ from }) => from.objectId),
  ];
  const ids = new Set([
    ...changes.objects.map(({ after }) => after.id),
    ...relations.map(({ from }) => from.objectId),
    ...(await withRelatives(graph, unsettled, 'parts')),
  ]);
  await graph.loadObjects(ids);
  return ids;
}

async function outgoing(graph: Graph, id: number): Promise<Subject['relations']> {
  const relations = [];
  for (const { type, from, to } of await graph.relationsOf(id)) {
    const target = from.objectId === id ? await graph.object(to.objectId) : undefined;
    if (target && !target.deleted) relations.push({ type, targetType: target.type });
  }
  return relations;
}

function lineOf(scopes: readonly EntryContext[], id: number): number | undefined {
  const context = scopes.find(({ namedObjects }) => namedObjects.has(id));
  const declaration = context?.entry.operations.find((one) => {
    const name = one.op === 'object' ? one.tmp : one.op === 'document' ? one.objectTmp : undefined;
    return name !== undefined && context.objectNames.get(name) === id;
  });
  return declaration?.line ?? context?.entry.line;
}

/** Checks these objects against their templates, and gives the specs of their collections. */
async function checkTemplates(
  { graph, collections, library }: BatchContext,
  scopes: readonly EntryContext[],
  ids: Iterable<number>,
): Promise<string[]> {
  const hierarchy = wholeTruth(graph);
  const reached: string[] = [];
  const strays: StoredObject[] = [];
  const broken: (readonly [id: number, message: string])[] = [];
  for (const id of ids) {
    const object = await graph.object(id);
    if (!object || object.deleted || object.origin) continue;
    const wholes = await hierarchy.wholesOf(id);
    const specs = collectionsOfObject(collections, object, wholes);
    reached.push(...specs);
    const templates = templatesFor(collections, specs, object.type);
    if (templates.length === 0) {
      if (collections.types.has(object.type) && !library.objectTypes.has(object.type))
        strays.push(object);
      continue;
    }
    const faults = templateFaults(templates, {
      object,
      wholes,
      relations: await outgoing(graph, id),
    });
    const what = `the ${object.type} "${object.name}" breaks the template of ${specs.join(', ')}`;
    if (faults.length > 0) broken.push([id, `${what}: ${faults.join('; ')}`]);
  }
  if (strays[0]) {
    const { id, type, name } = strays[0];
    scopes[0]?.warn(
      `"${name}" is in no collection that has a template for the type ${type}`,
      lineOf(scopes, id),
    );
  }
  if (!broken[0]) return reached;
  const messages = broken.slice(0, MOST_OBJECTS_NAMED).map(([, message]) => message);
  if (broken.length > messages.length) messages.push(`and ${broken.length - messages.length} more`);
  throw new InputError(messages.join('\n'), lineOf(scopes, broken[0][0]));
}

/** A new file changes what its record offers, though the record's fields stay as they are. */
async function touchedRecords(graph: Graph, changes: GraphChanges): Promise<StoredRecord[]> {
  const records = changes.records.map(({ after }) => after);
  for (const { after } of changes.objects) records.push(...(await graph.recordsUsing(after.id)));
  return records.filter(({ deleted }) => !deleted);
}

/** What the collections ask of a unit: that they exist, their templates, and a reviewer. */
export async function checkDeposit(
  batch: BatchContext,
  scopes: readonly EntryContext[],
  changes: GraphChanges,
): Promise<void> {
  const { graph, collections } = batch;
  if (!scopes.some(isUpload)) {
    if (changes.objects.some((change) => newlyNamed(change, namedByObject).length > 0))
      throw new InputError('a harvested file cannot name a collection');
    return;
  }
  checkNames(collections, changes);
  if (collections.bySpec.size === 0 || scopes.every(isHousekeeping)) return;
  const reached = await checkTemplates(batch, scopes, await touchedObjects(graph, changes));
  if (batch.accepted || batch.direct || !collections.hasReview) return;
  for (const record of await touchedRecords(graph, changes))
    reached.push(...collectionsOfRecord(collections, record));
  const guarded = collectionsNamed(collections, reached).find(({ review }) => review);
  if (guarded) throw new ReviewRequired(`deposits into ${guarded.spec} wait for a reviewer`);
}
