import { expect } from 'chai';
import { exportLibrary } from '../../src/maintenance/export/export.js';
import { acceptReview } from '../../src/review/decisions.js';
import { listReviews } from '../../src/storage/reviews.js';
import { counts, errors, storedTitles, warnings } from '../harvesters/harvesting.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';

const DOI = '0247_ $a 10.5555/book $2 DOI';
const REPLACING = { mode: 'insert-or-replace' } as const;
const title = (text: string) => `245__ $a ${text}`;
const key = (value: string) => `035__ $a ${value} $9 t`;
const arxiv = (number: number) => `037__ $a arXiv:2001.0000${number} $9 arXiv`;
const chapter = (number: number) => [`001 ${number}`, '003 XX', DOI, title(`Chapter ${number}`)];

describeOnBoth('matching an upload', (engine) => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary(engine);
  });
  const waiting = () => listReviews(library.repository.database.sql, 0, 100);

  describe("whose 001 is one record's number, and came with another", () => {
    beforeEach(() =>
      library.upload([
        [key('ours'), title('Our own paper')],
        ['001 1', title('Their book')],
      ]),
    );

    it('overwrites neither, until a reviewer accepts it for theirs', async () => {
      const report = await library.upload([['001 1', title('Their book, 2nd ed.')]], REPLACING);
      expect(errors(report)).to.match(
        /number of record 1, .* record 2 came with.*changes record 2/,
      );
      expect(await storedTitles(library)).to.eql(['Our own paper', 'Their book']);
      await acceptReview(library.repository, 1);
      expect(await storedTitles(library)).to.eql(['Our own paper', 'Their book, 2nd ed.']);
      expect(await library.fields(2)).to.include('035__ $a 1');
    });

    it('does not overwrite ours when theirs is deleted', async () => {
      await library.upload([['001 2', '980__ $c DELETED']], { mode: 'append' });
      const report = await library.upload([['001 1', title('Their new book')]], REPLACING);
      expect(counts(report)).to.eql({ rejected: 1 });
    });

    it('goes by another key, the title or a 003', async () => {
      const inputs = [
        ['001 1', key('ours'), '500__ $a By key'],
        ['001 1', title('Their book'), '500__ $a By title'],
        ['001 1', '003 sheaf.example.org', '520__ $a By 003'],
      ];
      expect(counts(await library.upload(inputs, { mode: 'correct' }))).to.eql({ updated: 3 });
      expect(await library.fields(1)).to.include.members(['500__ $a By key', '520__ $a By 003']);
      expect(await library.fields(2)).to.include('500__ $a By title');
    });
  });

  it("does not replace a catalogue's record by the one that has its new number there", async () => {
    await library.upload([['001 50', title('Fifty')]]);
    const report = await library.upload([['001 1', title('One')]], REPLACING);
    expect(errors(report)).to.contain('record 1 came with the number 50');
    const edits = [
      ['001 1', '035__ $a 50', title('With its 035')],
      ['001 1', '003 sheaf.example.org', title('With a 003')],
    ];
    expect(counts(await library.upload(edits, REPLACING))).to.eql({ updated: 2 });
  });

  it('keeps apart books whose only common key is empty', async () => {
    const books = [90, 91, 92].map((n) => [
      `001 ${n}`,
      '003 XX',
      '035__ $a (OCoLC)',
      title(`${n}`),
    ]);
    const report = await library.upload(books, REPLACING);
    expect([counts(report), report.problems]).to.eql([{ created: 3 }, []]);
  });

  const numberings: Record<string, (number: number) => string[]> = {
    '003 and 001': (number) => [`001 ${number}`, '003 XX'],
    "this library's numbers": (number) => [`001 ${number}`],
    '970': (number) => [`970__ $a ${number}`],
    'arXiv numbers': (number) => [arxiv(number)],
  };
  for (const [name, numbered] of Object.entries(numberings)) {
    it(`keeps apart records that share weak keys and differ in ${name}`, async () => {
      const records = (word: string) =>
        [1, 2, 3].map((n) => [...numbered(n), DOI, key('series'), title(`${word} ${n}`)]);
      const report = await library.upload(records('Old'), REPLACING);
      expect(counts(report)).to.eql({ created: 3 });
      expect(warnings(report)).to.contain(
        'record 2 may be a duplicate of record 1 (by 035 t series)',
      );
      const again = await library.upload(records('New'), REPLACING);
      expect([counts(again), again.problems]).to.eql([{ updated: 3 }, []]);
      expect(await library.fields(2)).to.include(title('New 2'));
    });
  }

  it('finds each of very many records that share a key', async () => {
    const chapters = Array.from({ length: 120 }, (_, at) => chapter(at + 1));
    expect(counts(await library.upload(chapters, REPLACING))).to.eql({ created: 120 });
    expect(counts(await library.upload(chapters, REPLACING))).to.eql({ unchanged: 120 });
  });

  it('does not correct a record of another number through a weak key', async () => {
    await library.upload([chapter(1)]);
    const report = await library.upload([chapter(2)], { mode: 'correct' });
    expect(errors(report)).to.contain('shares a key with record 1 (by doi 10.5555/book)');
    expect(await storedTitles(library)).to.eql(['Chapter 1']);
  });

  it('waits when its only key is shared', async () => {
    await library.upload([chapter(1), chapter(2)]);
    const report = await library.upload([[DOI, title('The book')]], REPLACING);
    expect(errors(report)).to.match(/different records: record 1 \(by doi.* and record 2 \(by doi/);
    expect(await storedTitles(library)).to.eql(['Chapter 1', 'Chapter 2']);
  });

  it('waits when its keys point at different records', async () => {
    await library.upload([
      [key('a'), title('A')],
      [key('b'), arxiv(2), DOI, title('B')],
    ]);
    const pairs = [
      [key('a'), key('b')],
      [key('a'), DOI],
      [key('a'), arxiv(2)],
      ['001 1', key('b')],
    ];
    for (const mode of ['insert-or-replace', 'replace', 'correct', 'delete'] as const) {
      const report = await library.upload(
        pairs.map((keys) => [...keys, title('C')]),
        { mode },
      );
      expect(counts(report), mode).to.eql({ rejected: 4 });
    }
    await library.upload([[...pairs[0], title('Held')]], { ...REPLACING, hold: true });
    expect(await waiting()).to.have.length(5);
    for (const { reason } of await waiting())
      expect(reason).to.contain('record 1 (by').and.contain('record 2 (by');
    expect(await storedTitles(library)).to.eql(['A', 'B']);
  });

  it("appends another record's 035 to the record that its 001 names, with a warning", async () => {
    await library.upload([[key('a')], [key('b')]]);
    const report = await library.upload([['001 1', key('b')]], { mode: 'append' });
    expect(warnings(report)).to.equal('record 1 may be a duplicate of record 2 (by 035 t b)');
    expect(await library.fields(1)).to.eql([key('a'), key('b')]);
  });

  for (const [name, system] of [
    ['a 003', ['003 XX']],
    ['no 003', []],
  ] as const) {
    for (const order of ['after', 'before']) {
      it(`stores a dump's deleted duplicate ${order} the record that lives on, with ${name}`, async () => {
        const marks = ['970__ $d 11', '980__ $c DELETED'];
        const dump = [
          ['001 11', ...system, DOI, title('Kept')],
          ['001 12', ...system, DOI, title('Duplicate'), ...marks],
        ];
        if (order === 'before') dump.reverse();
        const report = await library.upload(dump, REPLACING);
        expect([counts(report), report.problems]).to.eql([{ created: 1, deleted: 1 }, []]);
        const duplicate = system.length === 0 ? 12 : order === 'after' ? 2 : 1;
        expect(await library.fields(duplicate)).to.include.members(marks);
        expect(counts(await library.upload(dump, REPLACING))).to.eql({ unchanged: 2 });
        await library.upload([[DOI, title('Corrected')]], { mode: 'correct' });
        expect(await storedTitles(library)).to.eql(['Corrected']);
      });
    }
  }

  it('does not delete a record that has taken over the keys of its duplicate', async () => {
    await library.upload([['001 11', '003 XX', '035__ $a 12 $9 XX', DOI, title('Kept')]]);
    const marks = ['970__ $d 11', '980__ $c DELETED'];
    for (const keys of [['001 12', '003 XX'], [DOI]])
      await library.upload([[...keys, ...marks]], REPLACING);
    expect(await storedTitles(library)).to.eql(['Kept']);
  });

  it('stores a second record with an arXiv number, and names the first', async () => {
    await library.upload([[arxiv(1), title('First')]]);
    const second = [['037__ $a arXiv:2001.00001v2', title('Second')]];
    const report = await library.upload(second);
    expect(counts(report)).to.eql({ created: 1 });
    expect(warnings(report)).to.equal(
      'record 2 may be a duplicate of record 1 (by arxiv 2001.00001)',
    );
    expect(counts(await library.upload(second))).to.eql({ unchanged: 1 });
    const third = await library.upload([[key('c'), arxiv(1), title('Third')]], REPLACING);
    expect(counts(third)).to.eql({ created: 1 });
    expect(warnings(third)).to.match(/record 3 .* record 1 .* record 2 /);
  });

  it('loads an export whose records share keys', async () => {
    await library.upload([1, 2].map((number) => [...chapter(number), arxiv(1)]));
    let xml = '';
    const request = { format: 'marcxml', audience: 'token' } as const;
    await exportLibrary(library.repository, request, async (text) => void (xml += text));
    for (const mode of ['insert', 'insert-or-replace'] as const)
      expect(counts(await (await openLibrary()).upload(xml, { mode })), mode).to.eql({
        created: 2,
      });
    expect(counts(await library.upload(xml, REPLACING))).to.eql({ unchanged: 2 });
  });
});
