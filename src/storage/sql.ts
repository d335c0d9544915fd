import type { Knex } from 'knex';

/** A connection or a transaction. Outside this folder it is only passed along. */
export type Sql = Knex;

export type Value = string | number | null;

/** Below what SQLite and PostgreSQL each allow in one statement. */
const MOST_PARAMETERS = 30_000;

export function isPostgres(sql: Sql): boolean {
  return (sql.client as Knex.Client).dialect === 'postgresql';
}

export function chunks<T>(list: readonly T[], size: number): T[][] {
  const result: T[][] = [];
  for (let at = 0; at < list.length; at += size) result.push(list.slice(at, at + size));
  return result;
}

export async function select<Row>(
  sql: Sql,
  text: string,
  bindings: readonly Value[] = [],
): Promise<Row[]> {
  const result = (await sql.raw(text, bindings)) as Row[] | { rows: Row[] };
  return Array.isArray(result) ? result : result.rows;
}

// Each parameter costs more than storing a short value does, so SQLite gets a list as one JSON text.

/** Runs a statement in which `(...)` stands for the list, and gives the rows of all its runs. */
export async function forList<Row>(
  sql: Sql,
  text: string,
  list: readonly (string | number)[],
): Promise<Row[]> {
  const rows: Row[][] = [];
  const uses = text.split('(...)');
  for (const part of chunks(list, Math.floor(MOST_PARAMETERS / uses.length))) {
    const [members, values] = isPostgres(sql)
      ? [`(${'?,'.repeat(part.length - 1)}?)`, part]
      : ['(select value from json_each(?))', [JSON.stringify(part)]];
    const bindings = uses.slice(1).flatMap(() => values);
    rows.push(await select<Row>(sql, uses.join(members), bindings));
  }
  return rows.flat();
}

/**
 * Inserts many rows of long texts into `table(columns)`. knex's own multi-row insert is a compound
 * SELECT on SQLite, which is several times slower and ends at 500 rows.
 */
export async function insertLongRows(
  sql: Sql,
  target: string,
  rows: readonly (readonly Value[])[],
  onConflict = '',
): Promise<void> {
  const width = rows[0]?.length ?? 1;
  const tuple = `(${'?,'.repeat(width - 1)}?)`;
  for (const part of chunks(rows, Math.floor(MOST_PARAMETERS / width))) {
    const tuples = `${tuple},`.repeat(part.length - 1) + tuple;
    await sql.raw(`insert into ${target} values ${tuples} ${onConflict}`, part.flat());
  }
}

/** The same, for rows of short values. */
export async function insertRows(
  sql: Sql,
  target: string,
  rows: readonly (readonly Value[])[],
  onConflict = '',
): Promise<void> {
  if (isPostgres(sql)) return insertLongRows(sql, target, rows, onConflict);
  const columns = rows[0]?.map((_, at) => `value ->> ${at}`).join();
  // Without a `where`, SQLite would read `on conflict` as the start of a join.
  const text = `insert into ${target} select ${columns} from jsonb_each(?) where true ${onConflict}`;
  for (const part of chunks(rows, MOST_PARAMETERS)) await sql.raw(text, [JSON.stringify(part)]);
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
