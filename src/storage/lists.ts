import { isPostgres, select, type Sql, type Value } from './sql.js';

// The database joins a page's stored pieces into one value. Carrying each row into JavaScript
// would cost more than sending the page does.

/** In a stored rendering, where the item's rendering in another format goes. */
export const EMBEDDED = '\x03';

export interface Selection {
  /** The stored rendering to list, and the one that it embeds. */
  readonly prefix: string;
  readonly embeds?: string;
  /** False when some live items may lack the rendering. */
  readonly universal: boolean;
  readonly headersOnly?: boolean;
  readonly set?: string;
  /** Inclusive, in seconds. */
  readonly from?: number;
  readonly until?: number;
}

export interface StoredPage {
  readonly xml: Buffer;
  readonly count: number;
  readonly last: number;
}

/** SQL text with its parameters. */
interface Fragment {
  readonly text: string;
  readonly values: readonly Value[];
}

function fragment(strings: TemplateStringsArray, ...parts: (Fragment | Value)[]): Fragment {
  const values: Value[] = [];
  let text = strings[0] ?? '';
  parts.forEach((part, at) => {
    const inner = typeof part === 'object' && part !== null ? part : { text: '?', values: [part] };
    values.push(...inner.values);
    text += inner.text + (strings[at + 1] ?? '');
  });
  return { text, values };
}

const NOTHING = fragment``;

function rendering(prefix: string): Fragment {
  return fragment`(select body from renderings where item = i.id and prefix = ${prefix})`;
}

/** The `header` or `record` element of the item `i`. */
function element({ prefix, embeds, headersOnly, set }: Selection): Fragment {
  const body = embeds
    ? fragment`replace(${rendering(prefix)}, ${EMBEDDED}, ${rendering(embeds)})`
    : rendering(prefix);
  const [open, close] = headersOnly
    ? [NOTHING, NOTHING]
    : [fragment`'<record>',`, fragment`, '</record>'`];
  const payload = headersOnly ? NOTHING : fragment`, '<metadata>', ${body}, '</metadata>', i.about`;
  const deleted = (more: Fragment): Fragment =>
    fragment`concat(${open} '<header status="deleted">', i.header ${more}, '</header>' ${close})`;
  const departed =
    set === undefined
      ? NOTHING
      : fragment`when m.departed = 1 then ${deleted(fragment`, '<setSpec>', m.spec, '</setSpec>'`)}`;
  return fragment`case ${departed} when i.deleted = 1 then ${deleted(NOTHING)}
    else concat(${open} '<header>', i.header, '</header>' ${payload} ${close}) end`;
}

function hasFormat(prefix: string): Fragment {
  return fragment`(i.deleted = 1 or exists (select 1 from renderings where item = i.id and prefix = ${prefix}))`;
}

/** The `from` and `where` of the selected items after a position, and the column of positions. */
function scope(
  selection: Selection,
  after: number,
  withItems = true,
): { rows: Fragment; seq: Fragment } {
  const { set, from, until, prefix, universal } = selection;
  const seq = set === undefined ? fragment`i.seq` : fragment`m.seq`;
  // Datestamps rise with positions, so a window of time is a range of positions.
  const start =
    from === undefined || after > 0
      ? fragment`${seq} > ${after}`
      : fragment`${seq} >= (select seq from items where datestamp >= ${from} order by datestamp, seq limit 1)`;
  const end =
    until === undefined
      ? NOTHING
      : fragment`and ${seq} <= (select seq from items where datestamp <= ${until} order by datestamp desc, seq desc limit 1)`;
  const join = withItems || !universal ? fragment`join items i on i.id = m.item` : NOTHING;
  const tables =
    set === undefined
      ? fragment`items i where`
      : fragment`set_members m ${join} where m.spec = ${set} and`;
  const format = universal ? NOTHING : fragment`and ${hasFormat(prefix)}`;
  return { rows: fragment`from ${tables} ${start} ${end} ${format}`, seq };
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

export async function readPage(
  sql: Sql,
  selection: Selection,
  after: number,
  limit: number,
): Promise<StoredPage | undefined> {
  const { rows, seq } = scope(selection, after);
  const page = await one<{ xml: Buffer | string | null; count: number; last: number }>(
    sql,
    fragment`select ${asBytes(sql, fragment`string_agg(xml, '')`)} as xml, count(*) as count, max(seq) as last
      from (select ${seq} as seq, ${element(selection)} as xml ${rows} order by ${seq} limit ${limit}) page`,
  );
  return page?.xml ? { ...page, xml: toBuffer(page.xml) } : undefined;
}

export async function hasItemsAfter(
  sql: Sql,
  selection: Selection,
  after: number,
): Promise<boolean> {
  const { rows, seq } = scope(selection, after, false);
  return Boolean(await one(sql, fragment`select ${seq} ${rows} order by ${seq} limit 1`));
}

export async function countItems(sql: Sql, selection: Selection): Promise<number> {
  const query = fragment`select count(*) as count ${scope(selection, 0, false).rows}`;
  return (await one<{ count: number }>(sql, query))?.count ?? 0;
}

export async function readRecord(
  sql: Sql,
  item: number,
  selection: Selection,
): Promise<Buffer | undefined> {
  const row = await one<{ xml: Buffer | string }>(
    sql,
    fragment`select ${asBytes(sql, element(selection))} as xml from items i
      where i.id = ${item} and ${hasFormat(selection.prefix)}`,
  );
  return row && toBuffer(row.xml);
}

/** The stored prefixes of a live item; `all` for a deleted one, which every format lists. */
export async function storedPrefixes(
  sql: Sql,
  item: number,
): Promise<string[] | 'all' | undefined> {
  const rows = await select<{ deleted: number; prefix: string }>(
    sql,
    'select deleted, prefix from items left join renderings on item = id where id = ?',
    [item],
  );
  if (!rows[0]) return undefined;
  return rows[0].deleted === 1 ? 'all' : rows.map((row) => row.prefix);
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
