import { expect } from 'chai';
import { counts, harvesting, storedTitles } from '../harvesters/harvesting.js';
import { marcxml } from '../support/marcxml.js';
import { openLibrary } from '../support/repository.js';
import { openSource } from '../support/source.js';

const NUMBER = ['001 7', '003 XX'];
const BOOK = [...NUMBER, '245__ $a A book', '500__ $a A note'];
const deleted = (fields: string[]) =>
  marcxml(fields).replace('<record>', '<record><leader>00000dam a2200000 a 4500</leader>');

describe('a record with "d" in Leader/05', () => {
  it('is stored as deleted, and comes back whole without the mark', async () => {
    const library = await openLibrary();
    expect(counts(await library.upload(deleted(BOOK)))).to.eql({ deleted: 1 });
    expect(counts(await library.upload(deleted(BOOK)))).to.eql({ unchanged: 1 });
    await library.upload([['001 1', '980__ $c DELETED']], { mode: 'delete' });
    expect(await library.getRecord(1)).to.match(/<leader>00000cam.*A book/s);
  });

  for (const mode of ['insert-or-replace', 'replace', 'correct', 'append'] as const) {
    it(`deletes a stored record in ${mode}, and leaves its description`, async () => {
      const library = await openLibrary();
      await library.upload([BOOK]);
      const before = await library.fields(1);
      expect(counts(await library.upload(deleted(NUMBER), { mode }))).to.eql({ deleted: 1 });
      expect(await library.fields(1)).to.eql([...before, '980__ $c DELETED']);
      expect(counts(await library.upload(deleted(NUMBER), { mode }))).to.eql({ unchanged: 1 });
    });
  }

  it("does not delete another catalogue's record that shares its DOI", async () => {
    const library = await openLibrary();
    const doi = '0247_ $a 10.5555/one $2 DOI';
    await library.upload([[doi, '245__ $a Ours']]);
    await library.upload(deleted([...NUMBER, doi]), { mode: 'insert-or-replace' });
    expect(await storedTitles(library)).to.eql(['Ours']);
  });

  it("withdraws a source's part, until the source gives it again", async () => {
    const source = await openSource();
    const library = await harvesting(source);
    source.put(1, BOOK);
    await library.run();
    source.put(1, BOOK);
    source.put(2, BOOK);
    source.records.get(1)!.content = deleted(NUMBER);
    source.records.get(2)!.content = deleted(['245__ $a Never live']);
    expect(counts(await library.run())).to.eql({ deleted: 2 });
    expect(await library.fields(1)).to.include('245__ $a A book');
    source.put(1, BOOK);
    await library.run();
    expect(await library.titles()).to.eql(['A book']);
  });
});
