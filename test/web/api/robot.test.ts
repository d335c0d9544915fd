import { expect } from 'chai';
import { text } from 'node:stream/consumers';
import { TASK_HANDLERS } from '../../../src/app/background.js';
import { runInForeground } from '../../../src/tasks/queue.js';
import { bearer, openApi, uploadForm, type Api } from '../../support/api.js';
import { describeOnBoth, type Engine } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import { openLibrary } from '../../support/repository.js';
import { serveOnLoopback } from '../../support/scratch.js';

const RECORD = marcxml(['035__ $a one', '245__ $a First']);

async function robot(api: Api, path: string, body: string | FormData, token = api.tokens.write) {
  const init = { method: typeof body === 'string' ? 'PUT' : 'POST', headers: bearer(token), body };
  const response = await api.get(`/batchuploader/robotupload${path}`, init);
  expect(response.headers.get('content-type')).to.match(/^text\/plain/);
  const reply = await response.text();
  if (response.ok) await api.runTask(Number(/\d+$/m.exec(reply)![0]));
  return `${response.status} ${reply}`;
}

/** A robot's server, which answers with these statuses in turn and then with 200. */
async function withReceiver(engine: Engine, ...statuses: number[]) {
  const heard: { url?: string; type?: string; body: any }[] = [];
  const origin = await serveOnLoopback(async (request, response) => {
    const body = JSON.parse(await text(request));
    heard.push({ url: request.url, type: request.headers['content-type'], body });
    response.writeHead(statuses.shift() ?? 200, { location: '/elsewhere' }).end('thanks');
  });
  const api = await openApi(engine, { upload: { allowedOrigins: [origin] } });
  const query = new URLSearchParams({ callback_url: `${origin}/done?key=secret`, nonce: 'n1' });
  return { api, heard, path: `/insert?${query}&priority=5` };
}

describeOnBoth('robot upload', (engine) => {
  it("takes Invenio's modes, in the path or in a form", async () => {
    const api = await openApi(engine);
    expect(await robot(api, '/insert', RECORD)).to.equal(
      `200 [INFO] bibupload batchupload --insert ${api.origin}/api/v1/tasks/1\n`,
    );
    await robot(api, '/insertorreplace', marcxml(['035__ $a one', '500__ $a Gone']));
    await robot(api, '/replace', marcxml(['001 1', '245__ $a Second']));
    await robot(api, '/append/', marcxml(['001 1', '500__ $a Note']));
    await robot(api, '', uploadForm([['001 1', '245__ $a Third']], {}, { mode: '-c' }));
    await robot(api, '/holdingpen', marcxml(['001 1', '245__ $a Held']));
    await robot(api, '/correct', marcxml(['001 1', '245__ $a Deposited']), api.tokens.deposit);
    expect(await api.fields(1)).to.have.members(['245__ $a Third', '500__ $a Note']);
    expect((await api.read('/review', api.tokens.admin)).total).to.equal(2);
    expect((await api.read('/records')).items).to.have.length(1);
  });

  it('refuses in plain text', async () => {
    const api = await openApi(engine);
    expect(await robot(api, '/delete', RECORD)).to.match(/^400 \[ERROR\] Invalid upload mode/);
    expect(await robot(api, '', RECORD)).to.match(/^400 \[ERROR\] No upload mode/);
    expect(await robot(api, '/insert', '<record>\n<a>')).to.match(
      /^400 \[ERROR\] line 2: MARCXML is not valid/,
    );
    expect(await robot(api, '/insert', RECORD, api.tokens.read)).to.match(/^403 \[ERROR\] /);
  });

  it('refuses a callback to a private address that is not allowed', async () => {
    const { heard, path } = await withReceiver(engine);
    const strict = await openApi(engine);
    expect(await robot(strict, path, RECORD)).to.match(
      /^400 \[ERROR\] callback_url: .*private address/,
    );
    expect(await robot(strict, '/insert?callback_url=nonsense', RECORD)).to.contain(
      'not a valid URL',
    );
    expect([heard, (await strict.read('/tasks', strict.tokens.admin)).tasks]).to.eql([[], []]);
  });

  it('judges the address again when it calls back', async () => {
    const { api, heard, path } = await withReceiver(engine);
    await robot(api, path, RECORD);
    const strict = await openLibrary(engine, {}, api);
    expect((await runInForeground(strict.repository, 2, TASK_HANDLERS)).error).to.contain(
      'private address',
    );
    expect(heard).to.eql([]);
  });

  it('calls back with the result of each record, and again while the robot is down', async () => {
    const { api, heard, path } = await withReceiver(engine, 503);
    await robot(api, path, marcxml(['245__ $a Good'], ['245__ $a Bad', 'FFT__ $a lost.pdf']));
    await api.runTask(2);
    const waiting = await api.read('/tasks/2', api.tokens.admin);
    expect([waiting.kind, waiting.status]).to.eql(['callback', 'queued']);
    expect(waiting.error).to.contain('503');
    expect(JSON.stringify(waiting)).to.not.contain('secret');
    api.skip(11);
    expect((await api.runTask(2)).status).to.equal('done');

    expect(heard).to.have.length(2);
    const { url, type, body } = heard[1];
    expect([url, type, body.nonce]).to.eql(['/done?key=secret', 'application/json', 'n1']);
    const [good, bad] = body.results;
    expect(good).to.include({ recid: 1, success: true, url: `${api.origin}/record/1` });
    expect(good.marcxml).to.contain('<controlfield tag="001">1<').and.contain('Good');
    expect(bad).to.include({ recid: -1, success: false });
    expect(bad.error_message).to.contain('lost.pdf');
  });

  it('gives up at once on a redirect, and on errors after six tries', async () => {
    const { api, heard, path } = await withReceiver(engine, 307, ...Array(9).fill(500));
    await robot(api, path, RECORD);
    expect([(await api.runTask(2)).status, heard.length]).to.eql(['failed', 1]);
    await robot(api, path, RECORD);
    while ((await api.runTask(4)).status === 'queued') api.skip(3600);
    expect(heard).to.have.length(7);
  });
});
