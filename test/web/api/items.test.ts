import { expect } from 'chai';
import { openApi, type Api } from '../../support/api.js';
import { describeOnBoth } from '../../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';

const FILE = '/objects/2/versions/1/files/fig1.svg';
const PLACES = ['/objects/2', '/objects/2/versions/1', FILE, '/relations/1'];

describeOnBoth('records and objects in the API', (engine) => {
  let api: Api;
  beforeEach(async () => {
    api = await openApi(engine);
    await api.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  });

  it('gives the graph: attachments, files, users and both directions of relations', async () => {
    const review = await api.read('/records/2');
    expect(review).to.include({
      title: 'A review of invented particles',
      identifier: 'oai:sheaf.example.org:2',
    });
    expect(review.marc.fields[1].subfields).to.eql([{ code: 'a', value: review.title }]);
    const { name, object: figure } = review.attachments[1];
    expect([name, figure.id, figure.type]).to.eql(['fig7', 2, 'figure']);
    expect(figure.usedBy.map((use: any) => use.name)).to.eql(['fig1', 'fig7']);
    expect(await (await fetch(figure.versions[0].files[0].url)).text()).to.equal(
      FIGURE_FILES['plot.svg'],
    );

    const types = async (path: string) =>
      Object.values<any>(await api.read(path)).map((list) => list.map((one: any) => one.type));
    expect(await types('/objects/1/relations')).to.eql([['is_extracted_from'], []]);
    expect(await types('/objects/2/relations')).to.eql([
      [],
      ['is_extracted_from', 'is_derived_from'],
    ]);
    expect(await types('/objects/2/relations?type=is+derived+from')).to.eql([
      [],
      ['is_derived_from'],
    ]);
  });

  it('pages through lists and search results by their next links', async () => {
    for (const [start, ids] of [
      ['/objects?limit=2', [1, 2, 3]],
      ['/records?limit=2', [1, 2]],
      ['/search?q=INVENTED&type=record&limit=1', [2, 1]],
    ] as const) {
      const seen = [];
      for (let path: string | undefined = start; path;) {
        const page = await api.read(path);
        expect(page.items).to.not.have.length(0);
        seen.push(...page.items.map((item: any) => item.id));
        path = page.next?.replace(`${api.origin}/api/v1`, '');
      }
      expect(seen).to.eql(ids);
    }
  });

  it('merges MoreInfo in all four places, and null deletes a key', async () => {
    for (const place of PLACES) {
      const merge = async (info: object) =>
        (await api.call(`PATCH ${place}/info`, api.tokens.write, info)).json.lab;
      await merge({ lab: { place, run: 1 } });
      expect(await merge({ lab: { run: null, by: ['ä'] } })).to.eql({ by: ['ä'], place });
    }
    for (const place of PLACES) {
      expect((await api.read(place)).info.lab.place).to.equal(place);
      expect(await api.getRecord('object/2', 'mets')).to.contain(place);
    }
  });

  it('keeps hidden files and private MoreInfo from every answer without the scope read', async () => {
    for (const place of PLACES)
      await api.call(`PATCH ${place}/info`, api.tokens.write, { internal: { k: 'never-served' } });
    const hidden = 'FFT__ $a secret.txt $n never-served $o HIDDEN $i TMP:s';
    await api.upload(
      [['001 1', hidden, 'BRT__ $i TMP:s $j 2 $t cites $m {"a":{"b":"never-served"}}']],
      {
        mode: 'append',
        files: { 'secret.txt': 'never-served' },
      },
    );
    const paths = [
      ...['/records/1', '/records/2', '/objects/4', '/relations/3'],
      ...['/objects/2/relations', '/objects/2/versions', '/objects/2/versions/1/files'],
      ...PLACES.flatMap((place) => [place, `${place}/info`]),
    ];
    for (const path of paths) {
      const text = async (token?: string) => JSON.stringify(await api.read(path, token));
      expect(await text(api.tokens.read), path).to.contain('never-served');
      expect((await text()) + (await text(api.tokens.deposit)), path).to.not.contain(
        'never-served',
      );
    }
    expect((await api.read('/objects')).items).to.have.length(3);
    expect((await api.read('/search?q=never-served')).total).to.equal(0);
    expect((await api.read('/objects/4')).error).to.eql({
      status: 404,
      message: 'there is no object 4',
    });
    const { headers } = await api.call('GET /records/1', api.tokens.read);
    expect(headers.get('cache-control')).to.equal('private, no-store');
  });

  it('gives earlier revisions to a token', async () => {
    await api.upload([['001 1', '245__ $a Renamed']], { mode: 'correct' });
    const { revisions } = await api.read('/records/1/revisions', api.tokens.read);
    const titles = [];
    for (const revision of revisions) {
      const { marc } = await api.read(`/records/1/revisions/${revision}`, api.tokens.read);
      titles.push(marc.fields[1].subfields[0].value);
    }
    expect(titles).to.eql(['Decays of an invented particle', 'Renamed']);
  });

  it('deletes an item, which is then gone for the public', async () => {
    expect((await api.call('DELETE /records/1', api.tokens.write)).json.deleted).to.equal(1);
    expect((await api.call('DELETE /objects/2', api.tokens.write)).json.deleted).to.equal(1);
    for (const path of ['/records/1', '/objects/2', FILE])
      expect((await api.read(path)).error.status).to.equal(410);
    expect((await api.read('/relations/1')).error.status).to.equal(404);
    expect((await api.read('/records')).items.map((item: any) => item.id)).to.eql([2]);
    expect((await api.read('/records/1', api.tokens.read)).deleted).to.equal(true);
  });

  it('names the cause and the place of a wrong request', async () => {
    const deep = `{"a":{"b":${'['.repeat(5000)}${']'.repeat(5000)}}}`;
    for (const [line, body, status, message, parameter] of [
      ['GET /records/abc', undefined, 400, 'whole number', 'id'],
      ['GET /records/99999999999999999999', undefined, 400, 'whole number', 'id'],
      ['GET /records?limit=0', undefined, 400, 'from 1 to 200', 'limit'],
      ['GET /records?limt=5', undefined, 400, 'not known', 'limt'],
      ['GET /search?q=a&q=b', undefined, 400, 'must be one string', 'q'],
      ['GET /tasks?status=lost', undefined, 400, 'one of queued, running', 'status'],
      ['GET /tasks?kind=%00', undefined, 400, 'must be a word', 'kind'],
      ['GET /records/1/revisions/%00', undefined, 400, 'must be a 005', 'revision'],
      ['GET /records/1/revisions/20000101000000.0', undefined, 404, 'no revision'],
      ['GET /records/9', undefined, 404, 'no record 9'],
      ['GET /objects/2/versions/2', undefined, 404, 'no version 2'],
      [`GET ${FILE}?subformat=icon`, undefined, 404, 'no such file'],
      ['GET /sources/constructor', undefined, 404, 'no source constructor'],
      ['DELETE /objects/9', undefined, 404, 'no object 9'],
      ['PATCH /objects/2/info', '{"a":', 400, 'not valid JSON'],
      ['PATCH /objects/2/info', '{"a":1}', 400, 'must have the form'],
      ['PATCH /objects/2/info', deep, 400, 'limits.nesting'],
      ['PATCH /objects/2/info', '{"a":{"\\u0000":1}}', 400, 'broken character'],
      ['PATCH /objects/2/info', Buffer.from('{"a":{"b":"é"}}', 'latin1'), 400, 'not UTF-8'],
    ] as const) {
      const { error } = (await api.call(line, api.tokens.admin, body)).json;
      expect([error?.status, error?.parameter], line).to.eql([status, parameter]);
      expect(error.message).to.contain(message);
    }
    expect((await api.read('/search?q=%00%27%22&type=%00&collection=%27')).total).to.equal(0);
  });
});
