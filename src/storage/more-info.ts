import { groupBy } from '../lib/plain-data.js';
import { mergeInfo, type Json, type MoreInfo } from '../model/more-info.js';
import { insertRows } from './insert-rows.js';
import { forList, type Sql, type Value } from './sql.js';

type Owner = 'object' | 'relation';

interface InfoRow {
  owner_id: number;
  place: string;
  namespace: string;
  name: string;
  value: string;
}

export type InfoAt = (ownerId: number, place?: string) => MoreInfo;

export async function loadInfo(sql: Sql, owner: Owner, ids: readonly number[]): Promise<InfoAt> {
  const text = `select * from more_info where owner = '${owner}' and owner_id in (...)`;
  const places = groupBy(
    await forList<InfoRow>(sql, text, ids),
    (row) => `${row.owner_id} ${row.place}`,
  );
  return (ownerId, place = '') => {
    const namespaces = groupBy(places.get(`${ownerId} ${place}`) ?? [], (row) => row.namespace);
    const keysOf = (rows: InfoRow[]): Record<string, Json> =>
      Object.fromEntries(rows.map((row) => [row.name, JSON.parse(row.value) as Json]));
    return mergeInfo(
      {},
      Object.fromEntries([...namespaces].map(([name, rows]) => [name, keysOf(rows)])),
    );
  };
}

/** Replaces all the MoreInfo of these owners. */
export async function saveInfo(
  sql: Sql,
  owner: Owner,
  replacedIds: readonly number[],
  places: readonly (readonly [ownerId: number, place: string, info: MoreInfo])[],
): Promise<void> {
  const rows = places.flatMap(([id, place, info]) =>
    Object.entries(info).flatMap(([namespace, keys]) =>
      Object.entries(keys).map(([name, value]): Value[] => {
        return [owner, id, place, namespace, name, JSON.stringify(value)];
      }),
    ),
  );
  const text = `delete from more_info where owner = '${owner}' and owner_id in (...)`;
  await forList(sql, text, replacedIds);
  await insertRows(sql, 'more_info (owner, owner_id, place, namespace, name, value)', rows);
}
