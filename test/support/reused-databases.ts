// Creating, migrating and dropping a PostgreSQL database takes longer than most tests do, and each
// drop forces a checkpoint on the whole server. So a database is emptied and used again.
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { openDatabase } from '../../src/storage/database.js';
import { onServer, scratchDatabase, urlOf, type Engine } from './databases.js';
import { cleanUpLater, fastStorageName } from './scratch.js';

interface Reusable {
  name: string;
  /** The result of `SHAPE` when it was new. */
  shape: string;
  /** Statements that put back the rows and sequences that the migrations left. */
  reset: string;
}

/** Changes with any change of the schema, and when the planner gets statistics. */
const SHAPE = `select md5(string_agg(part, ' ' order by part)) as shape,
    pg_database_size(current_database()) < 32e6 as small
  from (select xmin || ':' || reltuples from pg_class where oid >= 16384
    union all select xmin::text from pg_attribute where attrelid >= 16384
    union all select xmin::text from pg_constraint where oid >= 16384
    union all select xmin::text from pg_trigger
    union all select xmin::text from pg_proc where oid >= 16384) as parts (part)`;

const idle: Reusable[] = [];

async function inDatabase<T>(name: string, work: (client: pg.Client) => Promise<T>) {
  const client = new pg.Client(urlOf(name));
  await client.connect();
  return work(client).finally(() => client.end());
}

async function resetStatements(client: pg.Client) {
  const rowsOf = async (query: string) => (await client.query(query)).rows;
  // This turns foreign keys off, so the order of the tables does not matter.
  const statements = ['set session_replication_role = replica'];
  for (const { name } of await rowsOf(
    "select quote_ident(tablename) as name from pg_tables where schemaname = 'public'",
  )) {
    const [{ json }] = await rowsOf(`select quote_literal(json_agg(t)) as json from ${name} t`);
    statements.push(`delete from ${name}`);
    if (json)
      statements.push(
        `insert into ${name} select * from json_populate_recordset(null::${name}, ${json})`,
      );
  }
  const sequences = await rowsOf(
    `select format('select setval(%L, %s, %L)', sequencename, coalesce(last_value, start_value),
       last_value is not null) as statement from pg_sequences`,
  );
  return [...statements, ...sequences.map(({ statement }) => statement)].join(';');
}

async function create(prefix: string): Promise<Reusable> {
  const name = `${prefix}_${randomBytes(4).toString('hex')}`;
  await onServer(`create database ${name}`);
  await onServer(`alter database ${name} set synchronous_commit = off`);
  await (await openDatabase({ folder: '', url: urlOf(name), leaseSeconds: 60 }, Date.now)).close();
  return inDatabase(name, async (client) => ({
    name,
    reset: await resetStatements(client),
    shape: (await client.query(SHAPE)).rows[0].shape,
  }));
}

/** A database that a test has altered or made large is dropped instead. */
async function giveBack(database: Reusable) {
  const isAsNew = await inDatabase(database.name, async (client) => {
    await client.query(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid()`);
    const [{ shape, small }] = (await client.query(SHAPE)).rows;
    if (shape !== database.shape || !small) return false;
    await client.query(database.reset);
    return true;
  });
  if (isAsNew) idle.push(database);
  else await onServer(`drop database ${database.name} with (force)`);
}

/** The URL of a database for an empty library; `undefined` for SQLite. */
export async function libraryDatabase(engine: Engine): Promise<string | undefined> {
  const prefix = fastStorageName();
  if (engine === 'SQLite' || !prefix) return scratchDatabase(engine);
  const database = idle.pop() ?? (await create(prefix));
  cleanUpLater(() => giveBack(database));
  return urlOf(database.name);
}
