import { expect } from 'chai';
import { join } from 'node:path';
import { reconvert } from '../../../harvesters/originals/foreground.js';
import { backUp } from '../../../src/maintenance/backup/backup.js';
import { restore } from '../../../src/maintenance/backup/restore.js';
import { verify } from '../../../src/maintenance/verify/verify.js';
import { describeOnBoth, scratchDatabase } from '../../support/databases.js';
import { openLibrary } from '../../support/repository.js';
import { scratchFolder } from '../../support/scratch.js';
import { faults, openSource } from '../../support/source.js';
import { listAll } from '../../web/oai/harvester.js';
import { counts, errors, harvesting, scratchFile, warnings } from '../harvesting.js';
import {
  dc,
  ead,
  EAD,
  forgetOriginals,
  marc,
  openArchive,
  originals,
  put,
  reopened,
} from './support.js';

describeOnBoth('originals', (engine) => {
  it('are kept with their header and about, newest only, until the source deletes them', async () => {
    const source = await openArchive();
    const about = '<about><r:rights xmlns:r="urn:rights">Ours</r:rights></about>';
    source.put(1, [], { payloads: { marcxml: marc('First') }, sets: ['a:b'], about });
    const library = await harvesting(source, {}, engine);
    await library.run();
    const { marcxml: first } = await originals(library, 1);
    expect(first).to.deep.include({
      xml: marc('First').trim(),
      datestamp: '2020-03-10T12:00:00Z',
      sets: ['a:b'],
      repaired: false,
    });
    expect(first.about.map(({ xml }) => xml)).to.eql([
      '<r:rights xmlns:r="urn:rights">Ours</r:rights>',
    ]);
    put(source, 1, { marcxml: marc('Second') });
    await library.run();
    expect((await originals(library, 1)).marcxml.xml).to.equal(marc('Second').trim());
    source.remove(1);
    await library.run();
    expect(await originals(library, 1)).to.eql({});
  });

  it('cost no conversion and no write when they come again unchanged', async () => {
    const source = await openSource(25);
    const calls = ((globalThis as any)[`calls${engine}`] = [] as string[]);
    const filter = scratchFile(
      'f.mjs',
      `export default (_, { identifier }) => globalThis.calls${engine}.push(identifier) % 5 > 0;`,
    );
    const library = await harvesting(source, { filter }, engine);
    await library.run();
    source.put(7, 'Changed');
    // A write would give the row a new time.
    library.skip(100);
    const rows = () => library.repository.database.sql('originals').orderBy('name');
    const before = await rows();
    expect(counts(await library.run({ full: true }))).to.eql({ updated: 1, unchanged: 24 });
    expect(calls.slice(25)).to.eql(['oai:source.test:7']);
    const changed = (await rows()).filter(
      (row, at) => JSON.stringify(row) !== JSON.stringify(before[at]),
    );
    expect(changed.map(({ name }) => name)).to.eql(['@remote oai:source.test:7']);
  });

  it('pass through a backup into either database, and verify finds a damaged one', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    await library.run();
    const folder = join(scratchFolder(), 'backup');
    await backUp(library.repository, folder);
    for (const into of new Set(['SQLite', engine] as const)) {
      const place = { dataFolder: scratchFolder(), databaseUrl: await scratchDatabase(into) };
      await restore({ ...place, config: library.repository.config }, folder);
      expect(await originals(await openLibrary(into, {}, place), 2)).to.eql(
        await originals(library, 2),
      );
    }
    expect(await verify(library.repository)).to.deep.include({ originals: 3, problems: [] });

    const { database } = library.repository;
    const other = await database
      .sql('originals')
      .where({ name: '@remote oai:source.test:1' })
      .first('body');
    await database.write(({ sql }) =>
      sql('originals').where({ name: '@remote oai:source.test:2' }).update(other),
    );
    const { problems } = await verify(library.repository);
    expect(JSON.stringify(problems)).to.match(
      /remote oai:source.test:2.*marcxml original is damaged/,
    );
    const report = await reconvert(library.repository, 'remote');
    expect([counts(report), errors(report)]).to.eql([
      { unchanged: 2, rejected: 1 },
      'its marcxml original is damaged: it does not match its checksum',
    ]);
    await library.run({ ids: [source.identifier(2)] });
    expect((await verify(library.repository)).problems).to.eql([]);
  });
});

