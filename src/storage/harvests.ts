import { keyRange, originKey } from '../model/match-keys.js';
import { insertRows } from './insert-rows.js';
import { NO_ITEM } from './match-keys.js';
import { select, selectCount, type Sql } from './sql.js';

export async function readHarvestState<State>(
  sql: Sql,
  source: string,
  name: string,
): Promise<State | undefined> {
  const text = 'select value from harvest_states where source = ? and name = ?';
  const [row] = await select<{ value: string }>(sql, text, [source, name]);
  return row && (JSON.parse(row.value) as State);
}

/** `undefined` removes it. */
export async function writeHarvestState(
  sql: Sql,
  source: string,
  name: string,
  state: object | undefined,
): Promise<void> {
  if (!state) return void (await sql('harvest_states').where({ source, name }).delete());
  await insertRows(
    sql,
    'harvest_states (source, name, value)',
    [[source, name, JSON.stringify(state)]],
    'on conflict (source, name) do update set value = excluded.value',
  );
}

/** The states of every source whose names start with this word and a blank. */
export async function readHarvestStates<State>(
  sql: Sql,
  word: string,
): Promise<[source: string, state: State][]> {
  const rows = (await sql('harvest_states')
    .whereRaw('name like ?', [`${word} %`])
    .orderBy(['source', 'name'])) as { source: string; value: string }[];
  return rows.map(({ source, value }) => [source, JSON.parse(value) as State]);
}

export async function addSightings(
  sql: Sql,
  source: string,
  identifiers: readonly string[],
): Promise<void> {
  const rows = identifiers.map((identifier) => [source, originKey(source, identifier)]);
  await insertRows(sql, 'harvest_sightings (source, name)', rows, 'on conflict do nothing');
}

export async function countSightings(sql: Sql, source: string): Promise<number> {
  return selectCount(sql, 'select count(*) from harvest_sightings where source = ?', [source]);
}

export async function clearSightings(sql: Sql, source: string): Promise<void> {
  await sql('harvest_sightings').where({ source }).delete();
}

/** The match keys of the source's items, even deleted ones, that a full harvest did not list. */
export async function unsightedKeys(
  sql: Sql,
  table: 'match_keys' | 'originals',
  source: string,
  after: string | undefined,
  limit: number,
): Promise<string[]> {
  const [start, end] = keyRange(source);
  const isStored = table === 'match_keys' ? `and item <> ${NO_ITEM}` : '';
  const rows = await select<{ name: string }>(
    sql,
    `select distinct name from ${table} k where name > ? and name < ? ${isStored}
       and not exists (select 1 from harvest_sightings s where s.source = ? and s.name = k.name)
     order by name limit ?`,
    [after ?? start, end, source, limit],
  );
  return rows.map((row) => row.name);
}
