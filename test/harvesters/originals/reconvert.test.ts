import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { reconvert } from '../../../harvesters/originals/foreground.js';
import { harvest } from '../../../harvesters/run/foreground.js';
import { verify } from '../../../src/maintenance/verify/verify.js';
import { listReviews } from '../../../src/storage/reviews.js';
import { listTasks } from '../../../src/storage/tasks.js';
import { sheaf, startSheaf } from '../../support/cli.js';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { faults, openSource } from '../../support/source.js';
import { listAll } from '../../web/oai/harvester.js';
import {
  counts,
  errors,
  harvesting,
  refusal,
  scratchFile,
  storedRecords,
  warnings,
} from '../harvesting.js';
import { ead, EAD, forgetOriginals, openArchive, originals, put, reopened } from './support.js';

const filterOf = (body: string) =>
  scratchFile(
    'filter.mjs',
    `export default (record, { identifier }) => {
    const id = Number(identifier.split(':')[2]);
    const noted = (text) => ({ ...record, fields: [...record.fields, { tag: '500', ind1: ' ', ind2: ' ', subfields: [['a', text]] }] });
    ${body}
  };`,
  );

/** The live records by their identifier at the source, since two libraries number them differently. */
async function liveParts(library: Library) {
  const live = (await storedRecords(library)).filter(({ deleted }) => !deleted);
  return Object.fromEntries(live.map(({ origins, marc }) => [origins[0].identifier, marc]));
}

const reviewed = async ({ repository }: Library) =>
  (await listReviews(repository.database.sql, 0, 100)).map(({ title }) => title).sort();

describeOnBoth('a reconversion', (engine) => {
  it('gives what a new harvest would under a changed filter, without the source, and then moves nothing', async () => {
    const source = await openSource(12);
    const before = `return id <= 2 ? false : id === 3 || id === 4 ? 'review' : id === 5 ? noted('Old') : true;`;
    const after = {
      filter: filterOf(`return [1, 4, 6].includes(id) ? false : id === 7 ? noted('New') : true;`),
    };
    const library = await harvesting(source, { filter: filterOf(before) }, engine);
    await library.run();
    const fresh = await harvesting(source, after);
    await fresh.run();
    source.fault = faults.reset;
    source.requests.length = 0;

    const changed = await reopened(library, source, after);
    const expected = { created: 2, updated: 2, deleted: 1, unchanged: 7 };
    const served = await listAll(library.oai);
    expect(counts(await reconvert(changed.repository, 'remote', { dryRun: true }))).to.eql(
      expected,
    );
    expect([await listAll(library.oai), await reviewed(library)]).to.eql([
      served,
      ['Title 3', 'Title 4'],
    ]);

    expect(counts(await reconvert(changed.repository, undefined))).to.eql(expected);
    expect([await liveParts(library), await reviewed(library)]).to.eql([
      await liveParts(fresh),
      [],
    ]);
    expect(await originals(library, 6)).to.have.keys('marcxml');

    const once = await listAll(library.oai);
    changed.skip(100);
    expect(counts(await reconvert(changed.repository, 'remote'))).to.eql({ unchanged: 12 });
    expect([await listAll(library.oai), source.requests]).to.eql([once, []]);
    // The first filter brings back what the second withdrew, under its old number.
    await reconvert(library.repository, 'remote');
    expect(
      (await storedRecords(library)).filter(({ origins }) => origins[0].identifier.endsWith(':6')),
    ).to.have.length(1);
    expect(await liveParts(library)).to.include.keys('oai:source.test:6');
  });

  it('loses nothing to kill -9, and goes on from its last batch', async () => {
    const source = await openSource(1200, { pageSize: 600 });
    const library = await harvesting(source, {}, engine);
    await library.run();
    // The process kills itself in its third batch, which it reads once the first has committed.
    const filter = filterOf(
      `if (id === Number(process.env.DIE_AT)) process.kill(process.pid, 'SIGKILL'); return noted('New');`,
    );
    const config = scratchFile('sheaf.yaml', {
      sources: { remote: { url: source.url, prefix: 'marcxml', filter } },
    });
    const args = ['reconvert', '--json', '--config', config];
    expect((await startSheaf(args, { ...library, env: { DIE_AT: '999' } }).ended).code).to.equal(
      null,
    );
    const noted = async () =>
      Object.values(await liveParts(library)).filter(({ fields }) =>
        fields.some(({ tag }) => tag === '500'),
      );
    expect((await noted()).length).to.be.within(500, 1000);

    // Record 1 was in the first batch, so a run that started over would die.
    const { code, json } = await sheaf(args, { ...library, env: { DIE_AT: '1' } });
    expect([code, counts(json), json.withoutOriginal]).to.eql([0, { updated: 1200 }, 0]);
    expect(await noted()).to.have.length(1200);
    expect(await listTasks(library.repository.database.sql, { kind: 'reconvert' })).to.have.length(
      1,
    );
    expect(await verify(library.repository)).to.deep.include({ originals: 1200, problems: [] });
  });
});

