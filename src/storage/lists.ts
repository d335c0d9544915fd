import { isPostgres, select, selectCount, type Sql, type Value } from './sql.js';

/** A page is halved until its items' renderings have no more characters than this together. */
const PAGE_SIZE_LIMIT = 64 * 2 ** 20;

/** A piece of an item's element: fixed text, a column of its row, or one of its renderings. */
export type Piece =
  | string
  | { readonly column: 'header' | 'about' | 'spec' }
  | { readonly rendering: string; readonly embedded?: { placeholder: string; prefix: string } };

/** The pieces to join for an item, by its state. src/publish/stored-form.ts supplies them. */
export interface Layout {
  readonly live: readonly Piece[];
  readonly deleted: readonly Piece[];
  /** For an item that has left the set that is listed. */
  readonly departed: readonly Piece[];
}

export interface Selection {
  readonly prefix: string;
  /** False when some live items may lack the format. */
  readonly universal: boolean;
  readonly layout: Layout;
  readonly set?: string;
  /** Inclusive, in seconds. */
  readonly from?: number;
  readonly until?: number;
}

export interface StoredPage {
  readonly xml: Buffer;
  readonly count: number;
  readonly last: number;
  /** The page reached its limit, so more items may follow. */
  readonly isFull: boolean;
}

/** SQL text with its parameters. */
interface Fragment {
  readonly text: string;
  readonly values: readonly Value[];
}

function fragment(
  strings: TemplateStringsArray,
  ...parts: (Fragment | string | number)[]
): Fragment {
  const values: Value[] = [];
  let text = strings[0] ?? '';
  parts.forEach((part, at) => {
    const inner = typeof part === 'object' ? part : { text: '?', values: [part] };
    values.push(...inner.values);
    text += inner.text + (strings[at + 1] ?? '');
  });
  return { text, values };
}

const NOTHING = fragment``;

function rendering(prefix: string): Fragment {
  return fragment`(select body from renderings where item = i.id and prefix = ${prefix})`;
}

function pieceSql(piece: Piece): Fragment {
  if (typeof piece === 'string') return fragment`cast(${piece} as text)`;
  if ('column' in piece) return { text: `i.${piece.column}`, values: [] };
  const [body, { embedded }] = [rendering(piece.rendering), piece];
  if (!embedded) return body;
  return fragment`replace(${body}, ${embedded.placeholder}, ${rendering(embedded.prefix)})`;
}

/** The element of the item `i`, a row with the `columns` of `ListTables`. */
function element({ layout, set }: Selection): Fragment {
  const joined = (pieces: readonly Piece[]): Fragment =>
    fragment`concat(${pieces.map(pieceSql).reduce((all, next) => fragment`${all}, ${next}`)})`;
  const departed =
    set === undefined ? NOTHING : fragment`when i.departed = 1 then ${joined(layout.departed)}`;
  return fragment`case ${departed} when i.deleted = 1 then ${joined(layout.deleted)}
    else ${joined(layout.live)} end`;
}

interface ListTables {
  /** The indexes that give the selected items in order, and what selects them there. */
  readonly tables: Fragment;
  readonly condition: Fragment;
  /** The column of positions. */
  readonly seq: Fragment;
  /** Brings in `items i`, where the tables lack it. */
  readonly join: Fragment;
  readonly columns: Fragment;
}

/** The items of a format and a set, whatever their dates. */
function tablesOf({ set, prefix, universal }: Selection): ListTables {
  const deleted = universal ? fragment`i.deleted` : fragment`f.departed as deleted`;
  const columns = fragment`i.id, i.seq, i.size, i.header, i.about, ${deleted}`;
  if (set !== undefined) {
    const format = fragment`join format_members f on f.prefix = ${prefix} and f.seq = m.seq`;
    return {
      tables: fragment`set_members m ${universal ? NOTHING : format}`,
      condition: fragment`m.spec = ${set}`,
      seq: fragment`m.seq`,
      join: fragment`join items i on i.id = m.item`,
      columns: fragment`${columns}, m.spec, m.departed`,
    };
  }
  if (universal) {
    const condition = fragment`true`;
    return { tables: fragment`items i`, condition, seq: fragment`i.seq`, join: NOTHING, columns };
  }
  return {
    tables: fragment`format_members f`,
    condition: fragment`f.prefix = ${prefix}`,
    seq: fragment`f.seq`,
    join: fragment`join items i on i.seq = f.seq`,
    columns,
  };
}

/** Datestamps rise with positions, so a window of time is a range of positions. */
function range(seq: Fragment, { from, until }: Selection, after: number): Fragment {
  const start =
    from === undefined || after > 0
      ? fragment`${seq} > ${after}`
      : fragment`${seq} >= (select seq from items where datestamp >= ${from} order by datestamp, seq limit 1)`;
  return until === undefined
    ? start
    : fragment`${start} and ${seq} <= (select seq from items where datestamp <= ${until} order by datestamp desc, seq desc limit 1)`;
}

