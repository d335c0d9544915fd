import { insertRows } from './insert-rows.js';
import { forList, select, type Sql } from './sql.js';

// A pin keeps bytes in the file store while no file names them. Sheaf pins bytes before it stores
// them, and removes bytes only under the write lock, when nothing names or pins them. So a purge
// never takes bytes that an upload is about to name. The table is `holds`, and an owner its `holder`.

/** Stands for all bytes: a backup pins them while it copies. */
const EVERYTHING = '*';

/** The prefix of owners whose rows pin nothing, but mark bytes that are being removed. */
export const REMOVER = 'remover:';

export async function addPins(
  sql: Sql,
  owner: string,
  hashes: readonly string[],
  now: number,
): Promise<void> {
  const rows = [...new Set(hashes)].map((sha256) => [owner, sha256, now]);
  await insertRows(sql, 'holds (holder, sha256, created)', rows, 'on conflict do nothing');
}

/** Returns the checksums that the owner had pinned. */
export async function releasePins(sql: Sql, owner: string): Promise<string[]> {
  const text = 'delete from holds where holder = ? returning sha256';
  const rows = await select<{ sha256: string }>(sql, text, [owner]);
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

/** Calling this again renews the pin, which shows that its owner is still running. */
export async function pinEverything(sql: Sql, owner: string, now: number): Promise<void> {
  const renew = 'on conflict (holder, sha256) do update set created = excluded.created';
  await insertRows(sql, 'holds (holder, sha256, created)', [[owner, EVERYTHING, now]], renew);
}

export function ownersPinningEverything(sql: Sql): Promise<{ owner: string; created: number }[]> {
  return select(sql, 'select holder as owner, created from holds where sha256 = ?', [EVERYTHING]);
}

/** The owners whose newest pin is older than this time. */
export async function ownersIdleSince(sql: Sql, time: number): Promise<string[]> {
  const text = 'select holder from holds group by holder having max(created) < ?';
  return (await select<{ holder: string }>(sql, text, [time])).map((row) => row.holder);
}
