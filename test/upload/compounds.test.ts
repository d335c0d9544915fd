import { expect } from 'chai';
import fc from 'fast-check';
import { InputError } from '../../src/lib/errors.js';
import type { Operation } from '../../src/model/changes.js';
import { MAX_LEVELS, titleIn } from '../../src/model/parts.js';
import type { Part } from '../../src/model/views.js';
import {
  BOOK,
  BOOKS,
  change,
  end,
  members,
  mets,
  partOf,
  placeOf,
  refusal,
  reindex,
  restampedBy,
  setInfo,
  titled,
  type Thing,
} from '../support/collections.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';

const outline = ({ title, parts }: Part): string =>
  parts.length > 0 ? `${title}(${parts.map(outline).join(' ')})` : title;

const objects = (...ids: number[]) => ids.map((id) => `object/${id}`);

const hide = (id: number, flags: string[]): Operation => ({
  op: 'object',
  target: end(id).object,
  versions: [{ number: 1, files: [{ format: '.txt', subformat: '', flags }] }],
});

describeOnBoth('a compound object', (engine) => {
  let library: Library;
  const contents = async (id = 1) => outline((await placeOf(library, id))!.root);

  beforeEach(async () => {
    library = await openLibrary(engine, { collections: { books: BOOKS } });
    const withFiles = Object.entries(BOOK).map(([name, thing]) => [
      name,
      { ...thing, file: 'a.txt' },
    ]);
    await library.upload(mets(Object.fromEntries(withFiles)), { files: { 'a.txt': 'a' } });
  });

  it('has a table of contents, and pages that turn across chapters', async () => {
    const place = (await placeOf(library, 5))!;
    expect(outline(place.root)).to.equal('Spring(Early(First) Late(Middle Last))');
    expect(place.ancestors.map((part) => titleIn(part, 'el'))).to.deep.equal(['Άνοιξη', 'Late']);
    expect([place.previous?.title, place.next?.title, place.position, place.count]).to.deep.equal([
      'First',
      'Last',
      2,
      3,
    ]);
    expect(await placeOf(library, 3))
      .to.include({ previous: undefined })
      .and.nested.include({ 'next.title': 'Late' });
  });

  it('is a logical structMap in METS', async () => {
    const [, map] = (await library.getRecord('object/1', 'mets')).split(
      '<structMap TYPE="LOGICAL">',
    );
    const labels = [...map.matchAll(/ORDER="(\d)" LABEL="(\w+)"/g)].map(
      ([, at, label]) => at + label,
    );
    expect(labels).to.deep.equal(['1Early', '1First', '2Late', '1Middle', '2Last']);
  });

  it('restamps exactly what a change above or below shows in', async () => {
    const moved = (operation: Operation) => restampedBy(library, () => change(library, operation));
    expect(await moved(setInfo(1, { fields: { site: 'Hill' } }))).to.deep.equal(
      objects(1, 4, 5, 6),
    );
    expect(await moved(setInfo(4, { fields: { title: 'End' } }))).to.deep.equal(objects(1, 2, 4));
    expect(await moved(setInfo(4, { fields: { code: 'x' } }))).to.deep.equal(objects(4));
    expect(await moved(setInfo(1, { internal: { donor: 'other' } }))).to.deep.equal([]);
    expect(await moved(partOf(4, 2, { part: { order: 0.5 } }))).to.deep.equal(objects(1, 2, 4));
    expect(await contents()).to.equal('Spring(Early(First) Late(End Middle))');
  });

  it('leaves out hidden and deleted parts, and hands nothing down through them', async () => {
    await change(library, hide(2, ['HIDDEN']), { op: 'delete', item: { kind: 'object', id: 6 } });
    expect(await contents()).to.equal('Spring(Early)');
    expect(await library.getRecord('object/1', 'mets')).not.to.match(/Late|Middle|First/);
    expect(await library.getRecord('object/4', 'oai_dc'))
      .to.contain('<metadata>')
      .and.not.contain('Cove');
    expect(await placeOf(library, 4)).to.equal(undefined);
    expect(outline((await placeOf(library, 4, 'token'))!.root)).to.equal(
      'Spring(Early Late(Middle Last))',
    );
  });

  it('refuses a cycle, and an order that is no number', async () => {
    expect(await refusal(change(library, partOf(1, 4)))).to.contain('would be a part of itself');
    const order = { part: { order: 'iv' } };
    expect(await refusal(change(library, partOf(4, 2, order)))).to.contain('must be a number');
  });

  it('lists a part once, whichever of its versions are parts', async () => {
    await change(
      library,
      { op: 'object', target: end(5).object, versions: [{ number: 2, files: [] }] },
      partOf(5, 2),
    );
    expect((await library.object(5)).relations).to.have.length(2);
    expect(await contents()).to.equal('Spring(Early(First) Late(Middle Last))');
  });

  it('does not share equal parts with another, and takes a page more from the same file', async () => {
    const other = {
      ...BOOK,
      book: { ...BOOK.book, info: { ...BOOK.book.info, fields: { title: 'Fall', site: 'Hill' } } },
    };
    await library.upload(mets(BOOK));
    expect(await library.upload(mets(other))).to.include({ created: 6 });
    const longer = await library.upload(
      mets({ ...other, more: titled('page', 'More', { of: 'early' }) }),
    );
    expect(longer).to.include({ created: 1, unchanged: 6 });
    expect(await contents(13)).to.equal('Fall(Early(First More) Late(Middle Last))');
  });

  it('is always served as a full reindex would serve it', async () => {
    const id = fc.integer({ min: 1, max: 6 });
    const word = fc.constantFrom('a', 'b', null);
    const operation = fc.oneof(
      fc
        .tuple(id, fc.constantFrom('title', 'site'), word)
        .map(([one, key, value]) => setInfo(one, { fields: { [key]: value } })),
      fc
        .tuple(id, fc.constantFrom(true, null))
        .map(([one, books]) => setInfo(one, { collections: { books } })),
      fc
        .tuple(id, id, fc.nat(3))
        .map(([part, whole, order]) => partOf(part, whole, { part: { order } })),
      fc
        .tuple(id, id)
        .map(([part, whole]) => ({ ...partOf(part, whole), op: 'unrelate' }) as Operation),
      fc.tuple(id, fc.constantFrom([], [], ['HIDDEN'])).map(([one, flags]) => hide(one, flags)),
    );
    await library.upload([['245 $a Catalogue', 'BDR $i 1 $n book']]);
    let changes = 0;
    for (const next of fc.sample(operation, { seed: 6, numRuns: 80 })) {
      const attempt = () =>
        change(library, next).catch((error) => expect(error).to.be.instanceOf(InputError));
      if ((await restampedBy(library, attempt)).length === 0) continue;
      changes++;
      expect(await reindex(library), JSON.stringify(next)).to.deep.equal([]);
    }
    expect(changes).to.be.above(15);
  });
});

