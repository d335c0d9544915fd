import { groupBy } from '../lib/plain-data.js';
import { insertRows } from './insert-rows.js';
import { deletePairs, forList, type Sql, type Value } from './sql.js';

/** What is served for an item, with the placeholders of src/publish/stored-form.ts. */
export interface ItemContent {
  readonly deleted: boolean;
  /** With their ancestors, sorted. */
  readonly sets: readonly string[];
  readonly about: string;
  /** By prefix. A deleted item has none. */
  readonly renderings: ReadonlyMap<string, string>;
}

export interface StoredItem extends ItemContent {
  /** As `itemNumber` gives it. */
  readonly id: number;
  /** Its place in the order of changes. Datestamps never fall as it rises. */
  readonly seq: number;
  readonly datestamp: number;
  /** The sets that it has left. Their lists show it as deleted. */
  readonly formerSets: readonly string[];
  /** Of the formats that not every item has, those that it has or had. A lost one shows as deleted. */
  readonly optionalFormats: readonly string[];
  /** What is inside its `header` element. */
  readonly header: string;
}

interface ItemRow {
  id: number;
  seq: number;
  datestamp: number;
  deleted: number;
  sets: string;
  former_sets: string;
  optional_formats: string;
  header: string;
  about: string;
}

const specs = (text: string): string[] => text.split(' ').filter(Boolean);

export async function loadItems(
  sql: Sql,
  ids: readonly number[],
): Promise<Map<number, StoredItem>> {
  const rows = await forList<ItemRow>(sql, 'select * from items where id in (...)', ids);
  const renderings = groupBy(
    await forList<{ item: number; prefix: string; body: string }>(
      sql,
      'select * from renderings where item in (...)',
      rows.map((row) => row.id),
    ),
    (row) => row.item,
  );
  const items = rows.map(({ deleted, sets, former_sets, optional_formats, ...row }) => ({
    ...row,
    deleted: deleted === 1,
    sets: specs(sets),
    formerSets: specs(former_sets),
    optionalFormats: specs(optional_formats),
    renderings: new Map(renderings.get(row.id)?.map(({ prefix, body }) => [prefix, body])),
  }));
  return new Map(items.map((item) => [item.id, item]));
}

/** For items whose `items` row is lost, deletes their other rows. It scans whole tables: for repairs only. */
export async function clearRemains(sql: Sql, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return;
  await forList(sql, 'delete from renderings where item in (...)', ids);
  await forList(sql, 'delete from set_members where item in (...)', ids);
  await sql.raw(
    'delete from format_members where not exists (select 1 from items where seq = format_members.seq)',
  );
}

export async function saveItems(
  sql: Sql,
  replaced: readonly StoredItem[],
  items: readonly StoredItem[],
): Promise<void> {
  const ids = replaced.map((item) => item.id);
  await forList(sql, 'delete from items where id in (...)', ids);
  await forList(sql, 'delete from renderings where item in (...)', ids);
  await deletePairs(
    sql,
    'set_members',
    ['spec', 'seq'],
    replaced.flatMap(({ sets, formerSets, seq }) =>
      [...sets, ...formerSets].map((spec) => [spec, seq] as const),
    ),
  );
  await deletePairs(
    sql,
    'format_members',
    ['prefix', 'seq'],
    replaced.flatMap(({ optionalFormats, seq }) =>
      optionalFormats.map((prefix) => [prefix, seq] as const),
    ),
  );
  const rows: Value[][] = [];
  const renderings: Value[][] = [];
  const members: Value[][] = [];
  const formats: Value[][] = [];
  for (const item of items) {
    const { id, seq, datestamp, sets, formerSets, optionalFormats, header, about } = item;
    let size = 0;
    for (const [prefix, body] of item.renderings) {
      renderings.push([id, prefix, body]);
      size += body.length;
    }
    rows.push([
      id,
      seq,
      datestamp,
      Number(item.deleted),
      sets.join(' '),
      formerSets.join(' '),
      optionalFormats.join(' '),
      size,
      header,
      about,
    ]);
    for (const spec of sets) members.push([spec, seq, id, 0]);
    for (const spec of formerSets) members.push([spec, seq, id, 1]);
    for (const prefix of optionalFormats)
      formats.push([prefix, seq, Number(!item.renderings.has(prefix))]);
  }
  await insertRows(
    sql,
    'items (id, seq, datestamp, deleted, sets, former_sets, optional_formats, size, header, about)',
    rows,
  );
  // Rows of one format lie together, so that its list reads no others from the disk.
  const byFormat = [...groupBy(renderings, ([, prefix]) => prefix).values()].flat();
  await insertRows(sql, 'renderings (item, prefix, body)', byFormat);
  await insertRows(sql, 'set_members (spec, seq, item, departed)', members);
  await insertRows(sql, 'format_members (prefix, seq, departed)', formats);
}
