import type { Knex } from 'knex';
import { chunks } from '../lib/plain-data.js';

/** A connection or a transaction. Outside this folder it is only passed along. */
export type Sql = Knex;

export type Value = string | number | Buffer | null;

/** Below what SQLite and PostgreSQL each allow in one statement. */
export const MAX_PARAMETERS = 30_000;

export function isPostgres(sql: Sql): boolean {
  return (sql.client as Knex.Client).dialect === 'postgresql';
}

export async function select<Row>(
  sql: Sql,
  text: string,
  bindings: readonly Value[] = [],
): Promise<Row[]> {
  const result = (await sql.raw(text, bindings)) as Row[] | { rows: Row[] };
  return Array.isArray(result) ? result : result.rows;
}

/** Runs a query for one number. */
export async function selectCount(sql: Sql, text: string, bindings?: Value[]): Promise<number> {
  const [row = {}] = await select<Record<string, number>>(sql, text, bindings);
  return Object.values(row)[0] ?? 0;
}

// Binding a parameter costs more than storing a short value, so SQLite gets a list as one JSON
// text.

/** Runs a statement in which `(...)` stands for the list, and gives the rows of all its runs. `after` are the values of any `?` behind it. */
export async function forList<Row>(
  sql: Sql,
  text: string,
  list: readonly (string | number)[],
  after: readonly Value[] = [],
): Promise<Row[]> {
  const rows: Row[][] = [];
  const uses = text.split('(...)');
  for (const part of chunks(list, Math.floor(MAX_PARAMETERS / uses.length))) {
    const [members, values] = isPostgres(sql)
      ? [`(${'?,'.repeat(part.length - 1)}?)`, part]
      : ['(select value from json_each(?))', [JSON.stringify(part)]];
    const bindings = uses.slice(1).flatMap(() => values);
    rows.push(await select<Row>(sql, uses.join(members), [...bindings, ...after]));
  }
  return rows.flat();
}

/** Deletes the rows whose two `columns` equal one of the pairs. */
export async function deletePairs(
  sql: Sql,
  table: string,
  columns: readonly [text: string, number: string],
  pairs: readonly (readonly [string, number])[],
): Promise<void> {
  // A chain of ORs is the one form for which both databases use the primary key.
  const pair = `(${columns[0]} = ? and ${columns[1]} = ?)`;
  for (const part of chunks(pairs, 200)) {
    await sql.raw(`delete from ${table} where ${part.map(() => pair).join(' or ')}`, part.flat());
  }
}
