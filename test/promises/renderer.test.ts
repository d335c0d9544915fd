// Servers keep the bytes that they have rendered until RENDERER_REVISION rises. A format that
// changed without it would be served in two forms, and harvesters would never hear of the change.
import { expect } from 'chai';
import knex from 'knex';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { RENDERER_REVISION } from '../../src/publish/rules.js';
import { sha256 } from '../support/sha256.js';
import {
  BROAD_LIBRARY,
  copyOf,
  prefixesOf,
  serveCopy,
  servedRecords,
  sheafJson,
} from './libraries.js';
import { expectSameAtRevision } from './revisions.js';

const DIGESTS = fileURLToPath(new URL('../fixtures/renderer-digests.json', import.meta.url));

/** No route lists the words, so they are read from the index. */
async function searchWords(dataFolder: string): Promise<string[]> {
  const connection = { filename: join(dataFolder, 'sheaf.sqlite') };
  const sql = knex({ client: 'sqlite3', connection, useNullAsDefault: true });
  try {
    await sql.raw('create virtual table temp.words using fts5vocab(main, search, instance)');
    const rows = await sql.raw('select doc, term from temp.words');
    return rows.map(({ doc, term }: any) => `${doc} ${term}`);
  } finally {
    await sql.destroy();
  }
}

/** One digest for each kind of output, of a released library that today's code has rendered again. */
async function todaysDigests() {
  const copy = await copyOf(BROAD_LIBRARY);
  await sheafJson(['reindex'], copy);
  const library = await serveCopy(copy);
  const linesOf = async (prefix: string, part: 'header' | 'metadata' | 'about') =>
    (await servedRecords(library, prefix)).flatMap((record) =>
      record[part] ? `${record.identifier} ${record[part]}` : [],
    );
  // A reindex gives changed items a new datestamp and a new place in the list.
  const outputs: Record<string, string[]> = {
    'headers and sets': (await linesOf('oai_dc', 'header')).map((line) =>
      line.replace(/<datestamp>.*<\/datestamp>/, ''),
    ),
    about: await linesOf('oai_dc', 'about'),
    'search words': await searchWords(copy.dataFolder),
  };
  for (const prefix of await prefixesOf(library))
    outputs[prefix] = await linesOf(prefix, 'metadata');
  return Object.fromEntries(
    Object.entries(outputs).map(([name, lines]) => {
      expect(lines, `the items with ${name}`).to.not.eql([]);
      return [name, sha256(lines.sort().join('\n'))];
    }),
  );
}

describe('RENDERER_REVISION', () => {
  it('rises whenever what is rendered changes', async () => {
    expectSameAtRevision(
      DIGESTS,
      { name: 'RENDERER_REVISION', revision: RENDERER_REVISION },
      await todaysDigests(),
    );
  });
});
