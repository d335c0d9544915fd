import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { harvest } from '../../harvesters/run/foreground.js';
import { child, children, rawText } from '../../src/lib/xml/tree.js';
import type { ExportRequest } from '../../src/maintenance/export/request.js';
import { scratchFile } from '../harvesters/harvesting.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth, type Engine } from '../support/databases.js';
import { needProgram } from '../support/needs.js';
import { openLibrary } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { DAY, HASTY, MARC, openSource } from '../support/source.js';
import { filesIn, headers, intoFolder, jsonLines, parsed, stream } from './exporting.js';
import { runSql } from './support.js';

const aid = (text: string) => `<e:aid xmlns:e="urn:invented:aid"><!-- kept -->${text}</e:aid>`;
const FILTER =
  "export default (record) => JSON.stringify(record).includes('Unwanted') ? null : record;";

/** `open` serves its two finding aids. `closed` has two records, and a third that its filter passes over. */
async function twoSources(engine: Engine) {
  const open = await openSource(0, { formats: { aid: 'urn:invented:aid' } });
  const closed = await openSource(0, { formats: { marcxml: MARC } });
  const putAid = (id: number, text: string) =>
    open.put(id, [], { content: aid(text), sets: ['theirs'] });
  putAid(1, 'First &amp; <![CDATA[< best]]>');
  putAid(2, 'Second');
  closed.put(1, 'Licensed');
  closed.put(12, 'Licensed too', { about: '<about><r xmlns="urn:invented:r">Ours</r></about>' });
  closed.put(13, 'Unwanted');
  const sources = {
    open: { url: open.url, prefix: 'aid', serveOriginals: true, ...HASTY },
    closed: { url: closed.url, prefix: 'marcxml', filter: scratchFile('f.mjs', FILTER), ...HASTY },
  };
  const library = await openLibrary(engine, { sources });
  const run = async () => {
    for (const name of Object.keys(sources)) await harvest(library.repository, name);
  };
  await run();
  /** Moves every clock on, and gives a time between before and after. */
  const later = () => {
    library.skip(2 * DAY);
    for (const source of [open, closed]) source.now += 2 * DAY;
    return Math.floor(library.repository.clock() / 1000) - DAY;
  };
  const config = scratchFile('sheaf.yaml', { sources });
  return { ...library, open, closed, putAid, run, later, env: { SHEAF_CONFIG: config } };
}

