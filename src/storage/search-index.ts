import { chunks, forList, insertRows, isPostgres, type Sql } from './sql.js';

/** An item's number and its words, as `searchWords` gives them. Without words it is not found. */
export type SearchEntry = readonly [item: number, words: string];

export async function saveSearchEntries(
  sql: Sql,
  replaced: readonly number[],
  entries: readonly SearchEntry[],
): Promise<void> {
  const filled = entries.filter(([, words]) => words);
  if (!isPostgres(sql)) {
    await forList(sql, 'delete from search where rowid in (...)', replaced);
    await insertRows(sql, 'search (rowid, words)', filled);
    return;
  }
  await forList(sql, 'delete from search where item in (...)', replaced);
  for (const part of chunks(filled, 5000)) {
    // The words are letters and digits between blanks, which is how a tsvector is written.
    const tuples = part.map(() => '(?, ?::tsvector)').join(',');
    await sql.raw(`insert into search (item, words) values ${tuples}`, part.flat());
  }
}
