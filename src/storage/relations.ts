import { present } from '../lib/plain-data.js';
import type { Relation } from '../model/graph.js';
import { insertRows } from './insert-rows.js';
import { loadInfo, saveInfo } from './more-info.js';
import type { Change } from './records.js';
import { forList, type Sql } from './sql.js';

interface RelationRow {
  id: number;
  type: string;
  from_object: number;
  from_version: number;
  to_object: number;
  to_version: number;
  source: string | null;
}

async function load(sql: Sql, where: string, list: readonly number[]): Promise<Relation[]> {
  const rows = await forList<RelationRow>(sql, `select * from relations where ${where}`, list);
  const infoAt = await loadInfo(sql, 'relation', [...new Set(rows.map((row) => row.id))]);
  return rows.map((row) => ({
    id: row.id,
    type: row.type,
    from: { objectId: row.from_object, version: row.from_version },
    to: { objectId: row.to_object, version: row.to_version },
    info: infoAt(row.id),
    ...present({ source: row.source }),
  }));
}

export function loadRelations(sql: Sql, ids: readonly number[]): Promise<Relation[]> {
  return load(sql, 'id in (...)', ids);
}

export function loadRelationsOf(sql: Sql, objectIds: readonly number[]): Promise<Relation[]> {
  return load(sql, 'from_object in (...) or to_object in (...)', objectIds);
}

/** A change to `undefined` removes the relation. */
export async function saveRelations(
  sql: Sql,
  changes: readonly Change<Relation | undefined>[],
): Promise<void> {
  const replaced = changes.flatMap(({ before }) => before?.id ?? []);
  const relations = changes.flatMap(({ after }) => after ?? []);
  await forList(sql, 'delete from relations where id in (...)', replaced);
  const columns = 'id, type, from_object, from_version, to_object, to_version, source';
  const rows = relations.map(({ id, type, from, to, source = null }) => {
    return [id, type, from.objectId, from.version, to.objectId, to.version, source];
  });
  await insertRows(sql, `relations (${columns})`, rows);
  const infos = relations.map(({ id, info }) => [id, '', info] as const);
  await saveInfo(sql, 'relation', replaced, infos);
}