describe('a large compound object', () => {
  const things = (count: number, make: (at: number) => Thing) =>
    Object.fromEntries(Array.from({ length: count }, (_, at) => [`n${at}`, make(at)]));

  it('has a limited depth', async () => {
    const library = await openLibrary();
    const chain = (levels: number) =>
      library.upload(
        mets(things(levels, (at) => ({ type: 'document', of: at ? `n${at - 1}` : undefined }))),
      );
    expect((await chain(MAX_LEVELS + 1)).problems[0].message).to.contain('32 levels at most');
    expect(await chain(MAX_LEVELS)).to.include({ created: MAX_LEVELS });
  });

  it('unfolds a part of two wholes in the first alone', async () => {
    const library = await openLibrary();
    await library.upload(
      mets({
        a: { type: 'document' },
        b: { type: 'document', of: 'a' },
        c: { type: 'document', of: 'a' },
        d: { type: 'document', of: 'c' },
        e: { type: 'document', of: 'd' },
      }),
    );
    await change(library, partOf(4, 2));
    const place = (await placeOf(library, 5))!;
    expect(outline(place.root)).to.equal('a(b(d) c(d(e)))');
    expect(place.ancestors.map(({ title }) => title)).to.deep.equal(['a', 'c', 'd']);
  });

  it('is read with a few statements, however many pages it has', async () => {
    const library = await openLibrary('SQLite', { collections: { books: BOOKS } });
    const pages = things(1000, (at) => titled('page', `Page ${at}`, { of: 'book', order: at }));
    await library.upload(mets({ book: BOOK.book, ...pages }));
    let statements = 0;
    library.repository.database.sql.on('query', () => statements++);
    expect(await placeOf(library, 501)).to.include({ position: 500, count: 1000 });
    expect(statements).to.be.within(1, 60);
    expect(await members(library, 'books')).to.have.length(1001);
  });
});
