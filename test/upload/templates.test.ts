import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { readSettings } from '../../src/config/load.js';
import { packagePath } from '../../src/config/package.js';
import type { Json } from '../../src/model/more-info.js';
import { shownFields } from '../../src/model/templates.js';
import { acceptReview } from '../../src/review/decisions.js';
import { putCollection } from '../../src/upload/collections.js';
import { uploadNow } from '../../src/upload/upload-file.js';
import { searchItems } from '../../src/views/search.js';
import {
  BOOK,
  BOOKS,
  change,
  IN_BOOKS,
  members,
  mets,
  partOf,
  refusal,
  setInfo,
  titled,
} from '../support/collections.js';
import { describeOnBoth } from '../support/databases.js';
import { marcxml } from '../support/marcxml.js';
import { openLibrary, type Library } from '../support/repository.js';
import { needSchemas, schemaErrors } from '../support/schemas.js';

const found = async ({ repository }: Library, query: string) =>
  (await searchItems(repository, { query })).total;

const deposit = ({ repository, inputFolder: folder }: Library, collection: string, input: string) =>
  uploadNow(repository, Readable.from([Buffer.from(input)]), {
    mode: 'insert',
    input: 'input.xml',
    access: { folder },
    collection,
  });

describe('a template', () => {
  const page = (fields: Record<string, Json>) =>
    mets({ leaf: { type: 'page', info: { ...IN_BOOKS, fields: { site: 'Cove', ...fields } } } });

  for (const [fields, fault] of [
    [{}, 'the field "title" is mandatory'],
    [{ title: { en: ' ' } }, 'the field "title" is mandatory'],
    [{ title: ['A', 'B'] }, 'the field "title" takes one value, not 2'],
    [{ title: { words: ['A'] } }, 'the field "title" must be text'],
    [{ title: 'A', site: null }, 'the field "site" is mandatory, and no whole above it has one'],
    [{ title: 'A', spieces: 'x' }, 'the field "spieces" is not in the template'],
  ] as [Record<string, Json>, string][]) {
    it(`refuses ${JSON.stringify(fields)} by field name`, async () => {
      const library = await openLibrary('SQLite', { collections: { books: BOOKS } });
      const { rejected, problems } = await library.upload(page(fields));
      expect(problems[0].message).to.contain(
        `the page "leaf" breaks the template of books: ${fault}`,
      );
      expect([rejected, problems[0].line, await library.object(1)]).to.deep.equal([
        1,
        2,
        undefined,
      ]);
    });
  }

  it('checks files and relations', async () => {
    const figure = {
      files: { scan: { formats: ['SVG', '.png'], mandatory: true } },
      relations: {},
    };
    const library = await openLibrary('SQLite', {
      collections: { books: { templates: { ...BOOKS.templates, figure } } },
    });
    const files = { 'a.txt': 'a', 'a.svg': '<svg/>' };
    const faults = async (things: Parameters<typeof mets>[0]) =>
      (await library.upload(mets({ book: BOOK.book, ...things }), { files })).problems[0]?.message;
    expect(await faults({ plot: { type: 'figure', file: 'a.txt', of: 'book' } }))
      .to.contain('the file "scan" (.svg or .png) is mandatory')
      .and.contain('a file of format ".txt" is not expected')
      .and.contain('the relation "is_part_of" is not allowed');
    expect(
      await faults({ late: BOOK.late, sub: titled('chapter', 'Sub', { of: 'late' }) }),
    ).to.contain('the relation "is_part_of" must point to the type book, not chapter');
    expect(await faults({ plot: { type: 'figure', file: 'a.svg', info: IN_BOOKS } })).to.equal(
      undefined,
    );
  });

  it('is inherited by a child collection, which can override it by type', async () => {
    const library = await openLibrary('SQLite', {
      collections: { books: BOOKS, 'books:loose': { templates: { page: {} } } },
    });
    expect((await deposit(library, 'books:loose', mets({ a: { type: 'page' } }))).created).to.equal(
      1,
    );
    expect(
      (await deposit(library, 'books:loose', mets({ a: { type: 'book' } }))).rejected,
    ).to.equal(1);
  });

  it('warns of an object of its type that is in no collection with it', async () => {
    const library = await openLibrary('SQLite', { collections: { books: BOOKS } });
    const { created, problems } = await library.upload(mets({ stray: { type: 'page' } }));
    expect([created, problems[0].severity]).to.deep.equal([1, 'warning']);
    expect(problems[0].message).to.contain('"stray" is in no collection');
  });

  it('checks the parts that a change above them reaches, and no others', async () => {
    const library = await openLibrary();
    await putCollection(library.repository, 'books', () => BOOKS);
    await library.upload(mets(BOOK));
    await library.upload(mets({ stray: { type: 'page' } }));
    expect(await refusal(change(library, partOf(7, 2)))).to.contain('"title" is mandatory');
    expect(await refusal(change(library, setInfo(1, { fields: { site: null } })))).to.contain(
      '"site"',
    );
    const strict = { ...BOOKS.templates, page: { fields: { folio: { mandatory: true } } } };
    await putCollection(library.repository, 'books', () => ({ templates: strict }));
    await change(library, setInfo(1, { fields: { title: 'Summer' } }));
    await change(
      library,
      { op: 'lapse', objectId: 4 },
      { op: 'delete', item: { kind: 'object', id: 5 } },
    );
    expect((await library.object(1)).title).to.equal('Summer');
  });
});