describe('the original that a record is made from', () => {
  const both = (title: string) => ({ marcxml: marc(title), oai_dc: dc(`${title}, in short`) });

  for (const order of [
    ['marcxml', 'oai_dc'],
    ['oai_dc', 'marcxml'],
  ]) {
    it(`is the richest of equally new ones, after ${order.join(' and then ')}`, async () => {
      const source = await openArchive();
      put(source, 1, both('Paper'));
      const library = await harvesting(source);
      for (const prefix of order) await library.run({ prefix });
      expect(await library.titles()).to.eql(['Paper']);
      expect(await originals(library, 1)).to.have.keys('marcxml', 'oai_dc');
      expect(counts(await reconvert(library.repository, 'remote'))).to.eql({ unchanged: 1 });
    });
  }

  it('is the newest, until the richer format has caught up', async () => {
    const source = await openArchive();
    put(source, 1, both('Paper'));
    const library = await harvesting(source);
    await library.run();
    put(source, 1, { ...both('Paper'), oai_dc: dc('Newer') });
    await library.run({ prefix: 'oai_dc' });
    expect(await library.titles()).to.eql(['Newer']);
    await library.run();
    expect(await library.titles()).to.eql(['Paper']);
  });

  it('does not replace a richer record that has no original', async () => {
    const source = await openArchive({ oai_dc: 'x', marcxml: 'y', ead: EAD });
    put(source, 1, { ...both('Paper'), ead: ead('Papers') });
    put(source, 2, { marcxml: marc('No short form'), ead: ead('Papers') });
    const library = await harvesting(source);
    await library.run();
    await forgetOriginals(library);
    for (const prefix of ['ead', 'oai_dc']) await library.run({ prefix });
    await reconvert(library.repository, 'remote');
    expect(await library.titles()).to.eql(['No short form', 'Paper']);
  });

  for (const pageSize of [1, 5]) {
    it(`comes back when a list deletes it and gives it again unchanged, in pages of ${pageSize}`, async () => {
      const source = await openSource(2, { pageSize, announces: false });
      const library = await harvesting(source);
      await library.run();
      const gone =
        '<record><header status="deleted"><identifier>oai:source.test:2</identifier></header></record>';
      source.failAt(0, ({ body }) => body.replace('<record>', `${gone}$&`));
      await library.run({ full: true });
      expect(await library.titles()).to.eql(['Title 1', 'Title 2']);
      expect(await originals(library, 2)).to.have.keys('marcxml');
    });
  }

  it('is not asked for again after a run failed behind pages without a change', async () => {
    const source = await openSource(45);
    const library = await harvesting(source);
    await library.run();
    source.failAt(30, faults.status(500), 3);
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 30 });
    source.takeLists();
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 15 });
    expect([source.takeLists()[0].offset, (await library.titles()).length]).to.eql([30, 45]);
  });

  it('is kept when it cannot be converted or read, and is refused again each time', async () => {
    const source = await openArchive();
    put(source, 1, { marcxml: ead('Not MARC') });
    put(source, 2, { marcxml: '<record broken>Not XML</record>' });
    const library = await harvesting(source);
    for (const run of [1, 2])
      expect(counts(await library.run({ full: true })), `run ${run}`).to.eql({ rejected: 2 });
    expect((await originals(library, 1)).marcxml).to.include({
      xml: ead('Not MARC'),
      repaired: false,
    });
    const { marcxml: broken } = await originals(library, 2);
    expect([broken.xml, broken.repaired]).to.eql([undefined, true]);
    expect(broken.raw).to.contain('<record broken>Not XML</record>');
  });

  it('leaves an earlier part alone when a harvest filters it out, and says what withdraws it', async () => {
    const source = await openSource(2);
    const library = await harvesting(source);
    await library.run();
    const filter = scratchFile(
      'f.mjs',
      `export default (_, { identifier }) => identifier.endsWith('1');`,
    );
    const report = await (await reopened(library, source, { filter })).run({ full: true });
    expect(warnings(report)).to.match(/^the filter passes it over.*sheaf reconvert withdraws it$/);
    expect(await library.titles()).to.eql(['Title 1', 'Title 2']);
  });
});

