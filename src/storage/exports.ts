import type { Knex } from 'knex';
import { chunks } from '../lib/plain-data.js';
import { keyRange } from '../model/match-keys.js';
import { NO_ITEM } from './match-keys.js';
import type { Sql } from './sql.js';

// What `sheaf export` reads. Nothing here writes.

export interface ListFilter {
  /** An item must be, or have been, in all of them. The first one's index is walked. */
  readonly sets: readonly string[];
  /** Inclusive, in seconds. */
  readonly from?: number;
  readonly until?: number;
}

/** An item's place in the lists. `StoredItem` says what the keys mean. */
export interface ListRow {
  readonly id: number;
  readonly seq: number;
  readonly datestamp: number;
  readonly deleted: boolean;
  readonly sets: readonly string[];
  readonly optionalFormats: readonly string[];
  /** Of its renderings together. */
  readonly size: number;
}

interface Row extends Pick<ListRow, 'id' | 'seq' | 'datestamp' | 'size'> {
  deleted: number;
  sets: string;
  optional_formats: string;
}

const AT_ONCE = 250;
const COLUMNS = ['id', 'seq', 'datestamp', 'deleted', 'sets', 'optional_formats', 'size'].map(
  (name) => `i.${name}`,
);

const words = (text: string): string[] => text.split(' ').filter(Boolean);

function fromRow({ id, seq, datestamp, size, ...row }: Row): ListRow {
  const [sets, optionalFormats] = [words(row.sets), words(row.optional_formats)];
  return { id, seq, datestamp, size, deleted: row.deleted === 1, sets, optionalFormats };
}

/** The row that puts the item `i` into a set's list. */
function membership(sql: Sql, spec: string): Knex.QueryBuilder {
  return sql('set_members as s').where('s.spec', spec).where('s.seq', sql.ref('i.seq'));
}

/** Datestamps rise with positions, so a window of time is a range of positions. */
async function positions(
  sql: Sql,
  { from = 0, until = Number.MAX_SAFE_INTEGER }: ListFilter,
): Promise<number[]> {
  const end = (order: 'asc' | 'desc'): Promise<number[]> =>
    sql('items')
      .whereBetween('datestamp', [from, until])
      .orderBy('datestamp', order)
      .orderBy('seq', order)
      .limit(1)
      .pluck('seq');
  return [...(await end('asc')), ...(await end('desc'))];
}

/** In the order of changes, a few at a time, with those that are deleted or have left a set. */
export async function* listRows(sql: Sql, filter: ListFilter): AsyncGenerator<ListRow[]> {
  const [first, last] = await positions(sql, filter);
  if (first === undefined || last === undefined) return;
  const [walked, ...others] = filter.sets;
  const seq = walked === undefined ? 'i.seq' : 'm.seq';
  for (let next = first; ;) {
    const query: Knex.QueryBuilder =
      walked === undefined
        ? sql('items as i')
        : sql('set_members as m').join('items as i', 'i.id', 'm.item').where('m.spec', walked);
    for (const spec of others) void query.whereExists(membership(sql, spec));
    const page = query.select(COLUMNS).whereBetween(seq, [next, last]).orderBy(seq).limit(AT_ONCE);
    const rows = (await page) as Row[];
    const end = rows.at(-1);
    if (!end) return;
    yield rows.map(fromRow);
    next = end.seq + 1;
  }
}

/** By item number. An object that the public never saw has no row. */
export async function loadListRows(
  sql: Sql,
  ids: readonly number[],
): Promise<Map<number, ListRow>> {
  const found = new Map<number, ListRow>();
  for (const part of chunks(ids, AT_ONCE)) {
    for (const row of (await sql('items as i').select(COLUMNS).whereIn('i.id', part)) as Row[])
      found.set(row.id, fromRow(row));
  }
  return found;
}

/** The pieces of an item's `record`, with the placeholders of src/publish/stored-form.ts. */
export interface StoredPieces {
  readonly id: number;
  readonly header: string;
  readonly about: string;
  /** Null when the item lacks the format. */
  readonly body: string | null;
}

export async function loadPieces(
  sql: Sql,
  ids: readonly number[],
  prefix: string,
): Promise<Map<number, StoredPieces>> {
  const body = sql('renderings').select('body').where({ prefix }).where('item', sql.ref('i.id'));
  const rows = (await sql('items as i')
    .select('i.id', 'i.header', 'i.about', body.as('body'))
    .whereIn('i.id', ids)) as StoredPieces[];
  return new Map(rows.map((row) => [row.id, row]));
}

/** Walks the match keys of one source, or of all, that a query with the column `k.name` finds. */
async function* keysOf(
  source: string | undefined,
  query: Knex.QueryBuilder,
): AsyncGenerator<string[]> {
  // The key of every harvested item starts with `@`, and `A` is the character after that.
  const [start, end] = source === undefined ? ['@', 'A'] : keyRange(source);
  for (let after = start; ;) {
    const page = query.clone().where('k.name', '>', after).where('k.name', '<', end);
    const rows = (await page.distinct('k.name').orderBy('k.name').limit(AT_ONCE)) as {
      name: string;
    }[];
    const last = rows.at(-1);
    if (!last) return;
    yield rows.map(({ name }) => name);
    after = last.name;
  }
}

/**
 * The keys of originals that came within the filter's dates, and that the list of the set `listed`
 * does not lead to: they have no record, or came without changing it. With sets in the filter, they
 * need a record in those.
 */
export function keysBesideList(
  sql: Sql,
  source: string | undefined,
  listed: string,
  { sets, from = 0, until = Number.MAX_SAFE_INTEGER }: ListFilter,
): AsyncGenerator<string[]> {
  const itemIn = (member: Knex.QueryBuilder): Knex.QueryBuilder =>
    sql('match_keys as own')
      .join('items as i', 'i.id', 'own.item')
      .where('own.name', sql.ref('k.name'))
      .whereExists(member);
  const query = sql('originals as k')
    .whereBetween('k.harvested', [from, until])
    .whereNotExists(itemIn(membership(sql, listed)).where('i.datestamp', '>=', from));
  for (const spec of sets)
    void query.whereExists(itemIn(membership(sql, spec).where('s.departed', 0)));
  return keysOf(source, query);
}

/** The keys of items that a source deleted, and that never had a record here. */
export function keysOfUnseenDeletions(
  sql: Sql,
  source: string | undefined,
): AsyncGenerator<string[]> {
  const sameKey = (table: string): Knex.QueryBuilder =>
    sql(`${table} as other`).where('other.name', sql.ref('k.name'));
  const query = sql('match_keys as k')
    .where('k.item', NO_ITEM)
    .whereNotExists(sameKey('originals'))
    .whereNotExists(sameKey('match_keys').whereNot('other.item', NO_ITEM));
  return keysOf(source, query);
}
