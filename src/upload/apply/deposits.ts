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

/** The unit is valid, but one of its collections requires review. */
export class ReviewRequired extends InputError {}

const MAX_OBJECTS_NAMED = 5;

function unfilteredHierarchy(graph: Graph): Hierarchy {
  return new Hierarchy(graph, { object: (id) => graph.object(id), info: (info) => info });
}

/** Adds a deposit's objects to its collection, except parts that are members through a whole. */
export async function depositObjects(
  { graph, mode }: BatchContext,
  spec: string,
  entries: readonly EntryContext[],
): Promise<void> {
  if (mode === 'delete') throw new InputError('mode delete deposits nothing into a collection');
  const named = new Set(entries.flatMap(({ namedObjects }) => [...namedObjects]));
  const hierarchy = unfilteredHierarchy(graph);
  for (const id of named) {
    const [object, wholes] = [await graph.object(id), await hierarchy.wholesOf(id)];
    if (!object || wholes.some((whole) => named.has(whole.id))) continue;
    if ([object, ...wholes].flatMap(namedByObject).includes(spec)) continue;
    graph.putObject({ ...object, info: mergeInfo(object.info, membershipInfo(spec, true)) });
  }
}

/** Only uploads face templates and review: a harvest must never lose an item to a template. */
function isUpload({ entry }: EntryContext): boolean {
  return !entry.origin && entry.source === undefined;
}

function isHousekeeping({ entry }: EntryContext): boolean {
  const kinds = ['delete', 'doi', 'lapse'];
  return !entry.record && entry.operations.every(({ op }) => kinds.includes(op));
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
function affectsParts({ before, after }: Change<StoredObject>): boolean {
  if (!before) return false;
  if (before.deleted || !isDeepStrictEqual(namedByObject(before), namedByObject(after)))
    return true;
  return Object.entries(before.info).some(([namespace, keys]) =>
    Object.keys(keys).some((key) => storedValues(after, `${namespace}.${key}`).length === 0),
  );
}

/** The objects to check. An untouched part may break a newer template, and must block nothing. */
async function touchedObjects(graph: Graph, changes: GraphChanges): Promise<Set<number>> {
  const relations = changes.relations.flatMap(({ before, after }) => after ?? before ?? []);
  const affected = [
    ...changes.objects.filter(affectsParts).map(({ after }) => after.id),
    ...relations.filter(({ type }) => type === PART_OF).map(({ from }) => from.objectId),
  ];
  const ids = new Set([
    ...changes.objects.map(({ after }) => after.id),
    ...relations.map(({ from }) => from.objectId),
    ...(await withRelatives(graph, affected, 'parts')),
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

function lineOf(entries: readonly EntryContext[], id: number): number | undefined {
  const context = entries.find(({ namedObjects }) => namedObjects.has(id));
  const declaration = context?.entry.operations.find((one) => {
    const name = one.op === 'object' ? one.tmp : one.op === 'document' ? one.objectTmp : undefined;
    return name !== undefined && context.objectNames.get(name) === id;
  });
  return declaration?.line ?? context?.entry.line;
}

/** Checks these objects against their templates, and gives the specs of their collections. */
async function checkTemplates(
  { graph, collections, library }: BatchContext,
  entries: readonly EntryContext[],
  ids: Iterable<number>,
): Promise<string[]> {
  const hierarchy = unfilteredHierarchy(graph);
  const allSpecs: string[] = [];
  const untemplated: StoredObject[] = [];
  const broken: (readonly [id: number, message: string])[] = [];
  for (const id of ids) {
    const object = await graph.object(id);
    if (!object || object.deleted || object.origin) continue;
    const wholes = await hierarchy.wholesOf(id);
    const specs = collectionsOfObject(collections, object, wholes);
    allSpecs.push(...specs);
    const templates = templatesFor(collections, specs, object.type);
    if (templates.length === 0) {
      if (collections.types.has(object.type) && !library.objectTypes.has(object.type))
        untemplated.push(object);
      continue;
    }
    const relations = await outgoing(graph, id);
    const faults = templateFaults(templates, { object, wholes, relations });
    const what = `the ${object.type} "${object.name}" breaks the template of ${specs.join(', ')}`;
    if (faults.length > 0) broken.push([id, `${what}: ${faults.join('; ')}`]);
  }
  if (untemplated[0]) {
    const { id, type, name } = untemplated[0];
    const message = `"${name}" is in no collection that has a template for the type ${type}`;
    entries[0]?.warn(message, lineOf(entries, id));
  }
  if (!broken[0]) return allSpecs;
  const messages = broken.slice(0, MAX_OBJECTS_NAMED).map(([, message]) => message);
  if (broken.length > messages.length) messages.push(`and ${broken.length - messages.length} more`);
  throw new InputError(messages.join('\n'), lineOf(entries, broken[0][0]));
}

/** The changed records, and those whose objects changed: a new file needs review too. */
async function touchedRecords(graph: Graph, changes: GraphChanges): Promise<StoredRecord[]> {
  const records = changes.records.map(({ after }) => after);
  for (const { after } of changes.objects) records.push(...(await graph.recordsUsing(after.id)));
  return records.filter(({ deleted }) => !deleted);
}

/** Checks that a unit's collections exist and their templates are met, and whether to hold it. */
export async function checkDeposit(
  batch: BatchContext,
  entries: readonly EntryContext[],
  changes: GraphChanges,
): Promise<void> {
  const { graph, collections } = batch;
  if (!entries.some(isUpload)) {
    if (changes.objects.some((change) => newlyNamed(change, namedByObject).length > 0))
      throw new InputError('a harvested file cannot name a collection');
    return;
  }
  checkNames(collections, changes);
  if (collections.bySpec.size === 0 || entries.every(isHousekeeping)) return;
  const allSpecs = await checkTemplates(batch, entries, await touchedObjects(graph, changes));
  if (batch.accepted || batch.direct || !collections.hasReview) return;
  for (const record of await touchedRecords(graph, changes))
    allSpecs.push(...collectionsOfRecord(collections, record));
  const reviewed = collectionsNamed(collections, allSpecs).find(({ review }) => review);
  if (reviewed) throw new ReviewRequired(`deposits into ${reviewed.spec} wait for a reviewer`);
}
