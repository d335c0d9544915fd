import { expect } from 'chai';
import { makeToken, openApi, uploadForm } from '../../support/api.js';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary } from '../../support/repository.js';

const PAPER = [['245__ $a Deposited', 'FFT__ $a paper.txt']];
const deposit = (text: string) => uploadForm(PAPER, { 'paper.txt': text }, { hold: 'false' });

describeOnBoth('tasks, review and sources in the API', (engine) => {
  it('sends a deposit to review, where it is shown and accepted with its file', async () => {
    const api = await openApi(engine);
    const { admin } = api.tokens;
    expect(await api.send(deposit('text'), api.tokens.deposit)).to.include({ held: 1, created: 0 });
    expect((await api.read('/records')).items).to.eql([]);
    const { total, entries } = await api.read('/review', admin);
    expect([total, entries[0].cause, entries[0].title]).to.eql([1, 'held', 'Deposited']);
    const { differences, obstacle } = await api.read('/review/1', admin);
    expect([obstacle, differences[0].action]).to.eql([null, 'create']);
    expect(differences[0].added).to.include('245__ $a Deposited');
    expect((await api.call('POST /review/1/accept', admin)).json.created).to.equal(1);
    expect(await (await api.get('/record/1/files/paper.txt')).text()).to.equal('text');
    expect((await api.call('POST /review/1/accept', admin)).status).to.equal(404);
  });

  it('never accepts other bytes than the reviewer saw, and discards them with the entry', async () => {
    const api = await openApi(engine);
    const { admin } = api.tokens;
    const waiting = async () =>
      (await api.read('/review', admin)).entries.map((one: any) => one.id);
    for (const text of ['seen', 'seen']) await api.send(deposit(text), api.tokens.deposit);
    expect(await waiting()).to.eql([1]);
    await api.send(deposit('swapped'), api.tokens.deposit);
    expect((await api.call('POST /review/1/accept', admin)).status).to.equal(404);
    expect(await waiting()).to.eql([2]);
    expect(api.storedFiles()).to.have.length(1);
    await api.call('POST /review/2/discard', admin);
    expect([await waiting(), api.storedFiles()]).to.eql([[], []]);
  });

  it('keeps an entry that cannot be applied, and reads no local file for it', async () => {
    const api = await openApi(engine);
    await api.upload(PAPER);
    await api.upload([['245__ $a Other']], { files: { 'paper.txt': 'here now' } });
    const { error } = (await api.call('POST /review/1/accept', api.tokens.admin)).json;
    expect(error).to.include({ status: 409, line: 4 });
    expect((await api.read('/review/1', api.tokens.admin)).obstacle).to.contain('paper.txt');
  });

  it('shows a task only to its sender and to administrators', async () => {
    const api = await openApi(engine);
    await api.send(deposit('text'), api.tokens.deposit);
    const statuses = [];
    for (const token of [api.tokens.deposit, api.tokens.admin, await makeToken(api, 'deposit')])
      statuses.push((await api.call('GET /tasks/1', token)).status);
    expect(statuses).to.eql([200, 200, 404]);
  });

  it('lists, cancels and retries tasks', async () => {
    const api = await openApi(engine);
    const { admin } = api.tokens;
    for (const text of 'ab') await api.call('POST /uploads', admin, deposit(text));
    expect((await api.call('POST /tasks/1/cancel', admin)).json.status).to.equal('cancelled');
    const ids = async (query: string) =>
      (await api.read(`/tasks?${query}`, admin)).tasks.map((task: any) => task.id);
    expect(await ids('kind=upload')).to.eql([2, 1]);
    expect(await ids('status=cancelled')).to.eql([1]);
    expect((await api.read('/tasks?limit=1', admin)).next).to.match(/limit=1&before=2$/);
    expect(await ids('before=2')).to.eql([1]);
    expect((await api.call('POST /tasks/1/retry', admin)).json.status).to.equal('queued');
    await api.runTask(1);
    expect(await (await api.get('/record/1/files/paper.txt')).text()).to.equal('a');
    for (const [line, status] of [
      ['1/cancel', 409],
      ['1/retry', 409],
      ['9/retry', 404],
    ])
      expect((await api.call(`POST /tasks/${line}`, admin)).status).to.equal(status);
  });

  it('runs a source now, and shows its history', async () => {
    const remote = await openLibrary();
    await remote.upload([['245__ $a Remote']]);
    const source = { url: `${remote.origin}/oai`, prefix: 'marcxml', schedule: '0 4 * * *' };
    const api = await openApi(engine, {
      repository: { namespace: 'here.example.org' },
      sources: { remote: source },
    });
    const { admin } = api.tokens;
    const before = await api.read('/sources/remote', admin);
    expect([before.lastRun, before.nextRun.slice(10)]).to.eql([null, 'T04:00:00Z']);
    const run = async () => (await api.call('POST /sources/remote/runs', admin)).json.id;
    expect([await run(), await run()]).to.eql([1, 1]);
    await api.runTask(1);
    const { runs } = await api.read('/sources/remote/runs', admin);
    expect([runs.length, runs[0].status, runs[0].counts.created]).to.eql([1, 'done', 1]);
    expect((await api.read('/sources', admin)).sources[0].lastRun).to.eql(runs[0]);
    expect((await api.read('/tasks/1', admin)).report.created).to.equal(1);
    expect((await api.read('/records/1')).sources).to.eql([
      { name: 'remote', identifier: 'oai:sheaf.example.org:1' },
    ]);
  });
});
