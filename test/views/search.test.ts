import { expect } from 'chai';
import fc from 'fast-check';
import { itemPath } from '../../src/model/addresses.js';
import { itemOf } from '../../src/model/views.js';
import { searchItems, type SearchQuery } from '../../src/views/search.js';
import { describeOnBoth } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';

describeOnBoth('search', (engine) => {
  let library: Library;
  const paths = async (request: SearchQuery) =>
    (await searchItems(library.repository, request)).items.map((view) => itemPath(itemOf(view)));
  const find = (query: string) => paths({ query });

  beforeEach(async () => {
    library = await openLibrary(engine);
    await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    await library.upload([
      ['245__ $a Τα πουλιά της Λέσβου', '100__ $a Müller, Zoë', '037__ $a 2401.12345'],
      ['245__ $a Notes', '520__ $a On decays, and on birds.'],
    ]);
  });

  it('is blind to case and accents, in Greek too', async () => {
    for (const query of ['ΠΟΥΛΙΑ ΤΗΣ', 'λεσβου', 'Λέσβου', 'muller ZOE', 'MÜLLER'])
      expect(await find(query), query).to.eql(['/record/3']);
  });

  it('needs every word, and takes a word but not a number as a beginning', async () => {
    expect(await find('decay bird')).to.eql(['/record/4']);
    expect(await find('2401.12345')).to.eql(['/record/3']);
    expect(await find('2401.1234')).to.eql([]);
  });

  it('stores and finds words of any length, and after any punctuation', async () => {
    const words = ['x'.repeat(5000), `y${'𠀀'.repeat(200)}`];
    await library.upload([['245__ $a Long', `520__ $a ${words.join('_')}—(Last)`]]);
    for (const query of [...words, 'last']) expect(await find(query)).to.eql(['/record/5']);
  });

  it('puts titles first, and pages across both ranks', async () => {
    const all = ['/record/1', '/record/4', '/object/1'];
    expect(await find('decays')).to.eql(all);
    for (const offset of [0, 1, 2, 3])
      expect(await paths({ query: 'decays', offset, limit: 2 })).to.eql(
        all.slice(offset, offset + 2),
      );
    expect(await searchItems(library.repository, { query: 'decays', limit: 0 })).to.eql({
      total: 3,
      isTotalExact: true,
      items: [],
    });
  });

  it('finds a figure by its caption, but not by a private note', async () => {
    expect(await find('events against time')).to.eql(['/object/2']);
    expect(await find('never-served')).to.eql([]);
  });

  it('filters by type and by set, with or without words', async () => {
    expect(await paths({ type: 'figure' })).to.eql(['/object/2']);
    expect(await paths({ query: 'decays', type: 'record' })).to.eql(['/record/1', '/record/4']);
    expect(await paths({ query: 'decays', collection: 'objects' })).to.eql(['/object/1']);
    expect(await paths({ type: 'record', collection: 'objects' })).to.eql([]);
    expect(await paths({ collection: "no'such" })).to.eql([]);
    expect(await paths({})).to.have.length(7);
  });

  it('forgets a deleted record and the words of an earlier revision', async () => {
    await library.upload([['001 3', '980__ $c DELETED']], { mode: 'correct' });
    await library.upload([['001 4', '520__ $a On fish.']], { mode: 'correct' });
    expect([await find('λεσβου'), await find('birds')]).to.eql([[], []]);
    expect(await find('fish')).to.eql(['/record/4']);
  });

  it('reads no operator into any text', async () => {
    for (const query of ['"', '*', '¶', "'", '\0', 'birds OR λεσβου', 'NOT birds', 'words:birds'])
      expect(await find(query), query).to.eql([]);
    expect(await find('"birds" & (notes*) §')).to.eql(['/record/4']);
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }), async (text) => {
        expect(await find(`absentword ${text}`)).to.eql([]);
      }),
      { seed: 6, numRuns: 60 },
    );
  });
});
