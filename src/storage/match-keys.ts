import { normalKey } from '../model/match-keys.js';
import { insertRows } from './insert-rows.js';
import { deletePairs, forList, isPostgres, select, type Sql } from './sql.js';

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

const RENEWED_AT_ONCE = 5000;

/** The schemes that have a normal form, each with a test in SQL that its normal keys mostly fail. */
function suspectKeys(sql: Sql): [scheme: string, condition: string][] {
  const has = (glob: string, pattern: string): string =>
    isPostgres(sql) ? `name ~ '${pattern}'` : `name glob '${glob}'`;
  const notAscii = has('*[^ -~]*', '[^ -~]');
  const endsOddly = has('*[^0-9A-Za-z]', '[^0-9A-Za-z]$');
  return [
    ['035', `${notAscii} or ${endsOddly}`],
    ['970', `${notAscii} or ${endsOddly}`],
    ['arxiv', "name like '%.%/%'"],
    ['doi', `${has('*[^ -$&-~]*', '[^ -$&-~]')} or name not like 'doi 10.%/_%'`],
    ['oai', notAscii],
  ];
}

/**
 * Brings the keys that an earlier release stored into their normal form. The database picks out the
 * few that may differ, and no record is read.
 */
export async function normaliseKeys(sql: Sql): Promise<void> {
  for (const [scheme, condition] of suspectKeys(sql)) {
    const text = `select name, item from match_keys
      where (name, item) > (?, ?) and name < ? and (${condition}) order by name, item limit ?`;
    for (let after: KeyRow | undefined = [`${scheme} `, NO_ITEM]; after;) {
      const bindings = [...after, `${scheme}!`, RENEWED_AT_ONCE];
      const found: { name: string; item: number }[] = await select(sql, text, bindings);
      const rows = found.map(({ name, item }): KeyRow => [name, item]);
      const outdated = rows.filter(([name]) => normalKey(name) !== name);
      const renewed = outdated.flatMap(([name, item]): KeyRow[] => {
        const normal = normalKey(name);
        return normal ? [[normal, item]] : [];
      });
      await saveKeys(sql, outdated, renewed);
      after = rows.at(-1);
    }
  }
}
