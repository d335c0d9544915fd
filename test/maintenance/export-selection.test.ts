import { expect } from 'chai';
import { existsSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { harvest } from '../../harvesters/run/foreground.js';
import { utcSeconds } from '../../src/lib/time.js';
import { exportLibrary } from '../../src/maintenance/export/export.js';
import { readSelection } from '../../src/maintenance/export/selection.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth, type Engine } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { DAY, openSource } from '../support/source.js';
import { filesIn, headers, intoFolder, jsonLines, parsed, stream } from './exporting.js';

const BRIEF = fileURLToPath(new URL('../web/oai/brief-format.js', import.meta.url));
const SETTINGS = { plugins: { formats: [BRIEF] }, collections: { maps: { name: 'Maps' } } };
const MAP = '980__ $a maps $2 Sheaf';

const numbers = (xml: string) => [...xml.matchAll(/tag="001">(\d+)</g)].map(([, id]) => Number(id));
const remove = (library: Library, id: number) =>
  library.upload([[`001 ${id}`, '980__ $c DELETED']], { mode: 'append' });

/** Records 1 and 2 with three objects; two days later record 3; two more, and 4 and 5 are harvested. */
async function threeDays(engine: Engine) {
  const library = await openLibrary(engine, SETTINGS);
  const source = await openSource(2);
  await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  library.skip(2 * DAY);
  await library.upload([['245__ $a A map\u2028', '520__ $a An abstract', MAP]]);
  const [{ datestamp }] = jsonLines((await stream(library, { format: 'jsonl', set: 'maps' })).text);
  library.skip(2 * DAY);
  await harvest(library.repository, source.url);
  const name = source.url.slice('http://'.length).replace(/[:/]/g, '-');
  return { ...library, source, name, second: Date.parse(datestamp) / 1000 };
}

describeOnBoth('a part of the library', (engine) => {
  let library: Awaited<ReturnType<typeof threeDays>>;
  beforeEach(async () => void (library = await threeDays(engine)));
  const listed = async (request: object) =>
    headers((await stream(library, { format: 'oai_dc', ...request })).text);

  it('has the very records that ListRecords gives', async () => {
    await remove(library, 2);
    for (const format of ['oai_dc', 'marc21', 'brief']) {
      const { text, warnings } = await stream(library, { format, deleted: true });
      const records = text
        .slice(text.indexOf('<record '), text.lastIndexOf('</records>'))
        .replace(/^<record xmlns="[^"]*">/gm, '<record>')
        .replaceAll('</record>\n', '</record>');
      expect(await library.oai(`verb=ListRecords&metadataPrefix=${format}`)).to.contain(
        `<ListRecords>${records}</ListRecords>`,
      );
      expect(warnings).to.eql([]);
    }
  });

  it('leaves out and counts the items that lack the format', async () => {
    const { text, counts } = await stream(library, { format: 'brief' });
    expect(await headers(text)).to.eql(['3']);
    expect(counts).to.include({ records: 1, objects: 0, lacking: 7 });
    await library.upload([['001 3', '245__ $a No abstract']], { mode: 'replace' });
    await remove(library, 1);
    expect(await listed({ format: 'brief', deleted: true })).to.eql(['-3']);
  });

  it('is selected alike in every format', async () => {
    const { second, name } = library;
    const cases: [object, number[]][] = [
      [{ source: name }, [4, 5]],
      [{ set: 'maps' }, [3]],
      [{ from: second }, [3, 4, 5]],
      [{ from: second + 1, set: 'records' }, [4, 5]],
      [{ until: second, set: 'records' }, [1, 2, 3]],
      [{ until: second - 1, set: 'records' }, [1, 2]],
      [{ from: second, until: second }, [3]],
      [{ source: name, set: 'records', from: second }, [4, 5]],
      [{ source: name, set: 'maps' }, []],
      [{ from: second + 9 * DAY }, []],
    ];
    for (const [selection, ids] of cases) {
      const text = async (format: string) => (await stream(library, { ...selection, format })).text;
      const found = [
        numbers(await text('marcxml')),
        numbers(await text('mets')),
        (await headers(await text('oai_dc'))).map(Number),
        jsonLines(await text('jsonl')).map(({ id }) => id),
      ];
      expect(found, JSON.stringify(selection)).to.eql(Array(4).fill(ids));
    }
  });

  it('includes both of its dates, as days or as seconds', async () => {
    const time = utcSeconds(library.second);
    for (const date of [time, time.slice(0, 10)]) {
      const selection = await readSelection(library.repository, { from: date, until: date });
      expect(await listed(selection)).to.eql(['3']);
    }
  });

  it('as METS has an object on its own only when no selected record carries it', async () => {
    const counts = async (request: object) =>
      (await stream(library, { format: 'mets', ...request })).counts;
    expect(await counts({ set: 'objects:figure' })).to.include({ records: 0, objects: 1 });
    expect(await counts({ until: library.second })).to.include({ records: 3, objects: 0 });
  });

  it('shows what was deleted, or has left the set, only when it is asked to', async () => {
    const { second } = library;
    await library.upload([['001 3', '245__ $a No map']], { mode: 'replace' });
    await remove(library, 4);
    expect(await listed({ from: second })).to.eql(['5', '3']);
    expect(await listed({ from: second, deleted: true })).to.eql(['5', '3', '-4']);
    expect(await listed({ set: 'maps' })).to.eql([]);
    expect(await listed({ set: 'maps', deleted: true })).to.eql(['-3']);
    expect(await listed({ format: 'mets', deleted: true })).to.eql(['-4']);
    expect(numbers((await stream(library, { set: 'maps', deleted: true })).text)).to.eql([]);
    const { text } = await stream(library, { format: 'jsonl', deleted: true });
    const [gone, ...others] = jsonLines(text).filter(({ deleted }) => deleted);
    expect(gone).to.have.all.keys('kind', 'id', 'identifier', 'datestamp', 'sets', 'deleted');
    expect([gone.id, others]).to.eql([4, []]);
  });

  it('deletes the records of a copy when it is uploaded there, and tells the public no more', async () => {
    const before = (await stream(library, { set: 'source' })).text;
    await remove(library, 4);
    for (const audience of ['token', 'public'] as const) {
      const copy = await openLibrary();
      await copy.upload(before, { mode: 'insert-or-replace' });
      const { text } = await stream(library, { set: 'source', deleted: true, audience });
      expect(text.includes('Title 1')).to.equal(audience === 'token');
      const report = await copy.upload(text, { mode: 'insert-or-replace' });
      expect(report, audience).to.deep.include({ deleted: 1, unchanged: 1, problems: [] });
    }
  });

  it('shows one moment over several batches', async () => {
    const records = (title: string) =>
      Array.from({ length: 300 }, (_, at) => [`035__ $a ${at}`, `245__ $a ${title}`, MAP]);
    await library.upload(records('Old'));
    let change: Promise<unknown> | undefined;
    let xml = '';
    await exportLibrary(
      library.repository,
      { format: 'oai_dc', set: 'maps', audience: 'token' },
      async (text) => {
        await (change ??= library.upload(records('New'), { mode: 'insert-or-replace' }));
        xml += text;
      },
    );
    expect(xml.match(/>(Old|New)</g)).to.eql(Array(300).fill('>Old<'));
  });

  it('updates a folder, and leaves no deleted record there as if live', async () => {
    const folder = join(scratchFolder(), 'new', 'folder');
    const request = { format: 'oai_dc', set: 'source' };
    await intoFolder(library, folder, request);
    writeFileSync(join(folder, 'notes'), 'mine');
    const kept = join(folder, 'record-5.oai_dc.xml');
    utimesSync(kept, 1, 1);
    await remove(library, 4);
    await intoFolder(library, folder, { ...request, deleted: true });
    const deletion = await parsed(filesIn(folder)['record-4.oai_dc.xml']);
    expect(deletion.children[0]).to.deep.nested.include({ 'attributes.status': 'deleted' });
    expect(await intoFolder(library, folder, request)).to.include({ records: 1, removed: 1 });
    expect(filesIn(folder)).to.have.all.keys('notes', 'record-5.oai_dc.xml');
    expect(statSync(kept).mtimeMs).to.equal(1000);
    await library.upload([['001 5', '245__ $a Changed']], { mode: 'correct' });
    await intoFolder(library, folder, request);
    expect(filesIn(folder)['record-5.oai_dc.xml']).to.contain('Changed');
  });

  it('puts whole documents of several formats side by side', async () => {
    const folder = scratchFolder();
    for (const format of ['marcxml', 'marc21', 'mets', 'jsonl'])
      await intoFolder(library, folder, { format, set: 'maps' });
    const { 'record-3.json': json, ...rest } = filesIn(folder);
    expect(JSON.parse(json).id).to.equal(3);
    const roots = await Promise.all(Object.values(rest).map(parsed));
    expect(roots.map(({ name }) => name)).to.eql(['record', 'record', 'mets']);
  });
});

describe('sheaf export, of a part', () => {
  let library: Awaited<ReturnType<typeof threeDays>>;
  let cwd: string;
  before(async () => {
    [library, cwd] = [await threeDays('SQLite'), scratchFolder()];
    writeFileSync(
      join(cwd, 'sheaf.yaml'),
      JSON.stringify({ ...SETTINGS, baseUrl: library.origin }),
    );
  });
  const run = (line: string) =>
    sheaf(['export', '--config', 'sheaf.yaml', ...line.split(' ')], { ...library, cwd });

  it("writes the API's items as JSON lines", async () => {
    const { stdout } = await run('--format jsonl --public');
    expect(stdout).not.to.match(/never-served|\u2028/);
    const lines = jsonLines(stdout);
    expect(lines).to.have.length(8);
    for (const { datestamp, sets, ...item } of lines) {
      const served = await library.get(`/api/v1/${item.kind}s/${item.id}`);
      expect(item).to.eql(await served.json());
      const specs = sets.map((spec: string) => `<setSpec>${spec}</setSpec>`).join('');
      expect(await library.getRecord(item.identifier.split(':')[2])).to.contain(
        `<datestamp>${datestamp}</datestamp>${specs}</header>`,
      );
    }
    expect((await run('--format jsonl object/2')).stdout).to.contain('never-served');
  });

  it('takes a source that was harvested by its URL, by that or by its name', async () => {
    for (const source of [library.name, library.source.url])
      expect(numbers((await run(`--source ${source}`)).stdout)).to.eql([4, 5]);
  });

  it('says what it left out', async () => {
    const { code, stderr } = await run('--format brief');
    expect([code, stderr]).to.eql([0, 'sheaf: 7 left out for lack of brief\n']);
    const { json } = await run('--format brief --output-dir out --json');
    expect(json).to.include({ records: 1, objects: 0, lacking: 7, removed: 0 });
  });

  it('warns when the stored XML is of another configuration', async () => {
    const { stderr } = await sheaf(['export', '--format', 'oai_dc'], library);
    expect(stderr).to.contain('check --config, or run sheaf reindex');
  });

  const MISTAKES: Record<string, RegExp> = {
    '--source nope': /no source "nope" \(known: 127\.0\.0\.1-\d+-oai\)/,
    '--set nope': /no set "nope" \(known: maps, objects, .*records/,
    '--format nope': /known: oai_dc, marcxml, marc21, mets, oai_datacite, brief, jsonl\)/,
    '--original --format oai_dc': /known: marcxml, jsonl\)/,
    '--from 2025-02-30': /--from must be YYYY-MM-DD/,
    '--from 2025-02-02 --until 2025-02-01': /is after --until/,
    '--set maps 1': /named items do not go with/,
    '-o all.xml': /cannot be used with/,
  };
  for (const [line, message] of Object.entries(MISTAKES)) {
    it(`refuses ${line}`, async () => {
      const { code, stdout, stderr } = await run(`${line} --output-dir refused`);
      expect([code, stdout, existsSync(join(cwd, 'refused'))]).to.eql([2, '', false]);
      expect(stderr).to.match(message);
    });
  }
});
