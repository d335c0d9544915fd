import { expect } from 'chai';
import { harvest } from '../../harvesters/run/foreground.js';
import { findDuplicates } from '../../src/duplicates/find.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { openSource } from '../support/source.js';
import { arxiv, doi, work } from './cases.js';

// All records are invented.

const TITLE = 'Tidal heating of icy moons in eccentric orbits';
const paper = (...more: string[]) => work(TITLE, '2020', 'Marlow, Ida', ...more);

/** A DOI that is not labelled as one, so that uploading does not match on it. */
const looseDoi = (value: string) => `0248_ $a ${value}`;

const pairsOf = async ({ repository }: Library) =>
  (await findDuplicates(repository)).map(({ records }) => records);

async function harvestNew({ repository }: Library, ...records: string[][]) {
  const source = await openSource(0, { pageSize: 500 });
  records.forEach((record, at) => source.put(at + 1, record));
  await harvest(repository, source.url, { prefix: 'marcxml' });
  return source;
}

describeOnBoth('finding duplicates', (engine) => {
  let library: Library;
  beforeEach(async () => (library = await openLibrary(engine)));

  it('finds none in an empty library', async () => {
    expect(await pairsOf(library)).to.eql([]);
  });

  it('gives a score and a reason, the likeliest pair first', async () => {
    await library.upload([
      work('Warm oceans under thick shells', '2019', 'Quist, T.', arxiv('1901.00001')),
      work('Warm oceans under thick shells', '2020', 'Quist, Tove'),
      paper(arxiv('2001.00001')),
    ]);
    await library.upload([paper(arxiv('2001.00001'), '500__ $a Again')]);
    expect(await findDuplicates(library.repository)).to.eql([
      {
        records: [3, 4],
        score: 1,
        reason: 'same arXiv number 2001.00001, same title, same authors, same year',
      },
      { records: [1, 2], score: 0.77, reason: 'same title, same authors, 1 year apart' },
    ]);
  });

  it('finds a preprint that was given its DOI after the article came', async () => {
    await library.upload([work('Warm oceans', '2019', 'Marlow, I.'), paper(doi('10.5555/a'))]);
    expect(await pairsOf(library)).to.eql([]);
    await library.upload([['001 1', looseDoi('DOI 10.5555/A.')]], { mode: 'append' });
    expect(await pairsOf(library)).to.eql([[1, 2]]);
  });

  it('leaves out a record that its source deleted', async () => {
    await harvestNew(library, paper());
    const source = await harvestNew(library, paper());
    expect(await pairsOf(library)).to.eql([[1, 2]]);
    source.remove(1);
    await harvest(library.repository, source.url, { prefix: 'marcxml' });
    expect(await pairsOf(library)).to.eql([]);
  });

  it('gives every pair of three copies', async () => {
    await library.upload([1, 2, 3].map((copy) => paper(`500__ $a Copy ${copy}`)));
    expect((await pairsOf(library)).map(String)).to.eql(['1,2', '1,3', '2,3']);
  });

  it('keeps apart the chapters that share a DOI, even by one author', async () => {
    const chapter = (title: string) => work(title, '2020', 'Marlow, Ida', looseDoi('10.5555/b'));
    await library.upload(['Tides', 'Ice'].map(chapter));
    expect(await pairsOf(library), 'two may be one work with a new title').to.eql([[1, 2]]);
    await library.upload([chapter('Oceans')]);
    expect(await pairsOf(library)).to.eql([]);
  });

  for (const title of ['From the editor', 'Recent developments in the law of the outer planets']) {
    const column = (...dates: string[]) => dates.map((date) => work(title, date));

    it(`pairs each month of "${title}" only with that month in another source`, async () => {
      await harvestNew(library, ...column('2020-03', '2020-04', '2020-05'));
      await harvestNew(library, ...column('2020-04', '2020-05', '2020-06'));
      expect((await pairsOf(library)).map(String)).to.eql(['2,4', '3,5']);
    });

    it(`pairs no two uploaded months of "${title}"`, async () => {
      const report = await library.upload(column('2020-03', '2020-04', '2020-05'));
      expect(report).to.include({ created: 3 });
      expect(await pairsOf(library)).to.eql([]);
    });

    it(`does not guess among issues of "${title}" that give only the year`, async () => {
      await harvestNew(library, ...column('2020', '2020', '2020'));
      await harvestNew(library, ...column('2020', '2020', '2020'));
      expect(await pairsOf(library)).to.eql([]);
    });
  }

  it('pairs a conference paper and its article each with its own kind', async () => {
    await harvestNew(library, paper('773__ $p Proc. Moons Workshop'), paper('773__ $p JIS'));
    await harvestNew(
      library,
      paper('773__ $p Journal of Invented Science'),
      paper('773__ $p Proceedings of the Workshop on Moons'),
    );
    expect((await pairsOf(library)).map(String)).to.have.members(['1,4', '2,3']);
  });

  it('finds one editorial twice among hundreds, without comparing them all', async () => {
    const editorial = (at: number) =>
      work('Editorial', `${1700 + at}-03`, at % 2 ? 'Marlow, Ida' : '');
    await harvestNew(library, ...Array.from({ length: 300 }, (_, at) => editorial(at)));
    await harvestNew(library, editorial(151));
    const totals: Record<string, number> = {};
    const pairs = await findDuplicates(library.repository, (step, _, all) => (totals[step] = all));
    expect(pairs.map(({ records }) => records)).to.eql([[152, 301]]);
    expect(totals).to.eql({ reading: 301, comparing: 1 });
  });

  it('does not wait for a writer', async () => {
    await library.upload([paper(), paper('500__ $a Again')]);
    expect(await library.repository.database.write(() => pairsOf(library))).to.eql([[1, 2]]);
  });
});