describeOnBoth('the fields of a template', (engine) => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary(engine, { collections: { books: BOOKS } });
    await library.upload(mets(BOOK));
    await change(
      library,
      setInfo(4, { fields: { species: ['Olive', 'a <b> & c'], code: 'zzyzx' } }),
    );
  });

  it('are served as Dublin Core, and labelled in the language of the reader', async () => {
    expect(await library.getRecord('object/1', 'oai_dc'))
      .to.contain('<dc:title>Spring</dc:title><dc:title>Άνοιξη</dc:title>')
      .and.contain('<dc:type>Text<');
    expect(await library.getRecord('object/4', 'oai_dc'))
      .to.contain('<dc:subject>Olive</dc:subject><dc:subject>a &lt;b&gt; &amp; c<')
      .and.contain('<dc:coverage>Cove<');
    expect(shownFields((await library.object(1)).fields, 'el-GR')[0]).to.deep.include({
      label: 'Τίτλος',
      values: ['Άνοιξη'],
    });
    const { fields, template } = await library.object(4);
    expect(
      shownFields(fields, 'fr').map(({ label, inheritedFrom }) => [label, inheritedFrom]),
    ).to.deep.equal([
      ['Title', undefined],
      ['site', 1],
      ['species', undefined],
      ['code', undefined],
      ['internal.donor', 1],
    ]);
    expect(template?.views).to.deep.equal(['image', 'contents']);
  });

  it('are searched when indexed, also where they are inherited and not served', async () => {
    expect(
      await Promise.all(
        ['ανοιξη', 'olive', 'zzyzx', 'drizzle'].map((word) => found(library, word)),
      ),
    ).to.deep.equal([1, 1, 0, 4]);
    await change(library, setInfo(1, { fields: { weather: 'gale' } }));
    expect([await found(library, 'drizzle'), await found(library, 'gale')]).to.deep.equal([0, 4]);
  });

  it('keep private MoreInfo private', async () => {
    const served = await Promise.all([
      ...['oai_dc', 'mets', 'marcxml'].map((prefix) =>
        library.oai(`verb=ListRecords&metadataPrefix=${prefix}`),
      ),
      ...['/api/v1/objects/4', '/api/v1/collections'].map(async (path) =>
        (await library.get(path)).text(),
      ),
    ]);
    for (const text of served)
      expect(text)
        .to.match(/Last|Title/)
        .and.not.match(/secretive|donor/);
    expect(await found(library, 'secretive')).to.equal(0);
  });
});

describeOnBoth('a deposit', (engine) => {
  const paper = marcxml(['245 $a A paper', '980 $a HEP']);

  it('joins its collection, once', async () => {
    const library = await openLibrary(engine, { collections: { books: BOOKS } });
    const unplaced = mets({
      ...BOOK,
      book: { type: 'book', info: { fields: BOOK.book.info!.fields } },
    });
    for (const [input, count] of [
      [paper, 1],
      [unplaced, 6],
    ] as const) {
      expect((await deposit(library, 'books', input)).created).to.equal(count);
      expect((await deposit(library, 'books', input)).unchanged).to.equal(count);
    }
    expect(await members(library, 'books')).to.have.length(7);
    await change(library, setInfo(1, { collections: { books: null } }));
    expect((await members(library, 'books')).filter((name) => !name.endsWith('†'))).to.deep.equal([
      '1',
    ]);
  });

  it('waits for a reviewer where the collection says so, and so does a later change', async () => {
    const library = await openLibrary(engine, {
      collections: { books: { ...BOOKS, review: true }, 'books:new': {} },
    });
    expect(await deposit(library, 'books:new', paper)).to.include({ held: 1, created: 0 });
    expect(await library.upload(mets(BOOK))).to.include({ held: 1, created: 0 });
    expect(await members(library, 'books')).to.deep.equal([]);
    for (const id of [1, 2]) await acceptReview(library.repository, id);
    expect(await members(library, 'books:new')).to.deep.equal(['1']);
    expect(await members(library, 'books')).to.have.length(7);
    expect(await library.upload([['001 1', '500 $a Note']], { mode: 'append' })).to.include({
      held: 1,
    });
    expect(
      await library.upload(mets({ more: titled('page', 'More', { of: 'objId:2' }) })),
    ).to.include({ held: 1 });
    expect(await library.upload([['245 $a Elsewhere']])).to.include({ created: 1 });
  });

  it('cannot be accepted while it breaks the template', async () => {
    const library = await openLibrary(engine, {
      collections: { books: { ...BOOKS, review: true } },
    });
    expect(await deposit(library, 'books', mets({ a: { type: 'book' } }))).to.include({
      rejected: 1,
    });
    expect(await refusal(acceptReview(library.repository, 1))).to.contain('"title" is mandatory');
  });
});

describe("the demo's notebook", () => {
  it('loads, is served as valid XML, and has a companion that is refused', async function () {
    const folder = packagePath('config', 'demo', 'notebook');
    const library = await openLibrary('SQLite', readSettings(`${folder}/collections.yaml`));
    const load = (input: string) =>
      uploadNow(library.repository, Readable.from([readFileSync(`${folder}/${input}`)]), {
        mode: 'insert',
        input,
        access: { folder },
      });
    expect(await load('notebook.mets.xml')).to.deep.include({ created: 11, problems: [] });
    expect((await load('broken.mets.xml')).problems[0].message).to.contain('"title" is mandatory');
    expect(await members(library, 'notebooks')).to.have.length(11);
    needSchemas(this);
    for (const prefix of ['mets', 'oai_dc', 'marc21'])
      expect(
        schemaErrors(await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`)),
      ).to.deep.equal([]);
  });
});