describeOnBoth('an export of originals', (engine) => {
  let library: Awaited<ReturnType<typeof twoSources>>;
  beforeEach(async () => void (library = await twoSources(engine)));
  const exported = (request: Partial<ExportRequest> = {}) =>
    stream(library, { original: true, ...request });
  const listed = async (request?: Partial<ExportRequest>) =>
    headers((await exported(request)).text);
  const lines = async (request?: Partial<ExportRequest>) =>
    jsonLines((await exported({ format: 'jsonl', ...request })).text);

  it('has every original, also one without a record, by source and prefix', async () => {
    expect(await listed()).to.eql(['1', '2', '1', '12', '13']);
    expect(await listed({ source: 'closed' })).to.eql(['1', '12', '13']);
    expect(await listed({ format: 'aid' })).to.eql(['1', '2']);
    expect(await listed({ set: 'records', source: 'closed' })).to.eql(['1', '12']);
    expect(await listed({ items: [{ kind: 'record', id: 4 }] })).to.eql(['12']);
    const { text } = await exported();
    expect(text).to.contain(`<metadata>${aid('First &amp; <![CDATA[< best]]>')}</metadata>`);
    expect(text).to.contain('<about><r xmlns="urn:invented:r">Ours</r></about>');
  });

  it("has the source's header in each JSON line", async () => {
    const { harvested, ...line } = (await lines())[1];
    expect(Date.parse(harvested)).to.be.closeTo(Date.now(), 100_000);
    expect(line).to.eql({
      source: 'open',
      prefix: 'aid',
      identifier: 'oai:source.test:2',
      datestamp: '2020-03-10T12:00:00Z',
      sets: ['theirs'],
      deleted: false,
      repaired: false,
      xml: aid('Second'),
      about: [],
    });
  });

  it('gives the public only those that are served', async () => {
    const { text, counts } = await exported({ audience: 'public' });
    expect(text).not.to.match(/Licensed|Unwanted|theirs/);
    expect(counts).to.include({ records: 2, lacking: 2 });
    await library.upload([['001 2', '980__ $c DELETED']], { mode: 'append' });
    expect(await listed({ audience: 'public', deleted: true })).to.eql(['1', '-2']);
    expect(await listed({ original: false, format: 'aid', deleted: true })).to.eql(['1', '-2']);
    expect(await listed({ format: 'aid', deleted: true })).to.eql(['1', '2']);
  });

  it('finds by date those that came without changing a record', async () => {
    const between = library.later();
    library.putAid(2, 'Changed');
    library.closed.put(12, 'Licensed too');
    library.closed.put(14, 'Unwanted');
    await library.run();
    expect(await listed({ from: between })).to.eql(['2', '12', '14']);
    expect(await listed({ from: between, set: 'source:closed' })).to.eql(['12']);
    expect(await listed({ until: between })).to.eql(['1', '1', '13']);
  });

  it('has deletions, and clears their files from a folder', async () => {
    const [plain, marked] = [scratchFolder(), scratchFolder()];
    for (const folder of [plain, marked]) await intoFolder(library, folder, { original: true });
    expect(Object.keys(filesIn(plain))).to.have.length(5);
    const from = library.later();
    library.open.remove(1);
    library.closed.remove(13);
    library.closed.put(12, 'Unwanted now');
    await library.run();
    expect(await listed()).to.have.members(['2', '1', '12']);
    expect(await listed({ deleted: true })).to.have.members(['2', '1', '12', '-1', '-13']);
    const counts = await intoFolder(library, plain, { original: true, from });
    expect(counts).to.include({ records: 1, removed: 2 });
    await intoFolder(library, marked, { original: true, from, deleted: true });
    const [live, all] = [filesIn(plain), filesIn(marked)];
    const gone = Object.keys(all).filter((path) => all[path].includes('status="deleted"'));
    expect(gone).to.have.length(2);
    expect(all)
      .to.include(live)
      .and.have.all.keys(...Object.keys(live), ...gone);
  });

  it('keeps awkward identifiers apart, whole and inside the folder', async () => {
    const names = ['../../up', 'CON', 'con', `${'long'.repeat(200)}1`, `${'long'.repeat(200)}2`];
    library.later();
    names.forEach((_, at) => library.closed.put(20 + at, at % 2 ? 'Unwanted' : 'Wanted'));
    library.closed.fault = ({ body }) =>
      body.replace(/oai:source\.test:2(\d)/g, (_, at) => names[at]);
    await library.run();
    const folder = scratchFolder();
    await intoFolder(library, folder, { original: true, format: 'jsonl', source: 'closed' });
    const files = Object.entries(filesIn(folder));
    expect(files.map(([, text]) => JSON.parse(text).identifier)).to.include.members(names);
    for (const [path] of files) expect(path).to.match(/^closed\/marcxml\/[\w+][\w.+-]*\.json$/);
  });

  it('stays well-formed, and tells of an original that was repaired or cannot be read', async function () {
    const xmllint = needProgram(this, 'xmllint');
    library.later();
    library.putAid(3, 'Fish & chips &nbsp; \x01');
    library.open.put(4, [], { content: '<aid><!-- never closed' });
    await library.run();
    const { text, counts, warnings } = await exported({ source: 'open' });
    execFileSync(xmllint, ['--noout', '-'], { input: text });
    expect(counts).to.include({ records: 3, unreadable: 1 });
    expect(warnings.join()).to.contain('oai:source.test:4: its aid original is unreadable');
    const [repaired, unreadable] = children(await parsed(text)).slice(2);
    expect(repaired.attributes).to.include({ repaired: 'true' });
    expect(rawText(child(unreadable, 'unreadable'))).to.contain('<aid><!-- never closed');
  });

  it('fails after writing the rest when one is damaged, and keeps its last good file', async () => {
    const folder = scratchFolder();
    await intoFolder(library, folder, { original: true });
    const before = filesIn(folder);
    await runSql(library, "update originals set digest = 'x' where name like '@open %:1'");
    const { code, stdout, stderr } = await sheaf(['export', '--original'], library);
    expect(code).to.equal(1);
    expect(stderr).to.contain('open: oai:source.test:1: its aid original is damaged');
    expect(await headers(stdout)).to.have.length(5);
    expect(stdout).to.contain('fault="damaged"');
    const again = await sheaf(['export', '--original', '--output-dir', folder, '--json'], library);
    expect(again.json).to.include({ records: 4, damaged: 1 });
    expect(filesIn(folder)).to.eql(before);
  });
});
