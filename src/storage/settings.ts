import { insertRows } from './insert-rows.js';
import { select, type Sql } from './sql.js';

export async function readSetting(sql: Sql, name: string): Promise<string | undefined> {
  const text = 'select value from settings where name = ?';
  return (await select<{ value: string }>(sql, text, [name]))[0]?.value;
}

export async function writeSetting(sql: Sql, name: string, value: string): Promise<void> {
  const replace = 'on conflict (name) do update set value = excluded.value';
  await insertRows(sql, 'settings (name, value)', [[name, value]], replace);
}

/** The key that signs resumption tokens and seals sessions. The first migration makes it. */
export async function readSecret(sql: Sql): Promise<string> {
  const secret = await readSetting(sql, 'secret');
  if (!secret) throw new Error('the database has lost its secret; restore it from a backup');
  return secret;
}
