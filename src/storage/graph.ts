import {
  itemNumber,
  itemOfNumber,
  type Relation,
  type StoredObject,
  type StoredRecord,
} from '../model/graph.js';
import { objectKeys, recordKeys } from '../model/match-keys.js';
import { LookupIndex, IdentityMap, type Undo } from './identity-map.js';
import { loadKeys, NO_ITEM, saveKeys, type KeyRow } from './match-keys.js';
import { loadObjects, saveObjects } from './objects.js';
import { loadRecords, loadUses, saveRecords, saveRevisions, type Change } from './records.js';
import { loadRelations, loadRelationsOf, saveRelations } from './relations.js';
import type { Sql } from './sql.js';

export interface GraphChanges {
  readonly records: readonly Change<StoredRecord>[];
  readonly objects: readonly Change<StoredObject>[];
  readonly relations: readonly Change<Relation | undefined>[];
}

/** A key that more items share chooses none of them, and to weigh them all would take quadratic time. */
const ITEMS_PER_KEY = 50;

/**
 * The records, objects and relations that one transaction works on. The `load…` methods read many
 * at once, and anything else is read on demand. Changes stay in memory, where they can be undone,
 * until `save` writes them together.
 */
export class Graph {
  private readonly journal: Undo[] = [];
  private readonly records = new IdentityMap<StoredRecord>(this.journal);
  private readonly objects = new IdentityMap<StoredObject>(this.journal);
  private readonly relations = new IdentityMap<Relation>(this.journal);
  private readonly itemsByKey = new LookupIndex<string>();
  private readonly recordsByObject = new LookupIndex<number>();
  private readonly relationsByObject = new LookupIndex<number>();
  private readonly keysByRecord = new Map<StoredRecord, string[]>();
  private readonly deletedUnseen: string[] = [];

  constructor(readonly sql: Sql) {}

  /** The number of records and objects in memory. */
  get size(): number {
    return this.records.size + this.objects.size;
  }

  async loadRecords(ids: Iterable<number>): Promise<void> {
    await this.records.load(ids, (missing) => loadRecords(this.sql, missing));
  }

  async loadObjects(ids: Iterable<number>): Promise<void> {
    await this.objects.load(ids, (missing) => loadObjects(this.sql, missing));
  }

  /** Loads the items that have these keys. */
  async loadMatches(keys: Iterable<string>): Promise<void> {
    const rows = await loadKeys(this.sql, this.itemsByKey.claimUnread(keys));
    const items = rows
      .filter(({ name, item }) => this.indexKey(name, item) && item !== NO_ITEM)
      .map(({ item }) => itemOfNumber(item));
    await this.loadRecords(items.filter(({ kind }) => kind === 'record').map(({ id }) => id));
    await this.loadObjects(items.filter(({ kind }) => kind === 'object').map(({ id }) => id));
  }

  /** Loads the records that these objects are attached to. */
  async loadUses(objectIds: Iterable<number>): Promise<void> {
    const uses = await loadUses(this.sql, this.recordsByObject.claimUnread(objectIds));
    for (const use of uses) this.recordsByObject.add(use.object_id, use.record_id);
    await this.loadRecords(uses.map((use) => use.record_id));
  }

  async loadRelationsOf(objectIds: Iterable<number>): Promise<void> {
    const unread = this.relationsByObject.claimUnread(objectIds);
    for (const relation of await loadRelationsOf(this.sql, unread)) {
      this.relations.remember(relation.id, relation);
      this.indexRelation(relation);
    }
  }

  async record(id: number): Promise<StoredRecord | undefined> {
    if (!this.records.knows(id)) await this.loadRecords([id]);
    return this.records.get(id);
  }

  async object(id: number): Promise<StoredObject | undefined> {
    if (!this.objects.knows(id)) await this.loadObjects([id]);
    return this.objects.get(id);
  }

  async relation(id: number): Promise<Relation | undefined> {
    await this.relations.load([id], (missing) => loadRelations(this.sql, missing));
    return this.relations.get(id);
  }

  /** Deleted records too, lowest number first, as in the look-ups below. */
  async recordsUsing(objectId: number): Promise<StoredRecord[]> {
    if (!this.recordsByObject.isRead(objectId)) await this.loadUses([objectId]);
    return this.records
      .among(this.recordsByObject.get(objectId))
      .filter((record) => record.attachments.some((one) => one.objectId === objectId));
  }

  async relationsOf(objectId: number): Promise<Relation[]> {
    if (!this.relationsByObject.isRead(objectId)) await this.loadRelationsOf([objectId]);
    return this.relations.among(this.relationsByObject.get(objectId));
  }

  recordsWithKey(key: string): Promise<StoredRecord[]> {
    return this.recordsWithKeys([key]);
  }

