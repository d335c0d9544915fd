import { isPostgres, select, type Sql } from './sql.js';
import { emptyTable, listTables, RESTORING_TABLE } from './tables.js';

// A restore takes many transactions. A table marks the database from the first to the last, and
// nothing else opens a marked database.

/** The name of the restore that has begun and not ended. */
export async function restoreInProgress(sql: Sql): Promise<string | undefined> {
  if (!(await sql.schema.hasTable(RESTORING_TABLE))) return undefined;
  return (await select<{ owner: string }>(sql, `select owner from ${RESTORING_TABLE}`))[0]?.owner;
}

/** Marks the database, and clears what an earlier restore left. The clock stays: it is the lock. */
export async function beginRestore(sql: Sql, owner: string): Promise<void> {
  await sql.raw(`drop table if exists ${RESTORING_TABLE}`);
  await sql.raw(`create table ${RESTORING_TABLE} (owner text not null)`);
  await sql(RESTORING_TABLE).insert({ owner });
  for (const { name } of await listTables(sql)) if (name !== 'clock') await emptyTable(sql, name);
  await emptyTable(sql, 'search');
}

export async function endRestore(sql: Sql): Promise<void> {
  await sql.raw(`drop table ${RESTORING_TABLE}`);
}

/** PostgreSQL plans badly for tables that it has never looked at. */
export async function analyse(sql: Sql): Promise<void> {
  if (!isPostgres(sql)) return;
  for (const { name } of await listTables(sql)) await sql.raw('analyze ??', [name]);
}
