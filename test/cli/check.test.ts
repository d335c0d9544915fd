import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkEndpoint } from '../../oai/check/check.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { COLLECTIONS, correct, papers, remove, WITH_BRIEF } from '../web/oai/changes.js';
import { startEndpoint } from '../oai/check/endpoint.js';

describe('sheaf check', () => {
  it('exits 0 on a warning, and needs neither a data folder nor a configuration', async () => {
    const cwd = scratchFolder();
    const url = await startEndpoint({ planted: ['size too high'] });
    const { code, stdout } = await sheaf(['check', url, '--all'], {
      cwd,
      env: { SHEAF_CONFIG: 'absent.yaml' },
    });
    expect(code).to.equal(0);
    expect(stdout)
      .to.include('[shortfall]')
      .and.include('Passed, with warnings: 0 errors, 1 warning');
    expect(readdirSync(cwd)).to.deep.equal([]);
  });

  it('exits 1 on an error, with its request, its rule and what to do in --json', async () => {
    const url = await startEndpoint({ planted: ['tokens work once'] });
    const { code, json } = await sheaf([
      'check',
      url,
      '--json',
      '--prefix',
      'marc21',
      '--set',
      'physics',
    ]);
    expect([code, json.errors]).to.deep.equal([1, 1]);
    expect(json.lists[0]).to.include({ prefix: 'marc21', set: 'physics' });
    const [{ id, severity, examples, specification, advice }] = json.findings;
    expect([id, severity, specification.section]).to.deep.equal([
      'token-not-repeatable',
      'error',
      '3.5.1',
    ]);
    expect(examples[0].request.url).to.include(`${url}?verb=ListRecords&resumptionToken=`);
    expect(advice).to.include('Put the position in the token');
  });

  it("writes a page that stands alone, in which the server's text stays text", async () => {
    const file = join(scratchFolder(), 'report.html');
    const url = await startEndpoint({ edit: ['Invented Library', '&lt;script>\u009b2J'] });
    const { stdout } = await sheaf(['check', url, '--html', file]);
    const html = readFileSync(file, 'utf8');
    expect(html)
      .to.include('<h1>&lt;script')
      .and.not.match(/<script|<link|src=/);
    expect(html.match(/<circle/g)).to.have.length(14);
    expect(stdout).to.include('<script>\\u009b2J');
  });

  it('exits 2 on bad usage, before it sends a request', async () => {
    let requests = 0;
    const url = await startEndpoint({ before: () => requests++ });
    const absent = join(scratchFolder(), 'absent', 'report.html');
    for (const args of [['library/oai'], [url, '--html', absent], [url, '--schemas', absent]])
      expect((await sheaf(['check', ...args])).code, `${args}`).to.equal(2);
    expect(requests).to.equal(0);
  });
});

describeOnBoth('checking Sheaf itself', (engine) => {
  it('finds nothing in any format, nor in a set that an item has left', async () => {
    const writer = await openLibrary(engine, { ...WITH_BRIEF, collections: COLLECTIONS });
    // All changes lie in the past, so that the check excuses no fault by them.
    writer.skip(-300);
    await writer.upload([...PAPER_AND_REVIEW, ...papers(8, '980__ $a hep', '520__ $a Short')], {
      files: FIGURE_FILES,
    });
    writer.skip(60);
    await remove(writer, 3);
    await correct(writer, 4, ['980__ $a maths']);
    await writer.upload([['001 5', '520__ $a Short']], { mode: 'delete' });
    const settings = {
      ...WITH_BRIEF,
      collections: COLLECTIONS,
      oai: { pageSize: 3 },
      repository: { adminEmail: 'oai@invented-library.org' },
    };
    const { origin } = await openLibrary(engine, settings, writer);
    const prefixes = ['oai_dc', 'marcxml', 'marc21', 'mets', 'brief'].map((prefix) => ({ prefix }));
    for (const options of [...prefixes, { set: 'physics' }]) {
      const report = await checkEndpoint(`${origin}/oai`, { all: true, ...options });
      expect(report.findings, JSON.stringify(options)).to.deep.equal([]);
      expect(report.lists[0].pages).to.have.length.above(2);
    }
  });
});
