import { insertRows } from './insert-rows.js';
import { forList, select, type Sql } from './sql.js';

// Bytes are held before they are put into the file store, and removed only under the write lock
// when nothing names or holds them. So a purge never takes bytes that an upload is about to name.

/** A hold on all bytes, which a backup takes while it copies them. */
const EVERYTHING = '*';

/** Starts the name of a holder that keeps nothing: it notes bytes whose removal may be on its way. */
export const REMOVER = 'remover:';

export async function addHolds(
  sql: Sql,
  holder: string,
  hashes: readonly string[],
  now: number,
): Promise<void> {
  const rows = [...new Set(hashes)].map((sha256) => [holder, sha256, now]);
  await insertRows(sql, 'holds (holder, sha256, created)', rows, 'on conflict do nothing');
}

/** Gives the bytes that were held. */
export async function releaseHolds(sql: Sql, holder: string): Promise<string[]> {
  const text = 'delete from holds where holder = ? returning sha256';
  const rows = await select<{ sha256: string }>(sql, text, [holder]);
  return rows.map((row) => row.sha256).filter((sha256) => sha256 !== EVERYTHING);
}

export async function unreferenced(sql: Sql, hashes: readonly string[]): Promise<string[]> {
  const used = await forList<{ sha256: string }>(
    sql,
    `select sha256 from files where sha256 in (...) and remote_url is null
     union select sha256 from holds where sha256 in (...) and holder not like '${REMOVER}%'`,
    hashes,
  );
  const needed = new Set(used.map((row) => row.sha256));
  return [...new Set(hashes)].filter((sha256) => !needed.has(sha256));
}

export async function isAnyBeingRemoved(sql: Sql, hashes: readonly string[]): Promise<boolean> {
  const text = `select sha256 from holds where sha256 in (...) and holder like '${REMOVER}%'`;
  return (await forList(sql, text, hashes)).length > 0;
}

/** Takes the hold, or shows that its holder is still at work. */
export async function holdEverything(sql: Sql, holder: string, now: number): Promise<void> {
  const renew = 'on conflict (holder, sha256) do update set created = excluded.created';
  await insertRows(sql, 'holds (holder, sha256, created)', [[holder, EVERYTHING, now]], renew);
}

export function holdersOfEverything(sql: Sql): Promise<{ holder: string; created: number }[]> {
  return select(sql, 'select holder, created from holds where sha256 = ?', [EVERYTHING]);
}

/** Those who hold bytes, and have taken none since this time. */
export async function holdersIdleSince(sql: Sql, time: number): Promise<string[]> {
  const text = 'select holder from holds group by holder having max(created) < ?';
  return (await select<{ holder: string }>(sql, text, [time])).map((row) => row.holder);
}
