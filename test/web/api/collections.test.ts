import { expect } from 'chai';
import { createToken, type Scope } from '../../../src/storage/tokens.js';
import { runInForeground } from '../../../src/tasks/queue.js';
import { runUpload, UPLOAD } from '../../../src/upload/upload.js';
import { BOOK, BOOKS, members, mets, reindex } from '../../support/collections.js';
import { marcxml } from '../../support/marcxml.js';
import { openLibrary, type Library } from '../../support/repository.js';

async function client({ repository, get }: Library, scope?: Scope) {
  const token =
    scope && (await repository.database.write(({ sql }) => createToken(sql, scope, [scope], 0)));
  return async (method: string, path: string, body?: object | string) => {
    const response = await get(`/api/v1${path}`, {
      method,
      headers: token ? { authorization: `Bearer ${token.secret}` } : {},
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    return { status: response.status, json: (await response.json()) as any };
  };
}

describe('collections in the API', () => {
  it('are made, read back, filled and deleted', async () => {
    const library = await openLibrary();
    const [admin, anyone] = [await client(library, 'admin'), await client(library)];
    await library.upload([['245 $a One', '980 $a MAP'], ['245 $a Two']]);
    const made = await admin('PUT', '/collections/books', {
      ...BOOKS,
      rights: 'CC0',
      match: { '980$a': 'MAP' },
    });
    expect(await admin('PUT', '/collections/books', made.json.definition)).to.deep.equal(made);
    await admin('PUT', '/collections/books:old', {});
    expect((await anyone('GET', '/collections/books:old')).json).to.include({
      rights: 'CC0',
      parent: 'books',
      definition: null,
    });
    expect((await admin('GET', '/tasks')).json.tasks[0]).to.include({
      kind: 'reindex',
      status: 'queued',
    });
    expect(await reindex(library)).to.deep.equal(['1']);

    expect((await admin('PUT', '/collections/books:old/records/2')).json.updated).to.equal(1);
    expect((await anyone('GET', '/records/2')).json.collections).to.deep.equal(['books:old']);
    await admin('DELETE', '/collections/books:old/records/2');
    const stays = await admin('DELETE', '/collections/books/records/1');
    expect(stays.json.problems[0].message).to.contain('record 1 stays in books');
    expect(await members(library, 'books')).to.deep.equal(['1', '2†']);

    expect((await admin('DELETE', '/collections/books')).status).to.equal(409);
    for (const spec of ['books:old', 'books']) await admin('DELETE', `/collections/${spec}`);
    expect((await anyone('GET', '/collections')).json).to.deep.equal({ collections: [] });
  });

  it('refuse what may not be done', async () => {
    const library = await openLibrary('SQLite', { collections: { fixed: {} } });
    const [admin, writer] = [await client(library, 'admin'), await client(library, 'write')];
    const answers = [
      await writer('PUT', '/collections/a', {}),
      await admin('PUT', '/collections/fixed', {}),
      await admin('DELETE', '/collections/fixed'),
      await admin('PUT', '/collections/objects:x', {}),
      await admin('PUT', '/collections/__proto__', {}),
      await admin('PUT', '/collections/a', { rigths: 'x' }),
      await admin('GET', '/collections/constructor'),
      await writer('POST', '/uploads?collection=a', marcxml(['245 $a One'])),
    ];
    expect(answers.map(({ status }) => status)).to.deep.equal([
      403, 409, 409, 400, 400, 400, 404, 404,
    ]);
  });

  it('take deposits, and give a part its fields and its place', async () => {
    const library = await openLibrary('SQLite', { collections: { books: BOOKS, shelf: {} } });
    const [writer, anyone] = [await client(library, 'write'), await client(library)];
    const { json: task } = await writer('POST', '/uploads?collection=shelf', mets(BOOK));
    await runInForeground(library.repository, task.id, { [UPLOAD]: runUpload });
    expect((await anyone('GET', '/objects/6')).json).to.deep.include({
      collections: ['books', 'shelf'],
      fields: { title: ['First'], site: ['Cove'], weather: ['drizzle'] },
    });
    const { json } = await anyone('GET', '/objects/6/contents?language=el');
    expect(json).to.deep.include({
      previous: null,
      next: { id: 5, type: 'page', title: 'Middle' },
    });
    expect([json.contents.title, json.contents.parts[1].parts[1].title]).to.deep.equal([
      'Άνοιξη',
      'Last',
    ]);
    expect((await anyone('GET', '/openapi.json')).json.components.schemas).to.include.keys(
      'Collection',
      'Contents',
    );
  });
});
