import { randomUUID } from 'node:crypto';
import type { CollectionDefinition, Definitions } from '../model/collections.js';
import { insertRows } from './insert-rows.js';
import { readSetting, writeSetting } from './settings.js';
import { select, type Sql } from './sql.js';

const EDITION = 'collections-edition';

/** Changes whenever a collection does, so a process can tell whether its cache is stale. */
export function collectionsEdition(sql: Sql): Promise<string | undefined> {
  return readSetting(sql, EDITION);
}

export async function loadDefinitions(sql: Sql): Promise<Definitions> {
  const rows = await select<{ spec: string; definition: string }>(sql, 'select * from collections');
  return rows.map(({ spec, definition }) => [spec, JSON.parse(definition) as CollectionDefinition]);
}

/** `undefined` removes the collection. */
export async function saveDefinition(
  sql: Sql,
  spec: string,
  definition: CollectionDefinition | undefined,
): Promise<void> {
  await sql('collections').where({ spec }).delete();
  if (definition)
    await insertRows(sql, 'collections (spec, definition)', [[spec, JSON.stringify(definition)]]);
  await writeSetting(sql, EDITION, randomUUID());
}