  /** Each record once, in the order of the keys. */
  async recordsWithKeys(keys: readonly string[]): Promise<StoredRecord[]> {
    if (!keys.every((key) => this.itemsByKey.isRead(key))) await this.loadMatches(keys);
    const found: StoredRecord[] = [];
    for (const key of keys) {
      for (const record of this.records.among(this.knownIds(key, 'record')))
        if (!found.includes(record) && this.keysOf(record).includes(key)) found.push(record);
    }
    return found;
  }

  /** The record's match keys, which are worked out once. */
  keysOf(record: StoredRecord): string[] {
    let keys = this.keysByRecord.get(record);
    if (!keys) this.keysByRecord.set(record, (keys = recordKeys(record)));
    return keys;
  }

  async objectWithKey(key: string): Promise<StoredObject | undefined> {
    if (!this.itemsByKey.isRead(key)) await this.loadMatches([key]);
    const objects = this.objects.among(this.knownIds(key, 'object'));
    return objects.find((object) => objectKeys(object).includes(key));
  }

  /** Notes that a source deleted an item that was never harvested. False if already noted. */
  async noteUnseenDeletion(key: string): Promise<boolean> {
    await this.loadMatches([key]);
    if (this.itemsByKey.get(key).includes(NO_ITEM)) return false;
    this.itemsByKey.add(key, NO_ITEM);
    this.deletedUnseen.push(key);
    return true;
  }

  putRecord(record: StoredRecord): void {
    this.records.put(record.id, record);
    const item = itemNumber({ kind: 'record', id: record.id });
    for (const key of this.keysOf(record)) this.indexKey(key, item);
    for (const { objectId } of record.attachments) this.recordsByObject.add(objectId, record.id);
  }

  putObject(object: StoredObject): void {
    if (!this.objects.stored(object.id)) {
      // No stored row can point at a new object, so there is nothing to read for it.
      this.recordsByObject.claimUnread([object.id]);
      this.relationsByObject.claimUnread([object.id]);
    }
    this.objects.put(object.id, object);
    const item = itemNumber({ kind: 'object', id: object.id });
    for (const key of objectKeys(object)) this.itemsByKey.add(key, item);
  }

  putRelation(relation: Relation): void {
    this.relations.put(relation.id, relation);
    this.indexRelation(relation);
  }

  removeRelation(id: number): void {
    this.relations.put(id, undefined);
  }

  /** A position in the journal, for `undoTo` and `changes`. */
  savepoint(): number {
    return this.journal.length;
  }

  undoTo(savepoint: number): void {
    for (const { map, id, previous } of this.journal.splice(savepoint).reverse())
      map.restore(id, previous);
  }

  changes(since = 0): GraphChanges {
    return {
      records: this.records.changes(since) as Change<StoredRecord>[],
      objects: this.objects.changes(since) as Change<StoredObject>[],
      relations: this.relations.changes(since),
    };
  }

  async save({ records, objects, relations }: GraphChanges): Promise<void> {
    const removed: KeyRow[] = [];
    const added = this.deletedUnseen.map((key): KeyRow => [key, NO_ITEM]);
    const rekey = (item: number, before: string[], after: string[]): void => {
      for (const key of before) if (!after.includes(key)) removed.push([key, item]);
      for (const key of after) if (!before.includes(key)) added.push([key, item]);
    };
    for (const { before, after } of records) {
      const item = itemNumber({ kind: 'record', id: after.id });
      rekey(item, before ? this.keysOf(before) : [], this.keysOf(after));
    }
    for (const { before, after } of objects) {
      const item = itemNumber({ kind: 'object', id: after.id });
      rekey(item, before ? objectKeys(before) : [], objectKeys(after));
    }
    await saveRecords(this.sql, records);
    await saveRevisions(this.sql, this.earlierRevisions());
    await saveObjects(this.sql, objects);
    await saveRelations(this.sql, relations);
    await saveKeys(this.sql, removed, added);
  }

  /** One state for each revision that is no longer the latest, also one that was never saved. */
  private earlierRevisions(): StoredRecord[] {
    const states = new Map<string, StoredRecord>();
    for (const state of this.records.replaced()) {
      if (state.revision !== this.records.get(state.id)?.revision)
        states.set(`${state.id} ${state.revision}`, state);
    }
    return [...states.values()];
  }

  private indexKey(key: string, item: number): boolean {
    return this.itemsByKey.addUpTo(ITEMS_PER_KEY, key, item);
  }

  private indexRelation({ id, from, to }: Relation): void {
    this.relationsByObject.add(from.objectId, id);
    this.relationsByObject.add(to.objectId, id);
  }

  private knownIds(key: string, kind: 'record' | 'object'): number[] {
    const items = this.itemsByKey.get(key).map(itemOfNumber);
    return items.filter((item) => item.kind === kind).map((item) => item.id);
  }
}
