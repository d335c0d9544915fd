import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { parse } from 'yaml';
import { sheaf, type Place } from '../support/cli.js';
import { scratchDatabase, type Engine } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';

const FIXTURES = fileURLToPath(new URL('../fixtures/released', import.meta.url));

/** The folders that each hold a library which a release wrote. */
export const STORED_LIBRARIES = readdirSync(FIXTURES, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

/** It has DOIs, hidden files and a collection made at run time, besides all of the demo. */
export const BROAD_LIBRARY = '4757b73-extended';

export const IS_UPDATING = Boolean(process.env.SHEAF_TEST_PIN);
export const HOW_TO_UPDATE = 'Run `npm run pin`, and commit what it adds.';

export const fixturePath = (folder: string, name: string) => join(FIXTURES, folder, name);
export const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
export const writeJson = (path: string, value: unknown) =>
  writeFileSync(path, `${JSON.stringify(value, null, 1)}\n`);

/** What a release recorded. Only a file that is missing is ever written. */
export async function recorded<T>(path: string, record: () => Promise<T>): Promise<T> {
  if (!existsSync(path)) {
    if (!IS_UPDATING) expect.fail(`${path} is missing. Check out its release. ${HOW_TO_UPDATE}`);
    writeJson(path, await record());
  }
  return readJson(path);
}

/** Runs a command that must succeed, and gives its JSON. */
export async function sheafJson(args: string[], place: Place) {
  const result = await sheaf([...args, '--json'], place);
  expect(result.code, `sheaf ${args.join(' ')}: ${result.stderr}${result.stdout}`).to.equal(0);
  return result.json;
}

export type Copy = Awaited<ReturnType<typeof copyOf>>;

/** A scratch copy of a stored library. On PostgreSQL, its own form is the dump. */
export async function copyOf(folder: string, engine: Engine = 'SQLite', { restored = false } = {}) {
  const cwd = scratchFolder();
  execFileSync('tar', ['-xzf', fixturePath(folder, 'library.tar.gz'), '-C', cwd]);
  const config = join(cwd, 'sheaf.yaml');
  const copy = {
    cwd,
    config,
    dataFolder: join(cwd, restored ? 'restored' : 'data'),
    databaseUrl: await scratchDatabase(engine),
    env: { SHEAF_CONFIG: config },
  };
  if (restored) await sheafJson(['restore', 'backup'], copy);
  else if (copy.databaseUrl) {
    const client = new pg.Client(copy.databaseUrl);
    await client.connect();
    await client.query(readFileSync(join(cwd, 'postgres.sql'), 'utf8')).finally(() => client.end());
  }
  return copy;
}

/** Serves it without background work, which would reindex and forget old tasks. */
export const serveCopy = (copy: Copy) =>
  openLibrary(
    copy.databaseUrl ? 'PostgreSQL' : 'SQLite',
    parse(readFileSync(copy.config, 'utf8')),
    copy,
  );

export const textsOf = (xml: string, name: string) =>
  [...xml.matchAll(new RegExp(`<${name}(?: [^>]*)?>([^<]+)</${name}>`, 'g'))].map(
    ([, text]) => text,
  );

export const prefixesOf = async ({ oai }: Library) =>
  textsOf(await oai('verb=ListMetadataFormats'), 'metadataPrefix');

/** Every record of a format, in the order and with the bytes that are served. */
export async function servedRecords({ oai }: Library, prefix: string) {
  const records = [];
  for (let query = `metadataPrefix=${prefix}`; query;) {
    const page = await oai(`verb=ListRecords&${query}`);
    for (const [, header, rest] of page.matchAll(
      /<record>(<header.*?<\/header>)(.*?)<\/record>\s*(?=<record><header|<resumptionToken|<\/ListRecords>)/gs,
    )) {
      const [metadata = ''] = /^<metadata>.*<\/metadata>/s.exec(rest) ?? [];
      const [identifier] = textsOf(header, 'identifier');
      records.push({ identifier, header, metadata, about: rest.slice(metadata.length) });
    }
    const [token] = textsOf(page, 'resumptionToken');
    query = token && `resumptionToken=${encodeURIComponent(token)}`;
  }
  return records;
}
