import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { StorageError } from '../lib/errors.js';
import { lockClock, readClock, saveCounters, type Counters } from './clock.js';
import {
  connect,
  endStalledWriters,
  patienceOf,
  readOnlySqlite,
  type Connections,
  type DatabaseLocation,
} from './connections.js';
import { explainFailure, isBusy } from './failures.js';
import { isCurrent, migrate } from './migrate.js';
import { isPostgres, type Sql } from './sql.js';
import { upkeepOn, type Upkeep } from './upkeep.js';

export interface Transaction {
  readonly sql: Sql;
  /** The datestamp of every change in this transaction, in seconds since the epoch. */
  readonly stamp: number;
  /** Saved with the transaction. */
  readonly counters: Counters;
}

export interface Database {
  /** For single statements that only read. */
  readonly sql: Sql;
  /** Reads one unchanging state. Inside, use only the connection that it gives. */
  snapshot<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /** One durable transaction. Across all processes one runs at a time, so never nest them. */
  write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T>;
  /** The time in seconds. No change that commits later will get an earlier datestamp. */
  now(): Promise<number>;
  close(): Promise<void>;
}

/** `wallClock` gives milliseconds, like `Date.now`. */
export async function openDatabase(
  location: DatabaseLocation,
  wallClock: () => number,
): Promise<Database> {
  if (location.url === undefined) await refuseNewerFile(location.folder);
  const connections = await connect(location);
  const { readers, writer, ticker } = connections;
  const wallSeconds = (): number => Math.floor(wallClock() / 1000);
  const upkeep = upkeepOn(readers);
  const close = async (): Promise<void> => {
    await upkeep.finish();
    // The writer goes last, so that it can fold SQLite's log into the database file.
    for (const pool of [readers, ticker, writer]) await pool.destroy();
  };
  try {
    await retryWhileBusy(() => migrate(writer));
  } catch (error) {
    await close();
    throw error;
  }
  const isolation = isPostgres(readers) ? { isolationLevel: 'repeatable read' as const } : {};
  return {
    sql: readers,
    snapshot: (work) => readers.transaction(work, isolation),
    write(work) {
      const written = write(writer, upkeep, wallSeconds, work);
      if (!isPostgres(readers)) return written;
      const stallMs = patienceOf(location);
      const watchdog = setInterval(
        () => endStalledWriters(readers, stallMs).catch(() => {}),
        stallMs,
      );
      return written.finally(() => clearInterval(watchdog));
    },
    now: safeTime(connections, wallSeconds),
    close,
  };
}

async function refuseNewerFile(folder: string): Promise<void> {
  const sql = readOnlySqlite(folder);
  try {
    await isCurrent(sql);
  } catch (error) {
    // There may be no file yet. Any other fault recurs when the database is opened for writing.
    if (error instanceof StorageError) throw error;
  } finally {
    await sql.destroy();
  }
}

async function retryWhileBusy<T>(attempt: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!isBusy(error)) throw explainFailure(error);
      await sleep(1 + Math.random() * 4);
    }
  }
}

async function write<T>(
  writer: Sql,
  upkeep: Upkeep,
  wallSeconds: () => number,
  work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  let stamped = 0;
  // Only taking the lock can find the database busy, so `work` runs once.
  const written = await retryWhileBusy(() =>
    writer.transaction(async (sql) => {
      const { stamp, ...before } = await lockClock(sql, wallSeconds());
      const counters = { ...before };
      const result = await work({ sql, stamp, counters });
      if (!isDeepStrictEqual(counters, before)) await saveCounters(sql, counters);
      stamped = counters.seq - before.seq;
      return result;
    }),
  );
  upkeep.committed(stamped);
  return written;
}

function safeTime({ readers, ticker }: Connections, wallSeconds: () => number): Database['now'] {
  let latest = 0;
  let ticking: Promise<void> | undefined;
  const tick = async (): Promise<void> => {
    // While a writer holds the lock, or nothing can be written, the stored time is still safe.
    const clock = await lockClock(ticker, wallSeconds()).catch(() => readClock(readers));
    latest = Math.max(latest, clock.stamp);
  };
  return async () => {
    if (latest < wallSeconds()) await (ticking ??= tick().finally(() => (ticking = undefined)));
    return latest;
  };
}
