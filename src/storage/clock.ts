import { select, type Sql } from './sql.js';

// The library's clock is one stored number that only rises, and only under the write lock. A
// transaction advances it and stamps its changes with it. So a change that is not yet committed
// never gets a datestamp earlier than the committed clock. That makes the committed clock a safe
// responseDate, whichever process writes and whatever any machine's own clock does.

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

/** Advances the clock. Updating this row is what takes the write lock. */
export async function lockClock(sql: Sql, wallSeconds: number): Promise<Clock> {
  const [clock] = await select<Clock>(
    sql,
    'update clock set stamp = case when stamp < ? then ? else stamp end returning *',
    [wallSeconds, wallSeconds],
  );
  return required(clock);
}

export async function readClock(sql: Sql): Promise<Clock> {
  return required((await select<Clock>(sql, 'select * from clock'))[0]);
}

export async function saveCounters(sql: Sql, counters: Counters): Promise<void> {
  await sql('clock').update(counters);
}

/** Raises the counters past the numbers that an input claims, so that no other item gets them. */
export function reserve(
  counters: Counters,
  { record = 0, object = 0 }: Partial<Counters>,
): Counters {
  return Object.assign(counters, {
    record: Math.max(counters.record, record),
    object: Math.max(counters.object, object),
  });
}

function required(clock: Clock | undefined): Clock {
  if (!clock) throw new Error('the database has lost its clock row; restore it from a backup');
  return clock;
}