describe('a format without a converter', () => {
  const item = (title: string) => ({ ead: ead(title), oai_dc: dc(title) });

  it("is described by the source's oai_dc, or else by its identifier", async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'));
    put(source, 2, { ead: ead('Diaries') });
    put(source, 3, { oai_dc: dc('Not an archive') });
    put(source, 4, { ead: ead('Maps'), oai_dc: ead('Not Dublin Core') });
    const library = await harvesting(source, { prefix: 'ead' });
    const report = await library.run();
    expect([counts(report), report.problems]).to.eql([{ created: 3 }, []]);
    expect(await library.titles()).to.eql(['Letters', 'oai:source.test:2', 'oai:source.test:4']);
    expect((await originals(library, 1)).ead.xml).to.equal(ead('Letters'));
    expect(counts(await reconvert(library.repository, 'remote'))).to.eql({ unchanged: 3 });
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 3 });
  });

  it('counts an update once, whichever of the two formats has changed', async () => {
    const source = await openArchive();
    for (const id of [1, 2, 3]) put(source, id, item(`Old ${id}`));
    const library = await harvesting(source, { prefix: 'ead' });
    await library.run();
    put(source, 1, item('New 1'));
    put(source, 2, { ...item('Old 2'), ead: ead('New 2') });
    source.remove(3);
    expect(counts(await library.run())).to.eql({ updated: 2, deleted: 1 });
    expect(await library.titles()).to.eql(['New 1', 'Old 2']);
    expect(await originals(library, 3)).to.eql({});
  });

  it('is fetched by --id with its description', async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'));
    const library = await harvesting(source, { prefix: 'ead' });
    expect(counts(await library.run({ ids: [source.identifier(1)] }))).to.eql({ created: 1 });
    expect(await library.titles()).to.eql(['Letters']);
  });

  it('is chosen when the source offers nothing else', async () => {
    const source = await openArchive({ ead: EAD });
    put(source, 1, { ead: ead('Letters') });
    const report = await (await harvesting(source, { prefix: undefined })).run();
    expect([counts(report), report.problems]).to.eql([{ created: 1 }, []]);
  });

  it('is harvested with a warning when oai_dc fails, and gains its description later', async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'));
    const library = await harvesting(source, { prefix: 'ead' });
    source.fault = ({ query }) => query.metadataPrefix === 'oai_dc' && 'Not XML';
    const report = await library.run();
    expect([counts(report), errors(report)]).to.eql([{ created: 1 }, '']);
    expect(warnings(report)).to.match(/oai_dc could not be listed/);
    source.fault = undefined;
    expect(counts(await library.run())).to.eql({ updated: 1 });
    expect(await library.titles()).to.eql(['Letters']);
  });
});

describe('provenance', () => {
  async function provenanceOf(datestamp: string, query = '') {
    const source = await openSource(1);
    source.failAt(0, ({ body }) => body.replace(/<datestamp>[^<]*/, `<datestamp>${datestamp}`));
    const library = await harvesting({ url: source.url + query });
    const report = await library.run();
    const [{ content }] = await listAll(library.oai);
    const field = (name: string) => new RegExp(`<${name}>(.*?)<`).exec(content)![1];
    return { date: field('datestamp'), url: field('baseURL').replace(source.url, ''), report };
  }

  for (const [written, meant] of [
    ['20210311', '2021-03-11'],
    ['2021/03/11', '2021-03-11'],
    ['20210311T101500Z', '2021-03-11T10:15:00Z'],
    ['20210311101500', '2021-03-11T10:15:00Z'],
    ['2021-03-11 10:15:00.5+01:00', '2021-03-11T09:15:00Z'],
  ]) {
    it(`gives the datestamp ${written} as ${meant}`, async () => {
      const { date, report } = await provenanceOf(written);
      expect([date, report.problems]).to.eql([meant, []]);
    });
  }

  for (const written of ['11/03/2021', '20210231', '']) {
    it(`warns of the datestamp "${written}"`, async () => {
      expect(warnings((await provenanceOf(written)).report)).to.contain(
        `its datestamp "${written}" cannot be read`,
      );
    });
  }

  it('gives the whole base URL, less any credential', async () => {
    const query = '?journal=x&apiKey=hidden&page=oai&k=0a1b2c3d-4e5f-6a7b-8c9d-0e1f2a3b4c5d';
    expect((await provenanceOf('2021-03-11', query)).url).to.equal('?journal=x&amp;page=oai');
  });
});
