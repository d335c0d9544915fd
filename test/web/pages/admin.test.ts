import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { TASK_HANDLERS } from '../../../src/app/background.js';
import { listReviews } from '../../../src/storage/reviews.js';
import { listTasks } from '../../../src/storage/tasks.js';
import { revokeToken } from '../../../src/storage/tokens.js';
import { runInForeground } from '../../../src/tasks/queue.js';
import { startWorker } from '../../../src/tasks/worker.js';
import { scratchFile } from '../../harvesters/harvesting.js';
import { describeOnBoth } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpLater } from '../../support/scratch.js';
import { openSource } from '../../support/source.js';
import { load, newToken, ownLinks } from './site.js';

/** Keeps the cookie, and the hidden fields of the last page, as a browser would. */
function visitor(home: Library) {
  let cookie = '';
  let hidden: Record<string, string> = {};
  async function request(path: string, init: RequestInit = {}, library = home) {
    const headers = { cookie, ...init.headers };
    const response = await library.get(path, { ...init, headers, redirect: 'manual' });
    cookie = response.headers.get('set-cookie')?.split(';')[0] ?? cookie;
    const text = await response.text();
    const inputs = text.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g);
    hidden = { ...hidden, ...Object.fromEntries(Array.from(inputs, ([, ...pair]) => pair)) };
    return { status: response.status, text, headers: response.headers };
  }
  const post = (path: string, fields = {}, headers = {}, library = home) =>
    request(
      path,
      { method: 'POST', headers, body: new URLSearchParams({ ...hidden, ...fields }) },
      library,
    );
  return {
    request,
    post,
    csrf: () => hidden.csrf,
    isIn: async () => (await request('/admin')).text.includes('Sign out'),
    async signIn(token: string, fields = {}) {
      await request('/admin');
      return post('/admin/sign-in', { token, ...fields });
    },
  };
}