async function one<Row>(sql: Sql, query: Fragment): Promise<Row | undefined> {
  return (await select<Row>(sql, query.text, query.values))[0];
}

/** SQLite hands over bytes as they are; PostgreSQL would spell them in hexadecimal. */
function asBytes(sql: Sql, text: Fragment): Fragment {
  return isPostgres(sql) ? text : fragment`cast(${text} as blob)`;
}

const toBuffer = (xml: Buffer | string): Buffer =>
  typeof xml === 'string' ? Buffer.from(xml) : xml;

type Joined = Omit<StoredPage, 'isFull'>;

/** SQLite joins the page itself: handing each row to JavaScript takes a third off a list's speed. */
async function joinInSqlite(sql: Sql, elements: Fragment): Promise<Joined | undefined> {
  const page = await one<Joined>(
    sql,
    fragment`select cast(string_agg(xml, '') as blob) as xml, count(*) as count, max(seq) as last
      from (${elements}) page`,
  );
  return page?.count ? page : undefined;
}

/** PostgreSQL sends rows while it makes the next ones. One long value would come later. */
async function joinFromPostgres(sql: Sql, elements: Fragment): Promise<Joined | undefined> {
  const rows = await select<{ seq: number; xml: string }>(sql, elements.text, elements.values);
  const xml = Buffer.allocUnsafe(rows.reduce((size, row) => size + Buffer.byteLength(row.xml), 0));
  let written = 0;
  for (const row of rows) written += xml.write(row.xml, written);
  const last = rows.reduce((highest, { seq }) => Math.max(highest, seq), 0);
  return rows.length > 0 ? { xml, count: rows.length, last } : undefined;
}

/** One statement, so that it sees one state of the database. */
export async function readPage(
  sql: Sql,
  selection: Selection,
  after: number,
  limit: number,
): Promise<StoredPage | undefined> {
  const { tables, condition, seq, join, columns } = tablesOf(selection);
  const rows = fragment`select ${columns} from ${tables} ${join}
    where ${condition} and ${range(seq, selection, after)} order by ${seq} limit ${limit}`;
  const fits =
    limit === 1 ||
    !selection.layout.live.some((one) => typeof one === 'object' && 'rendering' in one)
      ? fragment`true`
      : fragment`(select sum(size) from (${rows}) sizes) <= ${PAGE_SIZE_LIMIT}`;
  // The inner limit keeps SQLite from building the elements inside the aggregate, which is slower.
  const elements = fragment`select seq, ${element(selection)} as xml from (${rows}) i where ${fits} limit ${limit}`;
  const page = await (isPostgres(sql) ? joinFromPostgres : joinInSqlite)(sql, elements);
  if (page) return { ...page, isFull: page.count === limit };
  const isTooLarge = limit > 1 && (await hasItemsAfter(sql, selection, after));
  return isTooLarge ? readPage(sql, selection, after, limit >> 1) : undefined;
}

export async function hasItemsAfter(
  sql: Sql,
  selection: Selection,
  after: number,
): Promise<boolean> {
  const { tables, condition, seq } = tablesOf(selection);
  const query = fragment`select ${seq} from ${tables}
    where ${condition} and ${range(seq, selection, after)} order by ${seq} limit 1`;
  return Boolean(await one(sql, query));
}

export function countItems(sql: Sql, selection: Selection): Promise<number> {
  const { tables, condition, seq } = tablesOf(selection);
  const query = fragment`select count(*) from ${tables} where ${condition} and ${range(seq, selection, 0)}`;
  return selectCount(sql, query.text, [...query.values]);
}

export async function readRecord(
  sql: Sql,
  item: number,
  selection: Selection,
): Promise<Buffer | undefined> {
  const { tables, condition, join, columns } = tablesOf(selection);
  const row = await one<{ xml: Buffer | string }>(
    sql,
    fragment`select ${asBytes(sql, element(selection))} as xml
      from (select ${columns} from ${tables} ${join} where ${condition} and i.id = ${item}) i`,
  );
  return row && toBuffer(row.xml);
}

/** Of the formats that not every item has, those whose lists show this one. */
export async function optionalFormatsOf(sql: Sql, item: number): Promise<string[] | undefined> {
  const query = fragment`select optional_formats from items where id = ${item}`;
  return (await one<{ optional_formats: string }>(sql, query))?.optional_formats.split(' ');
}

export async function earliestDatestamp(sql: Sql): Promise<number | undefined> {
  const query = fragment`select min(datestamp) as earliest from items`;
  return (await one<{ earliest: number | null }>(sql, query))?.earliest ?? undefined;
}

/** Every set that has or had a member, found by stepping through the index. */
export async function usedSets(sql: Sql): Promise<string[]> {
  const rows = await select<{ spec: string }>(
    sql,
    `with recursive used (spec) as (
       select min(spec) from set_members
       union all
       select (select min(spec) from set_members where spec > used.spec) from used where spec is not null
     ) select spec from used where spec is not null`,
  );
  return rows.map((row) => row.spec);
}