describe('a reconversion', () => {
  it("keeps a cataloguer's edits", async () => {
    const source = await openSource(1);
    const library = await harvesting(source);
    await library.run();
    await library.upload([['001 1', '245__ $a Corrected', '650__ $a Added']], { mode: 'correct' });
    const changed = await reopened(library, source, { filter: filterOf(`return noted('New');`) });
    await reconvert(changed.repository, 'remote');
    expect(await library.fields(1)).to.eql([
      '245__ $a Corrected',
      '500__ $a New',
      '650__ $a Added',
    ]);
  });

  it('is recommended after a change of the filter, until it has run', async () => {
    const source = await openSource(3);
    const library = await harvesting(source);
    expect(warnings(await library.run())).to.equal('');
    const changed = await reopened(library, source, { filter: filterOf('return true;') });
    source.put(4);
    expect(warnings(await changed.run())).to.match(/sheaf reconvert remote/);
    // Record 4 has now been through the new filter.
    expect(warnings(await library.run({ ids: [source.identifier(1)] }))).to.match(
      /sheaf reconvert remote/,
    );
    await reconvert(changed.repository, 'remote');
    expect(warnings(await changed.run())).to.equal('');
    expect(warnings(await library.run({ full: true }))).to.equal('');
  });

  for (const [name, start] of [
    ['f.mjs', 'export default'],
    ['f.cjs', 'module.exports ='],
  ]) {
    it(`takes up an edit of ${name} in a process that has used it`, async () => {
      const filter = scratchFile(name, `${start} () => true;`);
      const library = await harvesting(await openSource(2), { filter });
      await library.run();
      writeFileSync(filter, `${start} (_, { identifier }) => identifier.endsWith('1');`);
      expect(counts(await reconvert(library.repository, 'remote'))).to.eql({
        unchanged: 1,
        deleted: 1,
      });
    });
  }

  it('lets a filter change the record that it gets, and no other', async () => {
    const source = await openArchive({ arXiv: 'http://arxiv.org/OAI/arXiv/' });
    for (const id of [1, 2])
      put(source, id, { arXiv: `<arXiv><id>2601.0000${id}</id><title>Invented</title></arXiv>` });
    const filter = filterOf(
      `if (id === 1) record.fields.find(({ tag }) => tag === '541').subfields.push(['x', 'mine']); return true;`,
    );
    const library = await harvesting(source, { prefix: 'arXiv', filter });
    await library.run();
    expect(
      [await library.fields(1), await library.fields(2)].map((lines) =>
        lines.join().includes('mine'),
      ),
    ).to.eql([true, false]);
  });

  it('makes no record of an item that was passed over, and that a full run found to be gone', async () => {
    const source = await openSource(3, { deletedRecord: 'no' });
    const library = await harvesting(source, { filter: filterOf('return id === 1;') });
    await library.run();
    source.remove(3);
    await library.run({ full: true });
    await reconvert((await reopened(library, source, {})).repository, 'remote');
    expect(await library.titles()).to.eql(['Title 1', 'Title 2']);
  });

  it('tries again what could not be converted, and uses a converter that has come since', async () => {
    const source = await openArchive();
    put(source, 1, { ead: ead('Letters') });
    put(source, 2, { marcxml: ead('Diaries') });
    const library = await harvesting(source);
    await library.run({ prefix: 'ead' });
    await library.run();
    const plugin = `export default { prefixes: ['marcxml'], namespaces: ['${EAD}'], richness: 50, convert: ({ children }) =>
      ({ marc: { fields: [{ tag: '245', ind1: ' ', ind2: ' ', subfields: [['a', children[0].children[0]]] }] } }) };`;
    const { sources } = library.repository.config;
    const mended = await openLibrary(
      'SQLite',
      { sources, plugins: { converters: [scratchFile('ead.mjs', plugin)] } },
      library,
    );
    expect(counts(await reconvert(mended.repository, 'remote'))).to.eql({ created: 1, updated: 1 });
    expect([await library.titles(), await reviewed(library)]).to.eql([['Diaries', 'Letters'], []]);
  });

  it('counts the records that have no original, which a full run brings without a duplicate', async () => {
    const source = await openSource(4);
    const library = await harvesting(source);
    await library.run();
    source.remove(4);
    await library.run();
    await forgetOriginals(library);
    const served = await listAll(library.oai);
    const report = await reconvert(library.repository, 'remote');
    expect([counts(report), report.withoutOriginal]).to.eql([{}, 3]);
    expect(warnings(report)).to.match(/3 records have no original.*--full/);
    library.skip(100);
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 4 });
    expect(await reconvert(library.repository, 'remote')).to.include({
      unchanged: 3,
      withoutOriginal: 0,
    });
    expect(await listAll(library.oai)).to.eql(served);
  });

  it('takes a source that was harvested by its URL, and refuses one whose settings are missing', async () => {
    const [source, other] = [await openSource(2), await openSource(3)];
    const library = await harvesting(source);
    await library.run();
    const { repository } = await openLibrary('SQLite', {}, library);
    await harvest(repository, other.url);
    expect(counts(await reconvert(repository, other.url))).to.eql({ unchanged: 3 });
    const all = await reconvert(repository, undefined);
    expect([counts(all), errors(all)]).to.eql([
      { unchanged: 3 },
      'the source remote is not in this configuration; name its file with --config',
    ]);
    expect((await refusal(reconvert(repository, 'nope'))).message).to.match(
      /no source nope; the sources are remote, 127/,
    );
  });
});
