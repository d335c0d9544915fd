import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { apiRoutes } from '../../../src/web/api/routes.js';
import { openApi, uploadForm, type Api } from '../../support/api.js';
import { describeOnBoth } from '../../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary } from '../../support/repository.js';
import { serveOnLoopback } from '../../support/scratch.js';

const INFO = { test: { key: 1 } };
const FILE = '/objects/2/versions/1/files/fig1.svg';

describeOnBoth('the OpenAPI document', (engine) => {
  let api: Api;
  before(async () => {
    const url = await serveOnLoopback((_, response) => response.writeHead(404).end());
    api = await openApi(engine, { sources: { gone: { url, schedule: '0 4 * * *', retries: 0 } } });
    await api.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  });

  it('describes exactly the routes that the router has', () => {
    const routed = apiRoutes(api.repository).stack.flatMap(({ path, methods }) => {
      const [, own] = /^\/api\/v1(\/.*)/.exec(String(path)) ?? [];
      const served = own ? methods.filter((method) => method !== 'HEAD') : [];
      return served.map((method) => `${method} ${own.replace(/:(\w+)/g, '{$1}')}`);
    });
    expect(api.operations.map(({ method, path }) => `${method} ${path}`)).to.have.members(routed);
  });

  it('names each operation once, and each parameter of its path', () => {
    expect(new Set(api.operations.map((one) => one.operationId)).size).to.equal(
      api.operations.length,
    );
    for (const { path, parameters } of api.operations) {
      const named = parameters.filter((one: any) => one.in === 'path' && one.required);
      expect(named.map((one: any) => `{${one.name}}`)).to.eql(path.match(/\{\w+\}/g) ?? []);
    }
    const limit = api.document.paths['/records'].get.parameters[1];
    expect(limit).to.include({ name: 'limit', required: false });
    expect(limit.schema).to.eql({ type: 'integer', minimum: 1, maximum: 200, default: 50 });
  });

  it('has every write, and all else that it says needs a token, refuse a weaker one', async () => {
    const weaker = {
      read: ['deposit'],
      deposit: ['read'],
      write: ['read', 'deposit'],
      admin: ['read', 'deposit', 'write'],
    } as const;
    for (const { method, path, security } of api.operations) {
      const scope: keyof typeof weaker | undefined = security[0].token?.[0];
      const line = `${method} ${path.replace(/\{\w+\}/g, '1')}`;
      expect((await api.call(line, 'sheaf_wrong')).status, line).to.equal(401);
      if (method !== 'GET') expect(scope, line).to.be.oneOf(['deposit', 'write', 'admin']);
      if (!scope) continue;
      const { status, headers } = await api.call(line);
      expect([status, headers.get('www-authenticate')], line).to.eql([
        401,
        `Bearer scope="${scope}"`,
      ]);
      for (const other of weaker[scope])
        expect((await api.call(line, api.tokens[other])).status, line).to.equal(403);
    }
  });

  it('fits a real answer of every operation', async () => {
    const { admin } = api.tokens;
    const { revision } = await api.read('/records/1');
    await api.upload([['245__ $a One'], ['245__ $a Two']], { hold: true });
    await api.upload([['001 1', 'BRT__ $i 2 $j 1 $t is_part_of']], { mode: 'append' });
    const upload = (await api.call('POST /uploads', admin, uploadForm([['245__ $a New']]))).json;
    await api.runTask((await api.call('POST /sources/gone/runs', admin)).json.id);
    const remote = await openLibrary('SQLite', { repository: { namespace: 'far.example.org' } });
    await remote.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    await harvest(api.repository, `${remote.origin}/oai`, { prefix: 'mets' });
    const mirrored = [];
    for (const kind of ['records', 'objects']) {
      const { id } = (await api.read(`/${kind}`)).items.at(-1);
      mirrored.push(`/${kind}/${id}/originals`, `/${kind}/${id}/originals/mets`);
    }
    const places = ['/objects/2', '/objects/2/versions/1', FILE, '/relations/1'];
    const reads = [
      ...['/openapi.json', '/search?q=invented', '/records', '/records/1', '/objects'],
      ...['/records/1/revisions', `/records/1/revisions/${revision}`],
      ...['/objects/2/versions', '/objects/2/versions/1/files', '/objects/2/relations'],
      ...places.flatMap((place) => [place, `${place}/info`]),
      ...['/tasks', '/tasks/1', '/review', '/review/1'],
      ...['/sources', '/sources/gone', '/sources/gone/runs'],
      ...mirrored,
    ];
    const calls: [string, unknown?][] = [
      ...reads.map((path): [string] => [`GET ${path}`]),
      ...places.map((place): [string, unknown] => [`PATCH ${place}/info`, INFO]),
      [`POST /tasks/${upload.id}/cancel`],
      [`POST /tasks/${upload.id}/retry`],
      ['POST /sources/gone/reconvert'],
      ['POST /review/1/accept'],
      ['POST /review/2/discard'],
      ['PUT /collections/maps', { name: 'Maps' }],
      ...['PUT', 'DELETE'].flatMap((method): [string][] => [
        [`${method} /collections/maps/records/1`],
        [`${method} /collections/maps/objects/1`],
      ]),
      ['GET /collections'],
      ['GET /collections/maps'],
      ['DELETE /collections/maps'],
      ['GET /objects/1/contents'],
      ['DELETE /records/2'],
      ['DELETE /objects/3'],
    ];
    for (const [line, body] of calls)
      expect((await api.call(line, admin, body)).status, line).to.be.below(300);
    expect([...api.succeeded]).to.have.members(api.operations.map((one) => one.operationId));
  });

  it('holds no pattern that only JavaScript can compile', () => {
    expect(JSON.stringify(api.document)).to.contain('"pattern"').and.not.contain('\\p{');
  });

  it('answers in JSON for a route or a method that it lacks', async () => {
    const missing = await api.get('/api/v1/recrods');
    expect(missing.status).to.equal(404);
    expect(((await missing.json()) as any).error.message).to.contain('no route /api/v1/recrods');
    const wrong = await api.get('/api/v1/search', { method: 'PUT' });
    expect([wrong.status, wrong.headers.get('allow')]).to.eql([405, 'HEAD, GET']);
  });
});
