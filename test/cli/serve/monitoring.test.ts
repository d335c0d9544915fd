import { expect } from 'chai';
import { once } from 'node:events';
import { request } from 'node:http';
import { queueHarvest } from '../../../harvesters/sources/status.js';
import { bearer, makeToken } from '../../support/api.js';
import { sheaf, until } from '../../support/cli.js';
import { describeOnBoth, needPostgres } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import {
  batch,
  configured,
  databaseLine,
  startNode,
  storedTitles,
  tasksOf,
  untilIdle,
} from '../../support/nodes.js';
import { openLibrary } from '../../support/repository.js';
import { useRealStorage } from '../../support/scratch.js';
import { faults, HASTY, openSource } from '../../support/source.js';

describeOnBoth('/healthz and /metrics', (engine) => {
  it('report on the storage, the requests, and the work of other processes', async () => {
    const [good, bad] = [await openSource(3), await openSource(3)];
    bad.fault = faults.status(404);
    const settings = { sources: { good: { url: good.url }, bad: { url: bad.url, ...HASTY } } };
    const library = await openLibrary(engine, settings);
    expect(await (await library.get('/healthz')).json()).to.eql({
      status: 'ok',
      database: 'ok',
      files: 'ok',
    });
    const before = Math.floor(Date.now() / 1000);
    for (const name of ['good', 'bad'])
      await sheaf(['harvest', name], configured(library, settings));
    await queueHarvest(library.repository, 'good');
    await library.upload([['245__ $a Held']], { hold: true });
    library.skip(100);
    for (const id of [1, 2, 99]) await (await library.get(`/api/v1/records/${id}`)).text();

    const response = await library.get('/metrics');
    expect(response.headers.get('content-type')).to.include('text/plain; version=0.0.4');
    const lines = (await response.text()).matchAll(/^(\w\S*) (\S+)$/gm);
    const metrics = Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)]));
    expect(metrics['sheaf_source_last_success_timestamp_seconds{source="good"}']).to.be.within(
      before,
      Date.now() / 1000,
    );
    expect(metrics['sheaf_oldest_queued_task_age_seconds{kind="harvest"}']).to.be.at.least(100);
    expect(metrics.process_resident_memory_bytes).to.be.above(0);
    expect(metrics).to.include({
      'sheaf_source_last_success_timestamp_seconds{source="bad"}': 0,
      'sheaf_source_last_run_errors{source="bad"}': 1,
      'sheaf_source_last_run_errors{source="good"}': 0,
      'sheaf_tasks{kind="harvest",status="failed"}': 1,
      'sheaf_storage_up{part="files"}': 1,
      'sheaf_http_request_duration_seconds_count{route="/api/v1/records/:id",status="200"}': 2,
      'sheaf_http_request_duration_seconds_count{route="/api/v1/records/:id",status="404"}': 1,
      sheaf_changes_total: 3,
      sheaf_reviews: 1,
    });
  });
});

describe('the log', () => {
  it('is JSON lines, and holds no password, key or token even when everything fails', async function () {
    await needPostgres(this);
    const source = await openSource(3);
    source.fault = faults.status(500);
    const remote = {
      ...HASTY,
      url: `${source.url}?key=hush-query`,
      username: 'me',
      passwordEnv: 'PASSWORD',
      headersEnv: { 'x-key': 'KEY' },
      webhook: `${source.origin}/hush-hook`,
    };
    const settings = { log: { level: 'debug' }, sources: { remote } };
    const library = await openLibrary('PostgreSQL', settings);
    const line = await databaseLine(library.databaseUrl!);
    const url = new URL(line.url);
    url.password ||= 'hush-database';
    const env = { PASSWORD: 'hush-password', KEY: 'hush-key' };
    const place = configured({ ...library, databaseUrl: url.href }, settings, env);
    const node = await startNode(place);
    const token = await makeToken(library, 'admin');
    const get = async (path: string, secret = token) =>
      (await fetch(node.origin + path, { headers: bearer(secret) })).text();
    await queueHarvest(library.repository, 'remote');
    await untilIdle(library);
    await get('/api/v1/tasks', 'hush-wrong-token');
    const shown = [await get('/metrics'), await get('/api/v1/tasks')];
    line.cut();
    shown.push(
      await get('/api/v1/tasks?access_token=hush-parameter'),
      await get('/healthz'),
      await get('/metrics'),
    );
    await until(() => node.output.stderr.includes('"chore":"tasks"'));
    const { stderr, stdout } = await node.stop();
    for (const databaseUrl of [
      url.href,
      'postgres://me:hush-bad@[/x',
      'mysql://me:hush-bad@127.0.0.1/x',
    ])
      shown.push((await sheaf(['tasks'], { ...place, databaseUrl })).stderr);

    const messages = stderr
      .trimEnd()
      .split('\n')
      .map((entry) => JSON.parse(entry).msg);
    expect(messages).to.include.members(['task started', 'request', 'request failed', 'stopping']);
    const all = [stderr, stdout, ...shown].join('\n');
    for (const secret of ['hush-', token, url.password, btoa('me:hush-password')])
      expect(all.split('\n').find((entry) => entry.includes(secret))).to.equal(undefined);
  });
});

describeOnBoth('SIGTERM', (engine) => {
  useRealStorage();
  it('lets a request end, puts a running task back, and leaves no process', async () => {
    const library = await openLibrary(engine);
    const token = await makeToken(library, 'write');
    const node = await startNode(library);
    const upload = batch('large', 5000, 500);
    await upload.post(node.origin, token);
    const headers = { ...bearer(token), expect: '100-continue' };
    const slow = request(`${node.origin}/api/v1/uploads`, { method: 'POST', headers });
    await once(slow, 'continue');
    await until(async () => (await tasksOf(library))[0].progress);

    const ended = node.stop();
    await until(() => node.output.stderr.includes('"stopping"'));
    const [response] = await once(slow.end(marcxml(['245__ $a late'])), 'response');
    expect(response.resume().statusCode).to.equal(202);
    expect((await ended).code).to.equal(0);
    expect(() => process.kill(node.worker, 0)).to.throw('ESRCH');
    expect((await tasksOf(library, { id: 1 }))[0]).to.include({
      status: 'queued',
      owner: null,
      error: null,
    });

    await startNode(library);
    await untilIdle(library);
    expect((await storedTitles(library)).join()).to.equal([...upload.titles, 'late'].sort().join());
  });
});
