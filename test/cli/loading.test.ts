import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sheaf } from '../support/cli.js';
import { marcxml } from '../support/marcxml.js';
import { scratchFolder } from '../support/scratch.js';
import { openSource } from '../support/source.js';

const PRELOAD = fileURLToPath(new URL('list-scripts.cjs', import.meta.url));
const { dependencies, optionalDependencies } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
);
const PACKAGES = Object.keys({ ...dependencies, ...optionalDependencies });

/** What it takes to read the configuration and open a library on SQLite. */
const BASICS = ['commander', 'knex', 'sqlite3', 'yaml', 'zod'];
const XML = ['iconv-lite', 'sax'];

describe('a command loads only what it uses', () => {
  let cwd: string;

  async function load(args: string[]) {
    const list = join(scratchFolder(), 'scripts');
    const env = { NODE_OPTIONS: `--require "${PRELOAD}"`, SCRIPT_LIST: list };
    const { code, stderr } = await sheaf(args, { cwd, env });
    expect(code, stderr).to.equal(0);
    const scripts = readFileSync(list, 'utf8');
    const packages = PACKAGES.filter((name) => scripts.includes(`/node_modules/${name}/`));
    return { scripts, packages };
  }

  before(async () => {
    cwd = scratchFolder();
    writeFileSync(join(cwd, 'in.xml'), marcxml(['245__ $a An invented title']));
    await sheaf(['upload', 'in.xml'], { cwd });
  });

  const ALLOWED: Record<string, string[]> = {
    '--version': ['commander'],
    '--help': [...BASICS, ...XML, 'tar-stream'],
    'check --help': ['commander', ...XML],
    tasks: BASICS,
    token: BASICS,
    'show 1': BASICS,
    'show 1 --format mets': BASICS,
    export: BASICS,
    duplicates: BASICS,
    'backup copy': BASICS,
    collection: [...BASICS, ...XML],
    review: [...BASICS, ...XML],
    reindex: [...BASICS, ...XML],
    verify: [...BASICS, ...XML],
    'upload in.xml': [...BASICS, ...XML],
    'delete 1': [...BASICS, ...XML],
  };
  for (const [line, allowed] of Object.entries(ALLOWED)) {
    it(`sheaf ${line} loads no package but ${allowed.join(', ')}`, async () => {
      const { packages } = await load(line.split(' '));
      expect(packages).to.include('commander');
      expect(packages.filter((name) => !allowed.includes(name))).to.eql([]);
    });
  }

  it('sheaf tasks loads none of the code that runs tasks', async () => {
    const { scripts } = await load(['tasks']);
    expect(scripts).to.include('/dist/src/tasks/summary.js');
    expect(scripts).not.to.match(
      /\/dist\/(src\/(web|publish|figures)|harvesters\/(run|converters))\//,
    );
  });

  it('sheaf tasks loads no converter for a source that was never harvested', async () => {
    writeFileSync(join(cwd, 'new.yaml'), 'sources: { far: { url: "http://127.0.0.1:9/oai" } }');
    const { scripts, packages } = await load(['tasks', '--config', 'new.yaml']);
    expect(packages).to.have.members(BASICS);
    expect(scripts).not.to.contain('/dist/harvesters/converters/');
  });

  it('sheaf harvest loads the HTTP client, but not the server or figure extraction', async () => {
    const { packages } = await load(['harvest', (await openSource(1)).url]);
    expect(packages).to.include('undici');
    expect(packages).not.to.include.oneOf(['koa', 'katex', 'sharp', 'tar-stream', 'xmlbuilder2']);
  });
});
