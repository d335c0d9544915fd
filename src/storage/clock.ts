import { select, type Sql } from './sql.js';

// The repository's clock is one stored number that only rises, and only under the write lock. A
// transaction stamps its changes with the clock as it finds or advances it. So no change that a
// reader cannot see yet will be stamped before the clock that the reader can see: that value is a
// safe responseDate, whichever process writes and whatever any machine's own clock does.

export interface Counters {
  /** The last position in the order of changes. */
  seq: number;
  /** The last numbers given out. */
  record: number;
  object: number;
  relation: number;
}

interface Clock extends Counters {
  /** Seconds since the epoch. */
  stamp: number;
}

/** Takes the write lock, which is this row's. */
export async function lockClock(sql: Sql, wallSeconds: number): Promise<Clock> {
  const [clock] = await select<Clock>(
    sql,
    'update clock set stamp = case when stamp < ? then ? else stamp end returning *',
    [wallSeconds, wallSeconds],
  );
  return found(clock);
}

export async function readClock(sql: Sql): Promise<Clock> {
  return found((await select<Clock>(sql, 'select * from clock'))[0]);
}

export async function saveCounters(sql: Sql, counters: Counters): Promise<void> {
  await sql('clock').update(counters);
}

/** Keeps the numbers that an input asks for from being given to anything else. */
export function reserve(
  counters: Counters,
  { record = 0, object = 0 }: Partial<Counters>,
): Counters {
  return Object.assign(counters, {
    record: Math.max(counters.record, record),
    object: Math.max(counters.object, object),
  });
}

function found(clock: Clock | undefined): Clock {
  if (!clock) throw new Error('the database has lost its clock row; restore it from a backup');
  return clock;
}
