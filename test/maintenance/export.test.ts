import { expect } from 'chai';
import fc from 'fast-check';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exportLibrary } from '../../src/maintenance/export/export.js';
import { fileCopier } from '../../src/maintenance/export/files.js';
import type { ExportRequest } from '../../src/maintenance/export/request.js';
import { hasErrors } from '../../src/model/report.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { applyChanges, graphOf, history, openDemo } from '../support/graphs.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { needSchemas, schemaErrors } from '../support/schemas.js';
import { scratchFolder } from '../support/scratch.js';

async function exported({ repository }: Library, request: Partial<ExportRequest>) {
  let xml = '';
  await exportLibrary(
    repository,
    { format: 'mets', audience: 'token', ...request },
    async (text) => void (xml += text),
  );
  return xml;
}

const NOTHING_CHANGED = { created: 0, updated: 0, deleted: 0, held: 0, rejected: 0, problems: [] };

describeOnBoth('an export of a random library', (engine) => {
  const runs = { seed: 1, numRuns: engine === 'SQLite' ? 12 : 2, endOnFailure: true };

  it('as METS gives an empty repository the same graph', async () => {
    await fc.assert(
      fc.asyncProperty(history, async (entries) => {
        const [library, copy] = [await openLibrary(engine), await openLibrary()];
        await applyChanges(library, entries);
        const copier = fileCopier(
          library.repository,
          join(copy.inputFolder, 'my %20 files'),
          'token',
        );
        const xml = await exported(library, { copier });
        expect((await copy.upload(xml)).problems).to.deep.equal([]);
        expect(await graphOf(copy, 'token')).to.deep.equal(await graphOf(library, 'token'));
        expect(await copy.upload(xml)).to.deep.include(NOTHING_CHANGED);
      }),
      runs,
    );
  });

  it('changes nothing when it is uploaded where it came from', async () => {
    await fc.assert(
      fc.asyncProperty(history, async (entries) => {
        const library = await openLibrary(engine);
        await applyChanges(library, entries);
        for (const format of ['marcxml', 'mets'] as const) {
          for (const audience of ['token', 'public'] as const) {
            const xml = await exported(library, { format, audience });
            const report = await library.upload(xml, { mode: 'insert-or-replace' });
            expect(report, `${format}, ${audience}`).to.deep.include(NOTHING_CHANGED);
          }
        }
      }),
      runs,
    );
  });

  it('shows one moment, whatever is written meanwhile', async () => {
    const library = await openLibrary(engine);
    const records = (count: number, title: string) =>
      Array.from({ length: count }, (_, at) => [`035__ $a ${at}`, `245__ $a ${title}`]);
    await library.upload(records(300, 'Old'));
    let xml = '';
    await exportLibrary(
      library.repository,
      { format: 'marcxml', audience: 'token' },
      async (text) => {
        if (text.includes('tag="001">1<'))
          await library.upload(records(301, 'New'), { mode: 'insert-or-replace' });
        xml += text;
      },
    );
    expect(xml.match(/>(Old|New)</g)).to.deep.equal(Array(300).fill('>Old<'));
    expect(await library.fields(300)).to.include('245__ $a New');
  });
});

describe('sheaf export', () => {
  let library: Library;
  let cwd: string;
  const run = (...args: string[]) => sheaf(['export', ...args], { ...library, cwd });
  beforeEach(async () => {
    [library, cwd] = [await openLibrary(), scratchFolder()];
    const guarded = [
      '245__ $a Guarded',
      'FFT__ $a secret.txt $o HIDDEN',
      'FFT__ $a closed.txt $r staff',
    ];
    const files = { ...FIGURE_FILES, 'secret.txt': 'secret', 'closed.txt': 'closed' };
    await library.upload([...PAPER_AND_REVIEW, guarded], { files });
  });

  it('writes valid MARCXML to stdout, and one item as a valid METS document', async function () {
    needSchemas(this);
    const marcxml = (await run()).stdout;
    expect(marcxml.match(/<record /g)).to.have.length(3);
    expect(schemaErrors(marcxml)).to.deep.equal([]);
    const mets = (await run('--format', 'mets', 'object/2')).stdout;
    expect(mets.match(/<smLinkGrp>/g)).to.have.length(2);
    expect(schemaErrors(mets)).to.deep.equal([]);
  });

  it('moves a library with its files', async () => {
    const { json } = await run('--format', 'mets', '--files', '-o', 'all.xml', '--json');
    expect(json).to.deep.equal({ records: 3, objects: 0, files: 5 });
    const copy = await openLibrary();
    const upload = await sheaf(['upload', 'all.xml', '--json'], { ...copy, cwd });
    expect(upload.json).to.deep.include({ created: 3, problems: [] });
    expect(await graphOf(copy, 'token')).to.deep.equal(await graphOf(library, 'token'));
  });

  it('keeps what is hidden, private or restricted out of a public export', async () => {
    await run('--format', 'mets', '--files', '--public', '-o', 'open.xml');
    const xml = readFileSync(join(cwd, 'open.xml'), 'utf8');
    expect(xml)
      .to.contain('closed.txt')
      .and.not.match(/never-served|secret/);
    expect(readdirSync(join(cwd, 'open.xml.files'))).to.deep.equal(['1', '2', '3']);
  });

  it("does not turn a figure's caption into its file's description on the way back", async () => {
    const { stdout } = await run();
    expect(stdout).to.contain('Events against time');
    expect(await library.upload(stdout, { mode: 'insert-or-replace' })).to.deep.include(
      NOTHING_CHANGED,
    );
  });

  it('leaves the last export in place when it fails', async () => {
    writeFileSync(join(cwd, 'all.xml'), 'the last one');
    const { code, stderr } = await run('99', '-o', 'all.xml');
    expect([code, stderr]).to.deep.equal([1, 'sheaf: there is no record 99 to export\n']);
    expect(readdirSync(cwd)).to.deep.equal(['all.xml']);
    expect(readFileSync(join(cwd, 'all.xml'), 'utf8')).to.equal('the last one');
  });

  it('does not put an empty export in place of the last when the data folder is mistyped', async () => {
    writeFileSync(join(cwd, 'all.xml'), 'the last one');
    const { code, stderr } = await run('--data', 'dtaa', '-o', 'all.xml');
    expect(code).to.equal(2);
    expect(stderr).to.contain('there is no library in dtaa');
    expect(readdirSync(cwd)).to.deep.equal(['all.xml']);
    expect(readFileSync(join(cwd, 'all.xml'), 'utf8')).to.equal('the last one');
  });

  it('of an empty library can be uploaded', async () => {
    const empty = await openLibrary();
    expect(hasErrors(await empty.upload(await exported(empty, {})))).to.equal(false);
  });

  it('moves the demo, whose objects have templates and parts', async () => {
    const demo = await openDemo();
    await sheaf(['export', '--format', 'mets', '--files', '-o', join(cwd, 'demo.xml')], demo);
    const copy = await openLibrary('SQLite', demo.settings);
    const { json } = await sheaf(['upload', join(cwd, 'demo.xml'), '--json'], {
      ...copy,
      env: demo.env,
    });
    expect(json.problems).to.deep.equal([]);
    expect(await graphOf(copy, 'token')).to.deep.equal(await graphOf(demo, 'token'));
  });

  it('refuses what the format cannot hold', async () => {
    expect((await run('--files', '-o', 'all.xml')).code).to.equal(2);
    expect((await run('object/1')).code).to.equal(2);
    expect(existsSync(join(cwd, 'all.xml'))).to.equal(false);
  });
});
