import { chunks } from '../lib/plain-data.js';
import { isPostgres, MAX_PARAMETERS, type Sql, type Value } from './sql.js';

type Values = readonly Value[];

// Binding a parameter costs more than storing a short value, so SQLite gets all rows as one JSON
// text, and each column of long texts as one blob.

/** Above this average length, cutting texts out of a blob is faster than JSON. */
const LONG_TEXT = 100;

function isLongText(rows: readonly Values[], column: number): boolean {
  let length = 0;
  for (const row of rows) {
    const value = row[column];
    if (typeof value === 'number') return false;
    length += value?.length ?? 0;
  }
  return length > rows.length * LONG_TEXT;
}

/**
 * Joins a column's texts or bytes. Each row gets the text's offset in its place, and its size at the end.
 */
function packColumn(rows: readonly Value[][], column: number): Buffer {
  let size = 0;
  for (const row of rows) size += Buffer.byteLength((row[column] ?? '') as string | Buffer);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const row of rows) {
    const text = row[column];
    let written = null;
    if (typeof text === 'string') written = bytes.write(text, at);
    else if (text instanceof Buffer) written = text.copy(bytes, at);
    row[column] = at + 1;
    row.push(written);
    at += written ?? 0;
  }
  return bytes;
}

async function insertIntoSqlite(
  sql: Sql,
  target: string,
  given: readonly Values[],
  onConflict: string,
): Promise<void> {
  const rows = given.map((row) => row.slice());
  const width = rows[0]?.length ?? 0;
  const blobs: Buffer[] = [];
  const columns = Array.from({ length: width }, (_, at) => {
    const isBytes = rows.some((row) => row[at] instanceof Buffer);
    if (!isBytes && !isLongText(rows, at)) return `value ->> ${at}`;
    const sizeAt = width + blobs.push(packColumn(rows, at)) - 1;
    return `cast(substr(?, value ->> ${at}, value ->> ${sizeAt}) as ${isBytes ? 'blob' : 'text'})`;
  });
  // Without a `where`, SQLite would read `on conflict` as the start of a join.
  await sql.raw(
    `insert into ${target} select ${columns.join()} from jsonb_each(?) where true ${onConflict}`,
    [...blobs, JSON.stringify(rows)],
  );
}

/**
 * Inserts many rows into `table(columns)`. knex's own multi-row insert is a compound SELECT on
 * SQLite, which is several times slower and ends at 500 rows.
 */
export async function insertRows(
  sql: Sql,
  target: string,
  rows: readonly Values[],
  onConflict = '',
): Promise<void> {
  const width = rows[0]?.length ?? 1;
  const tuple = `(${'?,'.repeat(width - 1)}?)`;
  for (const part of chunks(rows, Math.floor(MAX_PARAMETERS / width))) {
    if (!isPostgres(sql)) await insertIntoSqlite(sql, target, part, onConflict);
    else {
      const tuples = `${tuple},`.repeat(part.length - 1) + tuple;
      await sql.raw(`insert into ${target} values ${tuples} ${onConflict}`, part.flat());
    }
  }
}