describeOnBoth('the administration', (engine) => {
  let remote: Library;
  let library: Library;
  const reviews = () => listReviews(library.repository.database.sql, 0, 10);
  const hold = (title: string) =>
    load(library, [['035__ $a one $9 test', `245__ $a ${title}`]], { hold: true });

  async function administrator() {
    const one = visitor(library);
    await one.signIn((await newToken(library)).secret);
    expect(await one.isIn()).to.equal(true);
    return one;
  }

  before(async () => {
    remote = await openLibrary('SQLite', { repository: { namespace: 'remote.example.org' } });
    await load(remote, [['245__ $a A remote paper']]);
  });

  beforeEach(async () => {
    library = await openLibrary(engine, { sources: { far: { url: `${remote.origin}/oai` } } });
  });

  it("shows a refused record's original as text, and how to try again", async () => {
    const source = await openSource();
    const script = '<script xmlns="http://www.w3.org/1999/xhtml">alert(1)</script>';
    source.put(1, [], { content: script });
    source.put(2, [], { content: `<long>${'x'.repeat(200_000)}</long>` });
    library = await openLibrary(engine, { sources: { far: { url: source.url } } });
    await harvest(library.repository, 'far');
    const admin = await administrator();
    const { text } = await admin.request('/admin/review/1');
    expect(text).to.contain('alert(1)&lt;/script&gt;').and.not.contain(script);
    expect(text).to.contain('<code>sheaf reconvert far</code>').and.not.contain('cut short');
    expect((await admin.request('/admin/review/2')).text).to.contain('cut short');
  });

  it('says that a reconversion is due, starts it, and shows its progress', async () => {
    await harvest(library.repository, 'far');
    const filter = scratchFile('none.mjs', 'export default () => false;');
    const sources = { far: { url: `${remote.origin}/oai`, filter } };
    library = await openLibrary(engine, { sources }, library);
    const admin = await administrator();
    expect((await admin.request('/admin')).text).to.contain('reconversion due');
    expect((await admin.request('/admin/sources/far')).text).to.contain('another converter');
    expect((await admin.post('/admin/sources/far/reconvert', { csrf: 'x' })).status).to.equal(403);
    expect((await admin.post('/admin/sources/near/reconvert')).status).to.equal(404);
    const page = (await admin.post('/admin/sources/far/reconvert')).headers.get('location')!;
    await runInForeground(library.repository, Number(page.split('/').at(-1)), TASK_HANDLERS);
    expect((await admin.request(page)).text)
      .to.contain('1 of 1 item')
      .and.contain('1 deleted');
    expect((await admin.request('/admin')).text).not.to.contain('reconversion due');
  });

  it('shows and does nothing without a token that may administer', async () => {
    await hold('A held title');
    const stranger = visitor(library);
    for (const token of ['', 'wrong', (await newToken(library, 'write')).secret])
      expect((await stranger.signIn(token)).status).to.equal(403);
    for (const path of ['', '/tasks', '/tasks/1', '/review', '/review/1', '/sources/far'])
      expect((await stranger.request(`/admin${path}`)).text, path)
        .to.include('type="password"')
        .and.not.match(/held title|input\.xml/);
    for (const path of ['review/1/accept', 'review/1/discard', 'sources/far/run', 'upload'])
      expect((await stranger.post(`/admin/${path}`)).status, path).to.equal(403);
    expect(await reviews()).to.have.length(1);
  });

  it('keeps the token out of its cookie, and leads on only to its own pages', async () => {
    const { secret } = await newToken(library);
    const { headers } = await visitor(library).signIn(secret, { next: '//example.org/admin' });
    expect(headers.get('location')).to.equal('/admin');
    expect(headers.get('cache-control')).to.equal('no-store');
    expect(headers.get('set-cookie')).to.include('HttpOnly; SameSite=Lax').and.not.include(secret);
  });

  it('refuses a form that is not this session’s own', async () => {
    await hold('A held title');
    const [one, other] = [await administrator(), await administrator()];
    await one.request('/admin/review/1');
    const path = '/admin/review/1/discard';
    for (const csrf of ['', other.csrf()]) {
      expect((await one.post(path, { csrf })).status).to.equal(403);
      const body = new FormData();
      body.set('file', new Blob([marcxml(['245__ $a Forged'])]), 'forged.xml');
      const upload = await one.request(`/admin/upload?csrf=${csrf}`, { method: 'POST', body });
      expect(upload.status).to.equal(403);
    }
    expect((await one.post(path, {}, { 'sec-fetch-site': 'same-site' })).status).to.equal(403);
    const { secret } = await newToken(library);
    expect((await visitor(library).signIn(secret, { csrf: one.csrf() })).status).to.equal(403);
    expect(await listTasks(library.repository.database.sql, { statuses: ['queued'] })).to.eql([]);
    expect(await reviews()).to.have.length(1);
    // Another server process on the same data honours the session and its form.
    expect((await one.post(path, {}, {}, await openLibrary(engine, {}, library))).status).to.equal(
      303,
    );
    expect(await reviews()).to.eql([]);
  });

  it('ends a session on sign-out, when its token is revoked, and after twelve hours', async () => {
    const [leaving, revoked, idle] = [
      await administrator(),
      await administrator(),
      await administrator(),
    ];
    await leaving.post('/admin/sign-out');
    await library.repository.database.write(({ sql }) => revokeToken(sql, 2, Date.now()));
    expect([await leaving.isIn(), await revoked.isIn(), await idle.isIn()]).to.eql([
      false,
      false,
      true,
    ]);
    library.skip(12 * 3600);
    expect(await idle.isIn()).to.equal(false);
  });

  it('does not accept an entry that changed after it was looked at', async () => {
    const record = ['035__ $a one $9 test', '245__ $a Stored'];
    await load(library, [record]);
    const refused = (text: string) =>
      library.upload([[...record, 'FFT__ $a a.txt']], { files: { 'a.txt': text } });
    await refused('Seen');
    const one = await administrator();
    await one.request('/admin/review/1');
    library.skip(1);
    await refused('Came later');
    expect((await one.post('/admin/review/1/accept')).status).to.equal(409);
    expect((await one.request('/admin/review/1')).text).to.include('10 bytes');
    expect((await one.post('/admin/review/1/accept')).status).to.equal(303);
    expect(await (await library.get('/record/1/files/a.txt')).text()).to.equal('Came later');
    expect((await one.request('/admin/review/1')).status).to.equal(404);
  });

  it('lets a reviewer, and nobody else, open the files of an entry while it waits', async () => {
    const files = { 'a.txt': 'Held text', 'b.html': '<p>Held page</p>' };
    const record = ['245__ $a Held', 'FFT__ $a a.txt', 'FFT__ $a b.html'];
    await load(library, [record], { hold: true, files });
    const one = await administrator();
    const links = ownLinks((await one.request('/admin/review/1')).text);
    const [text, page] = links.filter((path) => path.includes('/files/'));
    expect((await one.request(text)).text).to.equal('Held text');
    const { headers } = await one.request(page);
    expect(headers.get('content-disposition')).to.equal('attachment; filename="b.html"');
    expect(headers.get('content-security-policy')).to.include('sandbox');
    expect(headers.get('cache-control')).to.equal('no-store');
    expect((await visitor(library).request(text)).text).to.include('type="password"');
    expect((await one.request(text.replace('/files/1/', '/files/2/'))).status).to.equal(404);
    await one.post('/admin/review/1/discard');
    expect((await one.request(text)).status).to.equal(404);
  });

  it('says why an upload cannot be read', async () => {
    const one = await administrator();
    const body = new FormData();
    body.set('file', new Blob(['<collection>\n<record>']), 'cut.xml');
    const { status, text } = await one.request(`/admin/upload?csrf=${one.csrf()}`, {
      method: 'POST',
      body,
    });
    expect(status).to.equal(400);
    expect(text).to.include('Nothing was changed').and.include('line 2');
  });

  it('runs a source now, cancels and retries the run, and lists it in the history', async () => {
    const one = await administrator();
    const task = (await one.post('/admin/sources/far/run')).headers.get('location')!;
    await one.post(`${task}/cancel`);
    expect((await one.request(task)).text).to.include('>cancelled<');
    await one.post(`${task}/retry`);
    const worker = startWorker(library.repository, TASK_HANDLERS, []);
    cleanUpLater(worker.stop);
    while ((await one.request(task)).text.includes('data-live'));
    await worker.stop();
    expect((await one.request('/admin/sources/far')).text)
      .to.include('>done<')
      .and.include('1 created');
    expect((await one.post('/admin/sources/none/run')).status).to.equal(404);
  });
});
