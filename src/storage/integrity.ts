import { itemOfNumber } from '../model/graph.js';
import type { KeyRow } from './match-keys.js';
import { isPostgres, select, type Sql } from './sql.js';
import { listTables } from './tables.js';

/** `query` selects the `id` of everything that breaks the rule. */
interface Rule {
  readonly of: 'record' | 'object' | 'relation' | 'item';
  readonly fault: string;
  readonly query: string;
}

const rule = (of: Rule['of'], fault: string, query: string): Rule => ({ of, fault, query });

/** Selects the rows of `table`, aliased `t`, for which `partner` finds no row. */
const lacking = (id: string, table: string, partner: string, only = '1 = 1'): string =>
  `select ${id} as id from ${table} t where ${only} and not exists (select 1 from ${partner})`;

const version = (object: string, number: string): string =>
  `versions where object_id = t.${object} and number = t.${number}`;

/** SQL for lists separated by blanks: `has` tests for a word, and `words` counts the words. */
const has = (list: string, word: string): string =>
  `length(replace(' ' || ${list} || ' ', ' ' || ${word} || ' ', '')) < length(${list}) + 2`;
const words = (list: string): string =>
  `(length(${list}) - length(replace(${list}, ' ', '')) + case when ${list} = '' then 0 else 1 end)`;

/**
 * Selects the items that have fewer than `due` rows in a membership table. It is a union because,
 * without statistics, PostgreSQL would run a join by comparing every item with every row.
 */
const inTooFew = (table: string, due: string): string =>
  `select max(id) as id from (select seq, id, ${due} as due from items
     union all select seq, null, -1 from ${table}) t group by seq having sum(due) > 0`;

const RECORD = 'records where id = t.record_id';
const OBJECT = 'objects where id = t.object_id';

const GRAPH_RULES: readonly Rule[] = [
  rule('record', 'it is missing, but has revisions', lacking('record_id', 'revisions', RECORD)),
  rule('record', 'it is missing, but has attachments', lacking('record_id', 'attachments', RECORD)),
  rule(
    'record',
    'an object that is attached to it is missing',
    lacking('record_id', 'attachments', OBJECT),
  ),
  rule('object', 'it is missing, but has versions', lacking('object_id', 'versions', OBJECT)),
  rule('object', 'it is missing, but has a DOI', lacking('object_id', 'dois', OBJECT)),
  rule(
    'object',
    'the version of one of its files is missing',
    lacking('object_id', 'files', version('object_id', 'version')),
  ),
  ...['from', 'to'].map((end) =>
    rule(
      'relation',
      `the version at its "${end}" end is missing`,
      lacking('id', 'relations', version(`${end}_object`, `${end}_version`)),
    ),
  ),
  ...(['object', 'relation'] as const).map((owner) =>
    rule(
      owner,
      'it is missing, but has MoreInfo',
      lacking('owner_id', 'more_info', `${owner}s where id = t.owner_id`, `owner = '${owner}'`),
    ),
  ),
  rule(
    'object',
    'it has MoreInfo for a version or a file that is missing',
    `${lacking('owner_id', 'more_info', 'versions where object_id = t.owner_id and cast(number as text) = t.place', "owner = 'object' and place <> ''")}
     and not exists (select 1 from files where object_id = t.owner_id
       and cast(version as text) || '/' || format || '/' || subformat = t.place)`,
  ),
  ...(['record', 'object', 'relation'] as const).map((kind) =>
    rule(
      kind,
      'its number has not been given out, and would be given again',
      `select id from ${kind}s where id > (select ${kind} from clock)`,
    ),
  ),
];

const ITEM_RULES: readonly Rule[] = [
  ...['records', 'objects'].map((table, parity) =>
    rule(
      'item',
      'it is served, but is missing',
      lacking('id', 'items', `${table} where id = t.id / 2`, `id % 2 = ${parity}`),
    ),
  ),
  rule(
    'item',
    'it has renderings, but is in no list',
    lacking('item', 'renderings', 'items where id = t.item'),
  ),
  rule(
    'item',
    "its change is later than the repository's clock",
    'select id from items, clock where items.seq > clock.seq or datestamp > stamp',
  ),
  rule(
    'item',
    'its datestamp is earlier than that of the change before it',
    `select id from (select id, datestamp, lag(datestamp) over (order by seq) as earlier from items) t
     where datestamp < earlier`,
  ),
  rule(
    'item',
    "it is in a set's list by mistake",
    lacking(
      'item',
      'set_members',
      `items where id = t.item and seq = t.seq
      and ${has('case when t.departed = 0 then sets else former_sets end', 't.spec')}`,
    ),
  ),
  rule(
    'item',
    "it is missing from a set's list",
    inTooFew('set_members', `${words('sets')} + ${words('former_sets')}`),
  ),
  rule(
    'item',
    "it is in a format's list by mistake",
    lacking(
      '(select id from items where seq = t.seq)',
      'format_members',
      `items where seq = t.seq and ${has('optional_formats', 't.prefix')}
      and t.departed = 1 - (select count(*) from renderings where item = items.id and prefix = t.prefix)`,
    ),
  ),
  rule(
    'item',
    "it is missing from a format's list",
    inTooFew('format_members', words('optional_formats')),
  ),
];

function searchRules(sql: Sql): Rule[] {
  const item = isPostgres(sql) ? 'item' : 'rowid';
  return [
    rule(
      'item',
      'it is missing from the search index',
      lacking('id', 'items', `search where search.${item} = t.id`, 'deleted = 0'),
    ),
    rule(
      'item',
      'it is in the search index, but is not served',
      lacking(`t.${item}`, 'search', `items where id = t.${item} and deleted = 0`),
    ),
  ];
}

export interface Violation {
  /** Such as `record 12`. */
  readonly subject: string;
  readonly message: string;
}

function subjectOf(of: Rule['of'], number: number | null): string {
  if (number === null) return 'an unknown item';
  const { kind, id } = of === 'item' ? itemOfNumber(number) : { kind: of, id: number };
  return `${kind} ${id}`;
}

/**
 * For each rule, the first `limit` violations and their total. Each rule is one statement, so
 * concurrent writes cannot cause a false alarm.
 */
export async function* brokenLinks(
  sql: Sql,
  limit: number,
): AsyncGenerator<{ first: Violation[]; count: number }> {
  for (const { of, fault, query } of [...GRAPH_RULES, ...ITEM_RULES, ...searchRules(sql)]) {
    const rows = await select<{ id: number | null; total: number }>(
      sql,
      `select id, count(*) over () as total from (${query}) broken group by id order by id limit ?`,
      [limit],
    );
    const first = rows.map(({ id }) => ({ subject: subjectOf(of, id), message: fault }));
    yield { first, count: rows[0]?.total ?? 0 };
  }
}

/** What SQLite finds wrong with its own pages and indexes. PostgreSQL has tools of its own for that. */
export async function* damagedPages(sql: Sql): AsyncGenerator<Violation> {
  if (isPostgres(sql)) return;
  for (const { name } of await listTables(sql)) {
    const text = 'select integrity_check as message from pragma_integrity_check(?)';
    for (const { message } of await select<{ message: string }>(sql, text, [name]))
      if (message !== 'ok') yield { subject: `table ${name}`, message };
  }
}

export async function keysAfter(sql: Sql, after: KeyRow, limit: number): Promise<KeyRow[]> {
  const text =
    'select name, item from match_keys where (name, item) > (?, ?) order by name, item limit ?';
  const rows = await select<{ name: string; item: number }>(sql, text, [...after, limit]);
  return rows.map(({ name, item }) => [name, item]);
}
