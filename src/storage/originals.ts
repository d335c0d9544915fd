import type { Knex } from 'knex';
import { hash } from 'node:crypto';
import { messageOf } from '../lib/errors.js';
import { chunks, groupBy } from '../lib/plain-data.js';
import { keyRange } from '../model/match-keys.js';
import { insertRows } from './insert-rows.js';
import { unpackXml } from './packed-xml.js';
import { forList, type Sql } from './sql.js';

/** What became of an original, which decides what happens when it comes again unchanged. */
export interface Treatment {
  /** A digest of the converters and the filter that it went through. */
  readonly rules: string;
  /**
   * `settled`: converting it again would change nothing. `applied`: that depends on other items, as
   * with a mirror's relations. `waiting`: the record does not show it yet, so it is not served either.
   */
  readonly state: 'settled' | 'applied' | 'waiting';
  /** The kinds of download that were queued for it: `figures`, `files`, both in that order, or none. */
  readonly downloads: string;
  /** It is `oai_dc` that was fetched only to describe an item whose own format has no converter. */
  readonly isCompanion: boolean;
}

/** The newest `record` element that a source sent for one item in one format. */
export interface StoredOriginal extends Treatment {
  /** The match key of its source and identifier. */
  readonly key: string;
  readonly prefix: string;
  /** As in its header. */
  readonly datestamp: string;
  readonly sets: readonly string[];
  /** When it came, in seconds since the epoch. */
  readonly harvested: number;
  /** Of its text, by `digestOfText`. */
  readonly digest: string;
  readonly isRepaired: boolean;
  /** Its text, by `packXml`. Absent when it was loaded without. */
  body?: Buffer;
}

interface Row extends Omit<StoredOriginal, 'key' | 'sets' | 'isRepaired' | 'isCompanion'> {
  name: string;
  sets: string;
  repaired: number;
  companion: number;
}

const COLUMNS =
  'name, prefix, datestamp, sets, harvested, digest, repaired, companion, rules, state, downloads';

export const digestOfText = (text: string): string =>
  hash('sha256', text, 'base64url').slice(0, 22);

function fromRow(row: Row): StoredOriginal {
  const { name: key, prefix, datestamp, harvested, digest, rules, state, downloads, body } = row;
  // White space in a header's fields is folded to blanks, so no setSpec has a line feed.
  const sets = row.sets ? row.sets.split('\n') : [];
  const [isRepaired, isCompanion] = [row.repaired === 1, row.companion === 1];
  return {
    key,
    prefix,
    datestamp,
    sets,
    harvested,
    digest,
    isRepaired,
    isCompanion,
    rules,
    state,
    downloads,
    body,
  };
}

/** The text of an original that was loaded with its body. Throws when that is damaged. */
export function textOf({ body = Buffer.alloc(0), digest, prefix }: StoredOriginal): string {
  try {
    const text = unpackXml(body);
    if (digestOfText(text) === digest) return text;
    throw new Error('it does not match its checksum');
  } catch (error) {
    throw new DamagedOriginal(`its ${prefix} original is damaged: ${messageOf(error)}`);
  }
}

export class DamagedOriginal extends Error {}

/** By key, in the order of their prefixes. */
export async function loadOriginals(
  sql: Sql,
  keys: readonly string[],
  { withBodies }: { withBodies: boolean },
): Promise<Map<string, StoredOriginal[]>> {
  const text = `select ${COLUMNS}${withBodies ? ', body' : ''} from originals where name in (...) order by name, prefix`;
  return groupBy((await forList<Row>(sql, text, keys)).map(fromRow), ({ key }) => key);
}

/** The digests of those originals of these items that need nothing done if they come again. */
export async function settledDigests(
  sql: Sql,
  keys: readonly string[],
  prefix: string,
  { rules, downloads, isCompanion }: Omit<Treatment, 'state'>,
): Promise<Set<string>> {
  const text = `select digest from originals where name in (...) and prefix = ? and rules = ?
    and state = 'settled' and companion <= ? and downloads like ?`;
  const values = [prefix, rules, Number(isCompanion), `%${downloads}%`];
  return new Set(
    (await forList<{ digest: string }>(sql, text, keys, values)).map(({ digest }) => digest),
  );
}

