import knex, { type Knex } from 'knex';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { UsageError } from '../lib/errors.js';
import type { Sql } from './sql.js';
import { PENDING_LIST_LIMIT } from './upkeep.js';

export interface DatabaseLocation {
  /** Where the SQLite file is, when there is no `url`. */
  readonly folder: string;
  readonly url?: string;
  /** PostgreSQL ends a transaction that stays silent this long, so a paused node blocks nobody. */
  readonly leaseSeconds: number;
}

export interface Connections {
  readonly readers: Sql;
  /** One connection: the writers of a process queue for it. */
  readonly writer: Sql;
  /** Advances the stored clock that datestamps come from. It never waits for a writer. */
  readonly ticker: Sql;
}

export const SQLITE_FILE = 'sheaf.sqlite';

// Failures reach the caller as errors, and knex would print them on stdout as well.
const QUIET: Knex.Config = {
  log: { warn: () => {}, error: () => {} },
  compileSqlOnError: false,
  acquireConnectionTimeout: 24 * 3600 * 1000,
};

interface SqliteConnection {
  exec(statements: string, done: (error: Error | null) => void): void;
}

function sqlite(folder: string, size: number, pragmas: string): Sql {
  return knex({
    ...QUIET,
    client: 'sqlite3',
    connection: { filename: join(folder, SQLITE_FILE) },
    useNullAsDefault: true,
    pool: {
      min: 0,
      max: size,
      idleTimeoutMillis: 3600 * 1000,
      afterCreate(connection: SqliteConnection, done: (error: Error | null) => void): void {
        connection.exec(`pragma busy_timeout = 10000; pragma synchronous = full; ${pragmas}`, done);
      },
    },
  });
}

/** Leaves the file untouched. A normal connection sets the journal mode and checkpoints on closing. */
export function readOnlySqlite(folder: string): Sql {
  const filename = `${pathToFileURL(join(folder, SQLITE_FILE)).href}?mode=ro`;
  return knex({
    ...QUIET,
    client: 'sqlite3',
    connection: { filename, flags: ['OPEN_URI'] },
    useNullAsDefault: true,
  });
}

/** How long a writer on PostgreSQL may stay silent, in milliseconds. */
export function patienceOf({ leaseSeconds }: DatabaseLocation): number {
  return Math.ceil(Math.max(leaseSeconds, 5) * 1000);
}

/**
 * Ends the sessions of nodes that have the write lock and went silent in mid-statement.
 * PostgreSQL's own time-out covers only the silence between statements.
 */
export async function endStalledWriters(sql: Sql, patience: number): Promise<void> {
  await sql.raw(
    `select pg_terminate_backend(pid) from pg_stat_activity
     where datname = current_database() and wait_event_type = 'Client'
       and state_change < now() - ? * interval '1 millisecond'
       and pid in (select pid from pg_locks
         where relation = to_regclass('clock') and mode = 'RowExclusiveLock' and granted)
       and application_name = 'sheaf'`,
    [patience],
  );
}

/**
 * Makes PostgreSQL prefer indexes. It would otherwise scan whole tables when its statistics are
 * stale, as in a first load, and for prefix searches, which it expects to match many rows.
 */
const PLANNING = '-c enable_seqscan=off -c jit=off';

const BIGINT = 20;
const NUMERIC = 1700;

async function postgres(url: string, size: number, options: string): Promise<Sql> {
  const { types } = await import('pg');
  const getTypeParser = (type: number): unknown =>
    type === BIGINT || type === NUMERIC ? Number : types.getTypeParser(type);
  return knex({
    ...QUIET,
    client: 'pg',
    connection: {
      connectionString: url,
      application_name: 'sheaf',
      connectionTimeoutMillis: 10_000,
      keepAlive: true,
      options,
      types: { getTypeParser },
    } as Knex.PgConnectionConfig,
    // PostgreSQL allows few connections in all, so close idle ones soon.
    pool: { min: 0, max: size, idleTimeoutMillis: 3000 },
  });
}

export async function connect(location: DatabaseLocation): Promise<Connections> {
  const { folder, url } = location;
  if (url === undefined) {
    // Writers retry in JavaScript: waiting inside SQLite would block one of Node's few threads.
    const writing = 'pragma journal_size_limit = 67108864; pragma busy_timeout = 0;';
    return {
      readers: sqlite(folder, 4, 'pragma query_only = on;'),
      writer: sqlite(
        folder,
        1,
        `pragma page_size = 32768; pragma journal_mode = wal; pragma cache_size = -16384;
         pragma wal_autocheckpoint = 1000; ${writing}`,
      ),
      ticker: sqlite(folder, 1, `pragma wal_autocheckpoint = 0; ${writing}`),
    };
  }
  if (!/^postgres(ql)?:\/\//.test(url)) {
    throw new UsageError('SHEAF_DATABASE_URL must start with postgres://; unset it to use SQLite');
  }
  const patience = patienceOf(location);
  const writing = `${PLANNING} -c idle_in_transaction_session_timeout=${patience}`;
  return {
    readers: await postgres(url, 8, PLANNING),
    writer: await postgres(url, 1, `${writing} -c gin_pending_list_limit=${PENDING_LIST_LIMIT}`),
    ticker: await postgres(url, 1, `${writing} -c lock_timeout=1`),
  };
}
