import type { Library } from '../../core/library.js';
import { InputError, type Warn } from '../../lib/errors.js';
import { MAX_ID, ownItem } from '../../model/addresses.js';
import type { EndRef, Entry, Mode, ObjectRef, VersionRef } from '../../model/changes.js';
import type { Collections } from '../../model/collections.js';
import type { RelationEnd, StoredObject, StoredRecord } from '../../model/graph.js';
import { fingerprintKey, originKey, type Scheme } from '../../model/match-keys.js';
import { requireVersion } from '../../model/versions.js';
import type { Counters } from '../../storage/clock.js';
import type { Transaction } from '../../storage/database.js';
import type { Graph } from '../../storage/graph.js';

/** How a batch is to be applied. */
export interface Rules {
  readonly mode: Mode;
  /** Accepted by a reviewer, so it may overwrite in `insert`, be stale, or have keys in doubt. */
  readonly accepted?: boolean;
  /** Every unit that would change something waits for review. */
  readonly hold?: boolean;
  /** Built by Sheaf itself, as for `sheaf delete`, so no collection holds it for review. */
  readonly direct?: boolean;
  /** The spec of the collection that its records and objects are deposited into. */
  readonly collection?: string;
  /** For a harvest: the kinds of match key by which a record is matched with stored ones. */
  readonly match?: readonly Scheme[];
}

export interface BatchContext extends Rules, Pick<Transaction, 'stamp' | 'counters'> {
  readonly library: Library;
  readonly graph: Graph;
  readonly collections: Collections;
}

/** The state that an entry's operations share. */
export interface EntryContext extends BatchContext {
  readonly entry: Entry;
  /** What the unit's `TMP:` names stand for. */
  readonly objectNames: Map<string, number>;
  readonly versionNames: Map<string, RelationEnd>;
  /** The objects and relations that the entry named. */
  readonly namedObjects: Set<number>;
  readonly namedRelations: Set<number>;
  readonly warn: Warn;
  /** The keys of the harvested items that the entry's batch deletes. */
  readonly leaving?: ReadonlySet<string>;
  recordId?: number;
}

/** Takes the next number, or `wanted`. Later numbers are higher than either. */
export function takeNumber(
  counters: Counters,
  kind: 'record' | 'object' | 'relation',
  wanted?: number,
): number {
  const number = wanted ?? counters[kind] + 1;
  if (number > MAX_ID) throw new InputError(`there are no ${kind} numbers left`);
  counters[kind] = Math.max(counters[kind], number);
  return number;
}

export function sourceOf({ entry }: EntryContext): string | undefined {
  return entry.origin?.source ?? entry.source;
}

export async function entryRecord({ graph, recordId }: EntryContext): Promise<StoredRecord> {
  const record = recordId === undefined ? undefined : await graph.record(recordId);
  if (!record) throw new InputError('this needs a record, and the input names none');
  return record;
}

export function declareNames(
  context: EntryContext,
  objectId: number,
  names: { object?: string; version?: string },
  version?: number,
): void {
  const declare = <T>(known: Map<string, T>, name: string | undefined, value: T): void => {
    if (name === undefined) return;
    if (known.has(name)) context.warn(`TMP:${name} is declared again; its first meaning stays`);
    else known.set(name, value);
  };
  declare(context.objectNames, names.object, objectId);
  if (version !== undefined) declare(context.versionNames, names.version, { objectId, version });
}

/** The object of an OAI identifier. For a harvest, only one that came from the same source. */
export function objectByIdentifier(
  { graph, library }: Pick<EntryContext, 'graph' | 'library'>,
  identifier: string,
  source?: string,
): Promise<StoredObject | undefined> {
  if (source !== undefined) return graph.objectWithKey(originKey(source, identifier));
  const own = ownItem(library.site.namespace, identifier);
  return own?.kind === 'object'
    ? graph.object(own.id)
    : graph.objectWithKey(fingerprintKey(identifier));
}

export async function findObject(
  context: EntryContext,
  ref: ObjectRef,
): Promise<StoredObject | undefined> {
  const { graph, entry } = context;
  if (ref.by === 'identifier')
    return objectByIdentifier(context, ref.identifier, entry.origin?.source);
  if (entry.origin && ref.by !== 'tmp')
    throw new InputError('a harvested record cannot name a stored object');
  const id =
    ref.by === 'id'
      ? ref.id
      : ref.by === 'tmp'
        ? context.objectNames.get(ref.name)
        : (await entryRecord(context)).attachments.find(({ name }) => name === ref.name)?.objectId;
  return id === undefined ? undefined : graph.object(id);
}

export async function requireObject(context: EntryContext, ref: ObjectRef): Promise<StoredObject> {
  const object = await findObject(context, ref);
  if (object) return object;
  if (ref.by === 'tmp') throw new InputError(`TMP:${ref.name} names no object`);
  if (ref.by === 'name') throw new InputError(`the record has no document named "${ref.name}"`);
  throw new InputError(`there is no object ${ref.by === 'id' ? ref.id : ref.identifier}`);
}

export function versionNumber(
  context: EntryContext,
  object: StoredObject,
  ref: VersionRef | undefined,
): number {
  if (typeof ref !== 'object') return requireVersion(object, ref).number;
  const named = context.versionNames.get(ref.tmp);
  if (named?.objectId !== object.id)
    throw new InputError(`TMP:${ref.tmp} names no version of "${object.name}"`);
  return requireVersion(object, named.version).number;
}

export async function requireEnd(context: EntryContext, ref: EndRef): Promise<RelationEnd> {
  const object = await requireObject(context, ref.object);
  return { objectId: object.id, version: versionNumber(context, object, ref.version) };
}
