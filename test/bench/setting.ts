import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import type { Place } from '../support/cli.js';
import { scratchDatabase, type Engine } from '../support/databases.js';
import { scratchFolder } from '../support/scratch.js';
import { timeSheaf } from './processes.js';

export interface Setting {
  engine: Engine;
  records: number;
  runs: number;
}

/** A new repository with default settings, one rare set, and these sources. */
export async function emptyRepository(engine: Engine, sources = {}): Promise<Place> {
  const folder = scratchFolder();
  const config = join(folder, 'sheaf.yaml');
  const collections = { theses: { match: { '980$a': 'Thesis' } } };
  writeFileSync(config, JSON.stringify({ collections, sources }));
  return {
    dataFolder: join(folder, 'data'),
    databaseUrl: await scratchDatabase(engine),
    env: { SHEAF_CONFIG: config },
  };
}

/** Runs an upload or a harvest, and makes sure that it stored every record. */
export async function ingest(args: string[], place: Place, count: number) {
  const { run, seconds, megabytes } = await timeSheaf([...args, '--json'], place);
  if (run.json.created !== count) throw new Error(`${args[0]} stored too little: ${run.stdout}`);
  return { rate: count / seconds, megabytes };
}

export async function databaseBytes({ dataFolder, databaseUrl }: Place): Promise<number> {
  if (!databaseUrl) return statSync(join(dataFolder!, 'sheaf.sqlite')).size;
  const client = new pg.Client(databaseUrl);
  await client.connect();
  const { rows } = await client.query('select pg_database_size(current_database()) as bytes');
  await client.end();
  return Number(rows[0].bytes);
}
