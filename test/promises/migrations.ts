import knex from 'knex';
import { mock } from 'node:test';
import pg from 'pg';
import { openRepository } from '../../index.js';
import { scratchDatabase, type Engine } from '../support/databases.js';
import { scratchFolder } from '../support/scratch.js';

/** What each migration does to a new database. It is overheard, so its files are free to move. */
export async function migrationStatements(engine: Engine) {
  const options = { data: scratchFolder(), databaseUrl: await scratchDatabase(engine) };
  const query = mock.method((knex as any).Client.prototype, 'query');
  const repository = await openRepository(options).finally(() => query.mock.restore());
  await repository.close();

  const byName: Record<string, string[]> = {};
  let statements: string[] = [];
  for (const call of query.mock.calls) {
    const [, sent] = call.arguments as any[];
    const { sql = sent, bindings = [] } = sent;
    // knex reads its own table before the first migration, and notes each one in it afterwards.
    if (/^insert into .migrations. /.test(sql))
      byName[bindings.find((value: unknown) => /^\d{4}-[a-z]/.test(String(value)))] = statements;
    if (/\bmigrations(_lock)?\b/.test(sql)) statements = [];
    else if (!/^\s*select\b/i.test(sql)) {
      // The library's secret is new each time.
      const values = JSON.stringify(bindings).replace(/"[\w-]{43}"/, '"RANDOM"');
      statements.push(sql.replace(/\s+/g, ' ').trim() + (bindings.length ? ` ${values}` : ''));
    }
  }
  return byName;
}

/** Leaves out the choice of lz4 on a PostgreSQL that was built without it. */
export async function takesHere(engine: Engine, statements: string[]) {
  if (engine === 'SQLite') return statements;
  const client = new pg.Client(await scratchDatabase(engine));
  await client.connect();
  const hasLz4 = await client.query('set default_toast_compression = lz4').catch(() => false);
  await client.end();
  return statements.filter((statement) => hasLz4 || !statement.endsWith('compression lz4'));
}