/** Takes the place of any stored original with the same key and prefix. */
export async function saveOriginals(sql: Sql, originals: readonly StoredOriginal[]): Promise<void> {
  const rows = originals.map((one) => [
    one.key,
    one.prefix,
    one.datestamp,
    one.sets.join('\n'),
    one.harvested,
    one.digest,
    Number(one.isRepaired),
    Number(one.isCompanion),
    one.rules,
    one.state,
    one.downloads,
    one.body ?? null,
  ]);
  const changes = `${COLUMNS}, body`
    .split(', ')
    .slice(2)
    .map((name) => `${name} = excluded.${name}`);
  const replace = `on conflict (name, prefix) do update set ${changes.join(', ')}`;
  await insertRows(sql, `originals (${COLUMNS}, body)`, rows, replace);
}

/** Saves only the treatment of originals that are stored already. */
export async function saveTreatments(
  sql: Sql,
  originals: readonly StoredOriginal[],
): Promise<void> {
  const alike = groupBy(originals, (one) =>
    [one.prefix, one.rules, one.state, one.downloads, one.isCompanion].join('\n'),
  );
  for (const part of [...alike.values()].flatMap((group) => chunks(group, 1000))) {
    const { prefix, rules, state, downloads, isCompanion } = part[0] as StoredOriginal;
    await sql('originals')
      .where({ prefix })
      .whereIn(
        'name',
        part.map(({ key }) => key),
      )
      .update({ rules, state, downloads, companion: Number(isCompanion) });
  }
}

/** For a review entry that was accepted. */
export async function stopWaiting(sql: Sql, key: string): Promise<void> {
  await sql('originals').where({ name: key, state: 'waiting' }).update({ state: 'applied' });
}

export async function dropOriginals(sql: Sql, keys: readonly string[]): Promise<void> {
  await forList(sql, 'delete from originals where name in (...)', keys);
}

function ofSource(sql: Sql, source: string, after?: string): Knex.QueryBuilder {
  const [start, end] = keyRange(source);
  return sql('originals')
    .where('name', '>', after ?? start)
    .where('name', '<', end);
}

/** In order, the keys of the next `limit` items that have an original. Without a source, of all. */
export async function keysWithOriginals(
  sql: Sql,
  source: string | undefined,
  after: string | undefined,
  limit: number,
): Promise<string[]> {
  const rows: Knex.QueryBuilder =
    source === undefined
      ? sql('originals').where('name', '>', after ?? '')
      : ofSource(sql, source, after);
  const found = (await rows.distinct('name').orderBy('name').limit(limit)) as { name: string }[];
  return found.map(({ name }) => name);
}

/** Unpacked, converted and rendered, an original takes about a hundred times its packed size. */
const MAX_PACKED_BYTES = 2 * 2 ** 20;

/** The same keys, cut into runs whose originals can be worked on in memory at once. */
export async function inPartsBySize(sql: Sql, keys: readonly string[]): Promise<string[][]> {
  const text =
    'select name, sum(length(body)) as size from originals where name in (...) group by name order by name';
  const parts: string[][] = [];
  let room = 0;
  for (const { name, size } of await forList<{ name: string; size: number }>(sql, text, keys)) {
    if (room < size) {
      parts.push([]);
      room = MAX_PACKED_BYTES;
    }
    room -= size;
    parts.at(-1)?.push(name);
  }
  return parts;
}

export async function countItemsWithOriginals(sql: Sql, source: string): Promise<number> {
  const [row] = (await ofSource(sql, source).countDistinct({ count: 'name' })) as {
    count: number;
  }[];
  return row?.count ?? 0;
}

export async function hasOriginalsByOtherRules(
  sql: Sql,
  source: string,
  rules: string,
): Promise<boolean> {
  return (await ofSource(sql, source).whereNot({ rules }).first('name')) !== undefined;
}

/** In order, the match keys of the source's records that have no original, deleted ones too. */
export async function keysWithoutOriginals(
  sql: Sql,
  source: string,
  after: string | undefined,
  limit: number,
): Promise<string[]> {
  const [start, end] = keyRange(source);
  return (await sql('match_keys as k')
    .where('name', '>', after ?? start)
    .where('name', '<', end)
    .whereRaw('item > 0 and item % 2 = 0')
    .whereNotExists(sql('originals as o').whereRaw('o.name = k.name'))
    .orderBy('name')
    .limit(limit)
    .pluck('name')) as string[];
}
