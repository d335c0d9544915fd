import { chunks } from '../lib/plain-data.js';
import { splitWords } from '../model/search-words.js';
import { insertRows } from './insert-rows.js';
import { forList, isPostgres, select, selectCount, type Sql } from './sql.js';

/** An item's number and its text from `foldedText`. An entry without words is not indexed. */
export type SearchEntry = readonly [item: number, words: string];

/** PostgreSQL refuses very long words. */
function shortened(words: string): string {
  return ` ${words}`
    .replace(/( [^ ]{100})[^ ]+/g, '$1')
    .slice(1)
    .toWellFormed();
}

export async function addSearchEntries(sql: Sql, entries: readonly SearchEntry[]): Promise<void> {
  const filled = entries.filter(([, words]) => words);
  if (!isPostgres(sql)) return insertRows(sql, 'search (rowid, words)', filled);
  for (const part of chunks(filled, 5000)) {
    // The words are letters and digits between blanks, which is how a tsvector is written.
    const tuples = part.map(() => '(?, ?::tsvector)').join(',');
    const values = part.flatMap(([item, text]) => [item, shortened(splitWords(text))]);
    await sql.raw(`insert into search (item, words) values ${tuples}`, values);
  }
}

export async function replaceSearchEntries(
  sql: Sql,
  entries: readonly SearchEntry[],
): Promise<void> {
  const items = entries.map(([item]) => item);
  const column = isPostgres(sql) ? 'item' : 'rowid';
  await forList(sql, `delete from search where ${column} in (...)`, items);
  await addSearchEntries(sql, entries);
}

export interface Term {
  /**
   * Its only ASCII characters are a-z and 0-9, so it needs no escaping in either query language.
   */
  readonly word: string;
  readonly isPrefix?: boolean;
}

/** The items that have every term of `all`, but not every term of `except`. */
export interface Match {
  readonly all: readonly Term[];
  readonly except?: readonly Term[];
}

function condition(sql: Sql, { all, except }: Match): [text: string, query: string] {
  if (isPostgres(sql)) {
    const both = (terms: readonly Term[]): string =>
      terms.map(({ word, isPrefix }) => `'${shortened(word)}'${isPrefix ? ':*' : ''}`).join(' & ');
    return ['words @@ ?::tsquery', both(all) + (except ? ` & !(${both(except)})` : '')];
  }
  const both = (terms: readonly Term[]): string =>
    `(${terms.map(({ word, isPrefix }) => `"${word}"${isPrefix ? '*' : ''}`).join(' AND ')})`;
  return ['search match ?', both(all) + (except ? ` NOT ${both(except)}` : '')];
}

interface Matches {
  /** At most `countUpTo`. */
  readonly count: number;
  readonly items: number[];
}

/** A window on the matching items, highest number first. */
export async function findMatches(
  sql: Sql,
  match: Match,
  { offset, limit, countUpTo }: { offset: number; limit: number; countUpTo: number },
): Promise<Matches> {
  const [where, query] = condition(sql, match);
  const limited = `select count(*) from (select 1 from search where ${where} limit ?) found`;
  const count = await selectCount(sql, limited, [query, countUpTo]);
  if (limit === 0 || offset >= count) return { count, items: [] };
  // Scanning items in descending order is fast only when many match. Otherwise `+ 0` keeps
  // PostgreSQL from choosing that plan.
  const [item, order] = isPostgres(sql)
    ? ['item', count < countUpTo ? 'item + 0' : 'item']
    : ['rowid', 'rowid'];
  const rows = await select<{ item: number }>(
    sql,
    `select ${item} as item from search where ${where} order by ${order} desc limit ? offset ?`,
    [query, limit, offset],
  );
  return { count, items: rows.map((row) => row.item) };
}
