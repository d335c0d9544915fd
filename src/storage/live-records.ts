import { LOCAL_SOURCE, type Origin } from '../model/graph.js';
import { parseMarcText } from '../model/marc-text.js';
import type { MarcRecord } from '../model/marc.js';
import type { Sql } from './sql.js';

/** A record that is not deleted, without its files and its sources' parts. */
export interface LiveRecord {
  readonly id: number;
  readonly marc: MarcRecord;
  /** The sources that still list it. An uploaded record has none. */
  readonly sources: readonly string[];
}

interface Row {
  id: number;
  origins: string | null;
  marc: string;
}

/** Few, since the record of a large collaboration's paper can take half a megabyte. */
const AT_ONCE = 100;

/** Parses each row only when it is asked for, so that one parsed record is in memory at a time. */
function* parsed(rows: readonly Row[]): Generator<LiveRecord> {
  for (const { id, origins, marc } of rows) {
    const sources = (JSON.parse(origins ?? '[]') as Pick<Origin, 'source' | 'deleted'>[])
      .filter(({ source, deleted }) => !deleted && source !== LOCAL_SOURCE)
      .map(({ source }) => source);
    yield { id, marc: parseMarcText(marc), sources };
  }
}

/** Deleted records count too: that spares reading the table. */
export async function countRecords(sql: Sql): Promise<number> {
  const [row] = await sql('records').count({ count: '*' });
  return Number(row?.count ?? 0);
}

/** Every live record in the order of their numbers. Each batch is one short statement. */
export async function* allLiveRecords(sql: Sql): AsyncGenerator<Iterable<LiveRecord>> {
  for (let after = 0; ;) {
    const rows = await sql('records')
      .select<Row[]>('id', 'origins', 'marc')
      .where('deleted', 0)
      .where('id', '>', after)
      .orderBy('id')
      .limit(AT_ONCE);
    const last = rows.at(-1);
    if (!last) return;
    after = last.id;
    yield parsed(rows);
  }
}

/** What `read` makes of each of these records that is still live. */
export async function readLiveRecords<T>(
  sql: Sql,
  ids: Iterable<number>,
  read: (record: LiveRecord) => T,
): Promise<Map<number, T>> {
  const found = new Map<number, T>();
  const distinct = [...new Set(ids)];
  for (let at = 0; at < distinct.length; at += AT_ONCE) {
    const rows = await sql('records')
      .select<Row[]>('id', 'origins', 'marc')
      .where('deleted', 0)
      .whereIn('id', distinct.slice(at, at + AT_ONCE));
    for (const record of parsed(rows)) found.set(record.id, read(record));
  }
  return found;
}
