import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { reconvert } from '../../../harvesters/originals/foreground.js';
import { findingAid, openArchive, UNREADABLE } from '../../harvesters/finding-aids.js';
import { scratchFile } from '../../harvesters/harvesting.js';
import { openApi } from '../../support/api.js';
import { describeOnBoth } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import { openLibrary } from '../../support/repository.js';

const AID = findingAid('Letters');

describeOnBoth('originals in the API', (engine) => {
  async function harvested(settings: object, payload = AID) {
    const source = await openArchive(payload);
    const remote = { url: source.url, prefix: 'ead', ...settings };
    const api = await openApi(engine, { sources: { remote } });
    const run = () => harvest(api.repository, 'remote');
    await run();
    /** The same library, as another process with other settings sees it. */
    const reopen = async (changes: object) =>
      openLibrary(engine, { sources: { remote: { ...remote, ...changes } } }, api);
    return { ...api, source, run, reopen };
  }

  async function expectNonePublic(api: Awaited<ReturnType<typeof harvested>>, prefix = 'ead') {
    expect(await api.read('/records/1/originals')).to.eql({ originals: [] });
    const [present, absent] = [
      await api.call(`GET /records/1/originals/${prefix}`),
      await api.call('GET /records/1/originals/lido'),
    ];
    expect([present.status, present.text]).to.eql([401, absent.text]);
  }

  it('keeps one that is not served for a token', async () => {
    const api = await harvested({});
    const { read, deposit } = api.tokens;
    await expectNonePublic(api);
    expect((await api.call('GET /records/1/originals/ead', deposit)).status).to.equal(403);
    const [original] = (await api.read('/records/1/originals', read)).originals;
    expect(original).to.deep.include({ xml: AID, served: false, sets: ['boxes'] });
    expect(original.url).to.equal(`${api.origin}/api/v1/records/1/originals/ead?source=remote`);
    const { text, headers } = await api.call('GET /records/1/originals/ead?source=remote', read);
    expect([text, headers.get('cache-control')]).to.eql([AID, 'private, no-store']);
    for (const path of ['lido', 'ead?source=other'])
      expect((await api.call(`GET /records/1/originals/${path}`, read)).status).to.equal(404);
  });

  it('gives anyone a served one, without its header, and never as a page', async () => {
    const api = await harvested({ serveOriginals: true });
    const { json, text: list } = await api.call('GET /records/1/originals');
    expect(json.originals[0]).to.include({ xml: AID, served: true });
    expect(list).not.to.contain('boxes');
    const { text, headers } = await api.call('GET /records/1/originals/ead');
    expect(text).to.equal(AID);
    expect(Object.fromEntries(headers)).to.include({
      'content-type': 'application/xml; charset=utf-8',
      'content-disposition': 'attachment; filename="record-1.ead.xml"',
      'x-content-type-options': 'nosniff',
    });
    expect(headers.get('content-security-policy')).to.match(/^sandbox; default-src 'none'/);
    await api.call('DELETE /records/1', api.tokens.write);
    for (const path of ['', '/ead'])
      expect((await api.call(`GET /records/1/originals${path}`)).status).to.equal(410);
  });

  it("serves none under one of Sheaf's own prefixes", async () => {
    const settings = { serveOriginals: true, prefix: 'marcxml' };
    await expectNonePublic(await harvested(settings, marcxml(['245__ $a Theirs'])), 'marcxml');
  });

  it('serves none that waits for review, and shows it beside the entry', async () => {
    const [seen, unseen] = ['Seen', 'Unseen'].map((title) => marcxml([`245__ $a ${title}`]).trim());
    const api = await harvested({ serveOriginals: true, readAs: 'marcxml' }, seen);
    api.source.send(1, unseen);
    await harvest((await api.reopen({ review: true })).repository, 'remote');
    await expectNonePublic(api);
    const { originals, retry } = await api.read('/review/1', api.tokens.admin);
    expect(originals[0]).to.include({ xml: unseen, waiting: true });
    expect(retry).to.equal(null);
    await api.call('POST /review/1/accept', api.tokens.admin);
    expect((await api.call('GET /records/1/originals/ead')).text).to.equal(unseen);
  });

  it('serves none of a part that a filter has withdrawn from a live record', async () => {
    const fields = ['0247_ $a 10.5555/one $2 DOI', '245__ $a Shared'];
    const source = await openArchive(marcxml(fields));
    const settings = { prefix: 'ead', readAs: 'marcxml', match: ['doi'], serveOriginals: true };
    const remote = { url: source.url, ...settings };
    const api = await openApi(engine, { sources: { remote } });
    await api.upload([fields]);
    await harvest(api.repository, 'remote');
    expect((await api.read('/records/1/originals')).originals).to.have.length(1);
    const filter = scratchFile('none.mjs', 'export default () => false;');
    const later = await openLibrary(engine, { sources: { remote: { ...remote, filter } } }, api);
    await reconvert(later.repository, 'remote');
    expect(await api.read('/records/1/originals')).to.eql({ originals: [] });
    expect((await api.read('/records/1/originals', api.tokens.read)).originals).to.have.length(1);
  });

  it('sends an unreadable one as plain text, and says how to try it again', async () => {
    const api = await harvested({});
    const { admin } = api.tokens;
    api.source.send(1, UNREADABLE);
    await api.run();
    const { text, headers } = await api.call('GET /records/1/originals/ead', admin);
    expect(text).to.contain(UNREADABLE);
    expect(headers.get('content-type')).to.equal('text/plain; charset=utf-8');
    expect((await api.read('/review/1', admin)).retry).to.equal('sheaf reconvert remote');
    await api.repository.database.write(({ sql }) => sql('originals').delete());
    expect((await api.read('/review/1', admin)).retry).to.equal('sheaf harvest remote --full');
  });

  it('names a damaged one, and still answers the list', async () => {
    const api = await harvested({ serveOriginals: true });
    const { read } = api.tokens;
    const body = Buffer.from('rot');
    await api.repository.database.write(({ sql }) => sql('originals').update({ body }));
    await expectNonePublic(api);
    const [{ xml, damage }] = (await api.read('/records/1/originals', read)).originals;
    expect(xml).to.equal(null);
    expect(damage).to.contain('its ead original is damaged');
    expect((await api.call('GET /records/1/originals/ead', read)).status).to.equal(500);
  });

  it('says when a reconversion is due, and queues one', async () => {
    const api = await harvested({});
    const { admin } = api.tokens;
    const isDue = async () => (await api.read('/sources/remote', admin)).reconversionDue;
    expect(await isDue()).to.equal(false);
    const filter = scratchFile('none.mjs', 'export default () => false;');
    await reconvert((await api.reopen({ filter })).repository, 'remote');
    expect(await isDue()).to.equal(true);
    expect(await (await api.get('/metrics')).text()).to.contain(
      'sheaf_source_reconversion_due{source="remote"} 1',
    );
    const { status, json } = await api.call('POST /sources/remote/reconvert', admin);
    expect([status, json.kind, json.progress]).to.eql([202, 'reconvert', null]);
    expect((await api.call('POST /sources/remote/reconvert', admin)).json.id).to.equal(json.id);
    expect((await api.call('POST /sources/other/reconvert', admin)).status).to.equal(404);
    await api.runTask(json.id);
    const { progress, report } = await api.read(`/tasks/${json.id}`, admin);
    expect([progress, report.updated]).to.eql([{ done: 1, total: 1 }, 1]);
    expect(await isDue()).to.equal(false);
  });
});
