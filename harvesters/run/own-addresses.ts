import type { Library } from '../../src/core/library.js';
import { readSetting, writeSetting } from '../../src/storage/settings.js';
import type { Sql } from '../../src/storage/sql.js';

// Without a `baseUrl`, only the server knows the address that others harvest this library at.
// It leaves a note, so that a harvest in another process knows the library's own records again.

const SERVED_AT = 'served at';
/** `--port 0` brings a new one at each start. */
const MAX_REMEMBERED = 20;

async function servedAt(sql: Sql): Promise<string[]> {
  return JSON.parse((await readSetting(sql, SERVED_AT)) ?? '[]') as string[];
}

export async function noteAddress({ database, site: { baseUrl } }: Library): Promise<void> {
  if ((await servedAt(database.sql)).includes(baseUrl)) return;
  await database.write(async ({ sql }) => {
    const all = [...(await servedAt(sql)), baseUrl].slice(-MAX_REMEMBERED);
    await writeSetting(sql, SERVED_AT, JSON.stringify(all));
  });
}

/** The base URLs under which others may have harvested this library. */
export async function ownAddresses({ database, config }: Library): Promise<string[]> {
  const served = await servedAt(database.sql);
  return config.baseUrl === undefined ? served : [config.baseUrl, ...served];
}
