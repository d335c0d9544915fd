import { expect } from 'chai';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bearer, openApi, type Api } from '../support/api.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';
import { sha256 } from '../support/sha256.js';

const DIGITS = '0123456789';
const ETAG = `"${sha256(DIGITS)}"`;
const PLAIN = '/record/1/files/digits.txt';
const ODD_NAME = `Δ "a"; 100%25 it's #1?`;

describeOnBoth('downloads', (engine) => {
  let api: Api;
  const answer = async (path: string, headers: Record<string, string> = {}) => {
    const response = await api.get(path, { headers });
    return `${response.status} ${await response.text()}`;
  };
  before(async () => {
    api = await openApi(engine);
    const nextYear = new Date().getUTCFullYear() + 2;
    const files = {
      'old.txt': 'old',
      'digits.txt': DIGITS,
      'a.txt': 'guarded',
      'i.png': 'icon',
      'a.js': ';',
    };
    await api.upload(
      [
        [
          '245__ $a Files',
          'FFT__ $a old.txt $n digits',
          'FFT__ $a a.txt $n closed $r staff $x i.png',
          `FFT__ $a a.txt $n later $r embargo:${nextYear}-01-01`,
          'FFT__ $a a.txt $n hidden $o HIDDEN',
          `FFT__ $a a.txt $n ${ODD_NAME}`,
          'FFT__ $a a.js',
        ],
        ['245__ $a Withdrawn', 'FFT__ $a a.txt'],
      ],
      { files },
    );
    await api.upload([['001 1', 'FFT__ $a digits.txt']], { mode: 'correct' });
  });

  it('serves the latest version, or the one that is asked for', async () => {
    expect(await answer(PLAIN)).to.equal(`200 ${DIGITS}`);
    expect(await answer(`${PLAIN}?version=&subformat=`)).to.equal(`200 ${DIGITS}`);
    expect(await answer(`${PLAIN}?version=1`)).to.equal('200 old');
    expect(await answer('/object/1/1/files/digits.txt')).to.equal('200 old');
    for (const path of [
      ...['version=3', 'version=x', 'subformat=icon'].map((query) => `${PLAIN}?${query}`),
      ...['digits.pdf', '..%2Fdigits.txt', '%00', '%E0%A4%A'].map(
        (name) => `/record/1/files/${name}`,
      ),
      '/record/x/files/digits.txt',
    ])
      expect(await answer(path), path).to.match(/^404/);
  });

  it('answers HEAD and conditional requests', async () => {
    const { status, headers } = await api.get(PLAIN, { method: 'HEAD' });
    expect(status).to.equal(200);
    expect(Object.fromEntries(headers)).to.include({
      etag: ETAG,
      'content-length': '10',
      'content-type': 'text/plain; charset=utf-8',
      'accept-ranges': 'bytes',
      'cache-control': 'public, no-cache',
    });
    for (const tags of [ETAG, `"other", W/${ETAG}`, '*'])
      expect(await answer(PLAIN, { 'if-none-match': tags })).to.equal('304 ');
    expect(await answer(PLAIN, { 'if-none-match': '"other"' })).to.match(/^200/);
    expect(await answer(PLAIN, { 'if-match': '"other"' })).to.match(/^412/);
  });

  it('serves one range, and the whole file for what is not one', async () => {
    for (const [range, expected, contentRange] of [
      ['2-4', '206 234', 'bytes 2-4/10'],
      ['0-0', '206 0', 'bytes 0-0/10'],
      ['7-', '206 789', 'bytes 7-9/10'],
      ['-2', '206 89', 'bytes 8-9/10'],
      ['-99', `206 ${DIGITS}`, 'bytes 0-9/10'],
      ['8-99999999999999999999', '206 89', 'bytes 8-9/10'],
      ['10-', '416 the file has 10 bytes\n', 'bytes */10'],
      ['-0', '416 the file has 10 bytes\n', 'bytes */10'],
      ...['4-2', '0-1,4-5', '-', 'a-b'].map((odd) => [odd, `200 ${DIGITS}`, null]),
    ]) {
      const response = await api.get(PLAIN, { headers: { range: `bytes=${range}` } });
      expect(`${response.status} ${await response.text()}`, range!).to.equal(expected);
      expect(response.headers.get('content-range')).to.equal(contentRange);
    }
    expect(await answer(PLAIN, { range: 'bytes=8-', 'if-range': ETAG })).to.equal('206 89');
    for (const stale of ['"other"', `W/${ETAG}`, new Date().toUTCString()])
      expect(await answer(PLAIN, { range: 'bytes=8-', 'if-range': stale })).to.equal(
        `200 ${DIGITS}`,
      );
  });

  it('needs the scope read for a restricted file and its icon, which no cache may keep', async () => {
    for (const name of ['closed.txt', 'closed.png?subformat=icon', 'later.txt']) {
      const path = `/record/1/files/${name}`;
      expect(await answer(path, { 'if-none-match': '*' }), path).to.match(/^401 .*restricted/);
      expect(await answer(path, bearer(api.tokens.deposit))).to.match(/^403/);
      const { status, headers } = await api.get(path, { headers: bearer(api.tokens.read) });
      expect([status, headers.get('cache-control')]).to.eql([200, 'private, no-store']);
    }
    expect(await answer('/object/2/1/files/closed.txt')).to.match(/^401/);
  });

  it('answers for a hidden file as for one that never was', async () => {
    for (const path of ['/record/1/files/hidden.txt', '/object/4/1/files/hidden.txt']) {
      expect(await answer(path)).to.equal(await answer('/record/1/files/never.txt'));
      expect(await answer(path, bearer(api.tokens.read))).to.equal('200 guarded');
    }
  });

  it('keeps a file name as text in its header, and serves no script as script', async () => {
    const { headers } = await api.get(`/record/1/files/${encodeURIComponent(ODD_NAME)}.txt`);
    expect(headers.get('content-disposition')).to.equal(
      `inline; filename="_ _a__ 100_25 it's #1?.txt"; ` +
        "filename*=UTF-8''%CE%94%20%22a%22%3B%20100%2525%20it%27s%20%231%3F.txt",
    );
    expect((await api.get('/record/1/files/a.js')).headers.get('content-type')).to.match(
      /^text\/plain/,
    );
  });

  it('sends the reader of a file that is only described to where its bytes are', async () => {
    const mirror = await openLibrary(engine, { repository: { namespace: 'mirror.example.org' } });
    await mirror.upload(await api.getRecord('object/1', 'mets'), { noFetch: true });
    const { status, headers } = await mirror.get('/object/1/2/files/digits.txt', {
      redirect: 'manual',
    });
    expect([status, headers.get('location')]).to.eql([
      302,
      `${api.origin}/object/1/2/files/digits.txt`,
    ]);
  });

  it('answers 410 for what was deleted', async () => {
    await api.call('DELETE /records/2', api.tokens.write);
    await api.call('DELETE /objects/7', api.tokens.write);
    expect(await answer('/record/2/files/a.txt')).to.equal('410 record 2 was deleted\n');
    expect(await answer('/object/7/1/files/a.txt')).to.equal('410 object 7 was deleted\n');
  });

  it('opens a file when its embargo ends', async () => {
    api.skip(3 * 366 * 86_400);
    expect(await answer('/record/1/files/later.txt')).to.equal('200 guarded');
  });

  it('says that the storage failed when the bytes are lost', async () => {
    rmSync(join(api.dataFolder, 'files'), { recursive: true });
    const { status, headers } = await api.get(PLAIN);
    expect([status, headers.get('etag'), headers.get('cache-control')]).to.eql([
      503,
      null,
      'no-store',
    ]);
  });
});
