import { isDeepStrictEqual } from 'node:util';
import type { Change } from './records.js';

export interface Undo {
  readonly map: { restore(id: number, previous: unknown): void };
  readonly id: number;
  readonly previous: unknown;
}

/** Immutable values by id, both as stored and as changed. `undefined` means "does not exist". */
export class IdentityMap<T extends { readonly id: number }> {
  private readonly asStored = new Map<number, T | undefined>();
  private readonly current = new Map<number, T | undefined>();

  constructor(private readonly journal: Undo[]) {}

  get size(): number {
    return this.current.size;
  }

  knows(id: number): boolean {
    return this.current.has(id);
  }

  get(id: number): T | undefined {
    return this.current.get(id);
  }

  stored(id: number): T | undefined {
    return this.asStored.get(id);
  }

  among(ids: readonly number[]): T[] {
    const values = ids.map((id) => this.current.get(id)).filter((value) => value !== undefined);
    return values.length > 1 ? values.sort((a, b) => a.id - b.id) : values;
  }

  remember(id: number, stored: T | undefined): void {
    if (this.knows(id)) return;
    this.asStored.set(id, stored);
    this.current.set(id, stored);
  }

  async load(ids: Iterable<number>, read: (missing: number[]) => Promise<T[]>): Promise<void> {
    const missing = [...new Set(ids)].filter((id) => !this.knows(id));
    if (missing.length === 0) return;
    for (const value of await read(missing)) this.remember(value.id, value);
    for (const id of missing) this.remember(id, undefined);
  }

  put(id: number, value: T | undefined): void {
    const previous = this.current.get(id);
    if (isDeepStrictEqual(previous, value)) return;
    this.journal.push({ map: this, id, previous });
    this.current.set(id, value);
  }

  restore(id: number, previous: unknown): void {
    this.current.set(id, previous as T | undefined);
  }

  changes(since: number): Change<T | undefined>[] {
    if (this.current.size === 0) return [];
    const earliest = new Map<number, T | undefined>();
    for (const { map, id, previous } of this.journal.slice(since)) {
      if (map === this && !earliest.has(id)) earliest.set(id, previous as T | undefined);
    }
    const changes: Change<T | undefined>[] = [];
    earliest.forEach((before, id) => {
      const after = this.current.get(id);
      if (!isDeepStrictEqual(before, after)) changes.push({ before, after });
    });
    return changes;
  }

  /** Every value that a later one has replaced, oldest first. */
  replaced(): T[] {
    const values: T[] = [];
    for (const { map, previous } of this.journal)
      if (map === this && previous) values.push(previous as T);
    return values;
  }
}

/** An index that only grows, so an undo need not touch it. Callers must check each hit. */
export class LookupIndex<Key> {
  private readonly read = new Set<Key>();
  private readonly numbers = new Map<Key, number[]>();

  isRead(key: Key): boolean {
    return this.read.has(key);
  }

  /** Marks the keys as read, and returns the new ones, whose rows the caller must load and add. */
  claimUnread(keys: Iterable<Key>): Key[] {
    const unread: Key[] = [];
    for (const key of keys) {
      if (!this.read.has(key)) unread.push(key);
      this.read.add(key);
    }
    return unread;
  }

  add(key: Key, number: number): void {
    const numbers = this.numbers.get(key);
    if (!numbers) this.numbers.set(key, [number]);
    else if (numbers.at(-1) !== number) numbers.push(number);
  }

  /** Says whether the number is in the index now. It is not if the key has `limit` others. */
  addUpTo(limit: number, key: Key, number: number): boolean {
    const numbers = this.numbers.get(key);
    if (numbers?.includes(number)) return true;
    if (numbers && numbers.length >= limit) return false;
    this.add(key, number);
    return true;
  }

  get(key: Key): number[] {
    const numbers = this.numbers.get(key);
    return numbers ? [...new Set(numbers)] : [];
  }
}
