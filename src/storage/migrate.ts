import type { Knex } from 'knex';
import { StorageError } from '../lib/errors.js';
import * as first from './migrations/0001-first.js';
import * as originals from './migrations/0002-originals.js';
import * as normalKeys from './migrations/0003-normal-keys.js';
import { isPostgres, select, type Sql } from './sql.js';

/** In order. A released migration never changes: a new one follows it. */
const MIGRATIONS = new Map<string, Knex.Migration>([
  ['0001-first', first],
  ['0002-originals', originals],
  ['0003-normal-keys', normalKeys],
]);

export const MIGRATION_NAMES: readonly string[] = [...MIGRATIONS.keys()];

export const MIGRATION_TABLE = 'migrations';
/** Any number that other users of the database are unlikely to lock. */
const POSTGRES_LOCK = 0x5ea0f;

const source: Knex.MigrationSource<[string, Knex.Migration]> = {
  getMigrations: async () => [...MIGRATIONS],
  getMigrationName: ([name]) => name,
  getMigration: async ([, migration]) => migration,
};

/** Throws for a database of a newer release. */
export async function isCurrent(sql: Sql): Promise<boolean> {
  if (!(await sql.schema.hasTable(MIGRATION_TABLE))) return false;
  const applied = await select<{ name: string }>(sql, `select name from ${MIGRATION_TABLE}`);
  const unknown = applied.find(({ name }) => !MIGRATIONS.has(name));
  if (unknown) {
    throw new StorageError(
      `the database is from a newer release of Sheaf (it has the migration ${unknown.name}) ` +
        'and was left untouched; upgrade Sheaf to open it',
    );
  }
  return applied.length === MIGRATIONS.size;
}

/** Runs in one transaction, so processes may start together and a killed one changes nothing. */
export async function migrate(writer: Sql): Promise<void> {
  if (await isCurrent(writer)) return;
  await writer.transaction(async (sql) => {
    // SQLite takes its lock at the first write.
    if (isPostgres(sql)) await sql.raw('select pg_advisory_xact_lock(?)', [POSTGRES_LOCK]);
    else await sql.raw('pragma user_version = 1');
    if (await isCurrent(sql)) return;
    await sql.migrate.latest({
      migrationSource: source,
      tableName: MIGRATION_TABLE,
      disableTransactions: true,
    });
  });
}
