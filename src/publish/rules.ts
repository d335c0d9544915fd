import type { Library } from '../core/library.js';
import type { Collection } from '../model/collections.js';
import { digest } from '../model/match-keys.js';
import { readSetting, writeSetting } from '../storage/settings.js';
import type { Sql } from '../storage/sql.js';

// The database keeps a digest of the rules that its items were rendered by. When a release or the
// configuration changes the rules, the digests differ, and a server queues a reindex.

/** Raise it in a release that changes what a built-in format, set or search entry holds. */
export const RENDERER_REVISION = 2;
const SETTING = 'rendered-with';
const MIXED = 'mixed';

const becoming = (rules: string): string => `becoming ${rules}`;

/** A collection without its names, descriptions, labels and checks, which change no served item. */
function servedRules({ spec, definition: { match, except, templates = {} } }: Collection): unknown {
  const mappings = Object.entries(templates).map(([type, { dcmiType, fields }]) => [
    type,
    dcmiType,
    Object.entries(fields).map(([name, { dc, indexed, inherited }]) => [
      name,
      dc,
      indexed,
      inherited,
    ]),
  ]);
  return [spec, match, except, mappings];
}

/** A digest of all that decides how an item is served, apart from the item. */
export async function renderingRules(
  { config, formats, objectTypes, collections }: Library,
  sql: Sql,
): Promise<string> {
  const { bySpec } = await collections(sql);
  const shown = Object.entries(config.sources).flatMap(([name, { serveOriginals, keepSets }]) =>
    serveOriginals || keepSets ? [[name, serveOriginals, keepSets]] : [],
  );
  return digest(
    JSON.stringify([
      RENDERER_REVISION,
      formats.map(({ prefix, revision }) => [prefix, revision]),
      [...objectTypes.keys()],
      config.moreInfo.private,
      config.repository.name,
      [...bySpec.values()].map(servedRules),
      ...shown.sort(),
    ]),
  );
}

export async function isRenderedBy(sql: Sql, rules: string): Promise<boolean> {
  return (await readSetting(sql, SETTING)) === rules;
}

/** After a write under other rules than the stored ones, only a reindex makes the items agree. */
export async function noteRendering(sql: Sql, rules: string): Promise<void> {
  const stored = await readSetting(sql, SETTING);
  if (stored === rules || stored === becoming(rules) || stored === MIXED) return;
  await writeSetting(sql, SETTING, stored === undefined ? rules : MIXED);
}

export function beginRerender(sql: Sql, rules: string): Promise<void> {
  return writeSetting(sql, SETTING, becoming(rules));
}

export async function endRerender(sql: Sql, rules: string): Promise<void> {
  if ((await readSetting(sql, SETTING)) === becoming(rules))
    await writeSetting(sql, SETTING, rules);
}
