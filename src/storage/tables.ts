import { insertRows } from './insert-rows.js';
import { MIGRATION_TABLE } from './migrate.js';
import { isPostgres, select, type Sql, type Value } from './sql.js';

// The tables as the database itself lists them, so that a backup cannot forget a new one.

interface Table {
  readonly name: string;
  readonly columns: readonly string[];
}

/** Exists only while a restore is under way. */
export const RESTORING_TABLE = 'restoring';

/** Bookkeeping, and the search index, which each database keeps in a form of its own. */
const NOT_COPIED = [MIGRATION_TABLE, `${MIGRATION_TABLE}_lock`, RESTORING_TABLE, 'search'];
const ROWS_AT_ONCE = 250;

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const listed = (names: readonly string[]): string => names.map(quoted).join(', ');

async function names(sql: Sql, text: string, ...bindings: Value[]): Promise<string[]> {
  return (await select<{ name: string }>(sql, text, bindings)).map(({ name }) => name);
}

/** Every table that a backup copies. */
export async function listTables(sql: Sql): Promise<Table[]> {
  const [tablesQuery, columnsQuery] = isPostgres(sql)
    ? [
        'select tablename as name from pg_tables where schemaname = current_schema()',
        `select attname as name from pg_attribute where attrelid = quote_ident(?)::regclass
         and attnum > 0 and not attisdropped order by attnum`,
      ]
    : [
        "select name from pragma_table_list where type = 'table' and name not glob 'sqlite_*'",
        'select name from pragma_table_info(?) order by cid',
      ];
  const tables: Table[] = [];
  for (const name of (await names(sql, tablesQuery)).sort()) {
    if (!NOT_COPIED.includes(name))
      tables.push({ name, columns: await names(sql, columnsQuery, name) });
  }
  return tables;
}

type Row = Record<string, Value>;

async function* postgresRows(sql: Sql, { name }: Table): AsyncGenerator<Row[]> {
  await sql.raw(`declare copied no scroll cursor for select * from ${quoted(name)}`);
  for (let rows; (rows = await select<Row>(sql, `fetch ${ROWS_AT_ONCE} from copied`)).length > 0;)
    yield rows;
  await sql.raw('close copied');
}

async function* sqliteRows(sql: Sql, { name }: Table): AsyncGenerator<Row[]> {
  const clusteredBy = await names(
    sql,
    'select name from pragma_table_info(?) where pk > 0 and (select wr from pragma_table_list(?)) order by pk',
    name,
    name,
  );
  const key = clusteredBy.length > 0 ? clusteredBy : ['rowid'];
  const from = `select *${clusteredBy.length > 0 ? '' : ', rowid as rowid'} from ${quoted(name)}`;
  const after = `where (${listed(key)}) > (${key.map(() => '?').join()})`;
  for (let last: Row | undefined; ;) {
    const text = `${from} ${last ? after : ''} order by ${listed(key)} limit ${ROWS_AT_ONCE}`;
    const bindings: Value[] | undefined = last && key.map((column) => last?.[column] ?? null);
    const rows: Row[] = await select(sql, text, bindings);
    if (!(last = rows.at(-1))) return;
    yield rows;
  }
}

/** All the rows of a table, a few at a time. `sql` must be a snapshot. */
export async function* readRows(sql: Sql, table: Table): AsyncGenerator<Value[][]> {
  const valueOf = (row: Row, column: string): Value => {
    const value = row[column] ?? null;
    if (value === null || typeof value === 'string' || typeof value === 'number') return value;
    if (Buffer.isBuffer(value)) return value;
    throw new Error(`${table.name}.${column} holds a value that is neither text nor a number`);
  };
  for await (const rows of (isPostgres(sql) ? postgresRows : sqliteRows)(sql, table))
    yield rows.map((row) => table.columns.map((column) => valueOf(row, column)));
}

export function addRows(
  sql: Sql,
  { name, columns }: Table,
  rows: readonly Value[][],
): Promise<void> {
  return insertRows(sql, `${quoted(name)} (${listed(columns)})`, rows);
}

export async function hasRows(sql: Sql, name: string): Promise<boolean> {
  return (await select(sql, `select 1 from ${quoted(name)} limit 1`)).length > 0;
}

export async function emptyTable(sql: Sql, name: string): Promise<void> {
  await sql.raw(`delete from ${quoted(name)}`);
}

function postgresSequences(sql: Sql): Promise<{ name: string; sequence: string }[]> {
  return select(
    sql,
    `select table_name as name, pg_get_serial_sequence(quote_ident(table_name), column_name) as sequence
     from information_schema.columns where table_schema = current_schema() and is_identity = 'YES'`,
  );
}

/** The last id that each table has generated, even if that row has since been deleted. */
export async function readSerials(sql: Sql): Promise<Map<string, number>> {
  type Serial = { name: string; seq: number };
  const serials: Serial[] = [];
  if (!isPostgres(sql))
    serials.push(...(await select<Serial>(sql, 'select * from sqlite_sequence')));
  else {
    for (const { name, sequence } of await postgresSequences(sql)) {
      const text = `select ?::text as name, last_value as seq from ${sequence} where is_called`;
      serials.push(...(await select<Serial>(sql, text, [name])));
    }
  }
  return new Map(serials.map(({ name, seq }) => [name, seq]));
}

export async function setSerial(sql: Sql, table: string, last: number): Promise<void> {
  if (isPostgres(sql)) {
    for (const { name, sequence } of await postgresSequences(sql))
      if (name === table) await sql.raw('select setval(?, ?)', [sequence, last]);
  } else {
    await sql.raw('delete from sqlite_sequence where name = ?', [table]);
    await insertRows(sql, 'sqlite_sequence (name, seq)', [[table, last]]);
  }
}
