import { insertRows } from './insert-rows.js';
import { deletePairs, forList, type Sql } from './sql.js';

export type KeyRow = readonly [name: string, item: number];

/** Stands for the item in the key of a harvested identifier that was only ever seen deleted. */
export const NO_ITEM = 0;

export function loadKeys(
  sql: Sql,
  names: readonly string[],
): Promise<{ name: string; item: number }[]> {
  return forList(sql, 'select name, item from match_keys where name in (...)', names);
}

export async function saveKeys(
  sql: Sql,
  removed: readonly KeyRow[],
  added: readonly KeyRow[],
): Promise<void> {
  await deletePairs(sql, 'match_keys', ['name', 'item'], removed);
  await insertRows(sql, 'match_keys (name, item)', added, 'on conflict do nothing');
}
