import { digest } from '../model/match-keys.js';
import { insertRows } from './insert-rows.js';
import { select, selectCount, type Sql } from './sql.js';

/** One thing to fetch for a harvested item. Times are milliseconds since the epoch. */
export interface Download<Job = unknown, Result = unknown> {
  readonly source: string;
  /** Digests of the item's identifier, and of which of its downloads this is. */
  readonly item: string;
  readonly part: string;
  readonly job: Job;
  /** `null` once it is done or given up. */
  readonly due: number | null;
  /** Failures since the download was last queued. */
  readonly failures: number;
  /** The result of the last successful attempt. */
  readonly result: Result | null;
}

export interface WantedDownload {
  readonly identifier: string;
  readonly part: string;
  readonly job: object;
}

/**
 * Makes the downloads due now. A download whose job is unchanged, and is done or still waiting, is
 * left alone unless `again` is set. A download that was given up is always retried.
 */
export async function queueDownloads(
  sql: Sql,
  source: string,
  wanted: readonly WantedDownload[],
  { now, again }: { now: number; again: boolean },
): Promise<void> {
  // Remove duplicates: PostgreSQL refuses an upsert that touches one row twice.
  const rows = new Map(
    wanted.map(({ identifier, part, job }) => {
      const key = [digest(identifier), digest(part)];
      return [key.join(), [source, ...key, JSON.stringify(job), Math.round(now), 0]];
    }),
  );
  const ifChangedOrGivenUp =
    'where downloads.job <> excluded.job or (downloads.due is null and downloads.failures > 0)';
  await insertRows(
    sql,
    'downloads (source, item, part, job, due, failures)',
    [...rows.values()],
    `on conflict (source, item, part) do update
       set job = excluded.job, due = excluded.due, failures = 0 ${again ? '' : ifChangedOrGivenUp}`,
  );
}

/** The source's download that has been due longest. */
export async function nextDownload(
  sql: Sql,
  source: string,
  now: number,
): Promise<Download | undefined> {
  const [row] = await select<Download<string, string>>(
    sql,
    'select * from downloads where source = ? and due <= ? order by due limit 1',
    [source, Math.round(now)],
  );
  return (
    row && {
      ...row,
      job: JSON.parse(row.job) as unknown,
      result: JSON.parse(row.result ?? 'null') as unknown,
    }
  );
}

/** When the last of the item's other downloads is due; `undefined` when none waits. */
export async function othersDue(
  sql: Sql,
  { source, item, part }: Download,
): Promise<number | undefined> {
  const text = 'select max(due) as due from downloads where source = ? and item = ? and part <> ?';
  return (
    (await select<{ due: number | null }>(sql, text, [source, item, part]))[0]?.due ?? undefined
  );
}

/**
 * Records an attempt, or deletes the download when `next` is absent. If a harvest has replaced the
 * job meanwhile, the download stays due.
 */
export async function settleDownload(
  sql: Sql,
  { source, item, part, job }: Download,
  next?: Pick<Download, 'due' | 'failures'> & { result?: object },
): Promise<void> {
  const unchanged = sql('downloads').where({ source, item, part, job: JSON.stringify(job) });
  if (!next) return void (await unchanged.delete());
  const { due, failures, result } = next;
  await unchanged.update({ due: due && Math.round(due), failures });
  if (result)
    await sql('downloads')
      .where({ source, item, part })
      .update({ result: JSON.stringify(result) });
}

/** Makes the source's postponed downloads due now. */
export async function hurryDownloads(sql: Sql, source: string, now: number): Promise<void> {
  const due = Math.round(now);
  await sql('downloads').where({ source }).where('due', '>', due).update({ due });
}

/** Whether any download of the source is known, done or not. */
export async function hasDownloads(sql: Sql, source: string): Promise<boolean> {
  return (await sql('downloads').select('part').where({ source }).limit(1)).length > 0;
}

export async function countWaitingDownloads(sql: Sql, source: string): Promise<number> {
  const text = 'select count(*) from downloads where source = ? and due is not null';
  return selectCount(sql, text, [source]);
}

/** The first source after `after` that has a download waiting. One look-up in the index. */
export async function nextWaitingSource(sql: Sql, after: string): Promise<string | undefined> {
  const text =
    'select source from downloads where source > ? and due is not null order by source limit 1';
  return (await select<{ source: string }>(sql, text, [after]))[0]?.source;
}
