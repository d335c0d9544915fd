import { expect } from 'chai';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { request, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../../src/config/load.js';
import { removeUnused } from '../../src/core/unused-bytes.js';
import { StorageError, UsageError } from '../../src/lib/errors.js';
import { verify } from '../../src/maintenance/verify/verify.js';
import { LostBytesError, type FileStore } from '../../src/storage/file-store.js';
import { s3Store } from '../../src/storage/s3-store.js';
import { select } from '../../src/storage/sql.js';
import { sheaf } from '../support/cli.js';
import { needPostgres } from '../support/databases.js';
import { failureOf } from '../support/failures.js';
import { batch, configured, databaseLine, startNode } from '../support/nodes.js';
import { openLibrary } from '../support/repository.js';
import { cleanUpLater, scratchFolder, serveOnLoopback } from '../support/scratch.js';
import { sha256 } from '../support/sha256.js';

const S3rver = createRequire(import.meta.url)('s3rver');
const KEYS = { AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER' };

describe('the S3 store', () => {
  let url: string;
  let requests: string[];
  /** Answers in the server's place when it gives something true. */
  let fault: ((asked: IncomingMessage, response: ServerResponse) => unknown) | undefined;

  before(async () => {
    const server = new S3rver({
      address: '127.0.0.1',
      port: 0,
      silent: true,
      directory: scratchFolder(),
      configureBuckets: [{ name: 'library' }],
    });
    const { port } = await server.run();
    cleanUpLater(() => (server.httpServer.closeAllConnections(), server.close()));
    const origin = await serveOnLoopback((asked, response) => {
      const { method, headers } = asked;
      requests.push(`${method} ${asked.url}`);
      if (fault?.(asked.pause(), response)) return void asked.resume();
      // Short pages, so that a list has several.
      const path = asked.url!.replace('?prefix=', '?max-keys=2&prefix=');
      asked.pipe(
        request({ host: '127.0.0.1', port, method, path, headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
        ).on('error', () => response.destroy()),
      );
    });
    url = `${origin}/library`;
  });
  beforeEach(() => ([requests, fault] = [[], undefined]));

  const open = (s3: object = {}, env: NodeJS.ProcessEnv = KEYS) =>
    s3Store(loadConfig({ files: { s3: { url, ...s3 } } }).files.s3!, env);

  async function put(store: FileStore, bytes: string | Buffer) {
    const path = join(scratchFolder(), 'file');
    writeFileSync(path, bytes);
    await store.put(path, { sha256: sha256(bytes), size: bytes.length });
    return sha256(bytes);
  }
  const read = async (store: FileStore, ...args: Parameters<FileStore['open']>) =>
    buffer(await store.open(...args));

  it('keeps, lists and removes files below its own prefix', async () => {
    const store = await open({ prefix: 'own' });
    const names = [];
    for (const text of ['', 'a', 'b', 'c', 'd']) names.push(await put(store, text));
    await put(await open({ prefix: 'own/other/' }), 'theirs');
    expect(String(await read(store, names[1]))).to.equal('a');
    expect(await read(store, names[0])).to.have.length(0);
    const gone = names.pop()!;
    for (let again = 0; again < 2; again++) await store.remove(gone, async () => true);
    expect(await failureOf(store.open(gone))).to.be.instanceOf(LostBytesError);
    const listed = [];
    for await (const name of store.list()) listed.push(name);
    expect(listed).to.have.members(names);
  });

  it('cannot remove bytes that were stored again while it was paused before its delete', async () => {
    const store = await open({ prefix: 'paused' });
    const name = await put(store, 'wanted again');
    let hasLock = true;
    const removal = store.remove(name, async () => {
      if (!hasLock) throw new StorageError('the write lock is lost');
      // The answer is given, and the pause lasts for as long as an upload waits.
      await sleep(store.removalMs);
      hasLock = false;
      await put(store, 'wanted again');
      return true;
    });
    const failure = await failureOf(removal);
    expect(String(await read(store, name))).to.equal('wanted again');
    expect(requests.filter((line) => line.startsWith('DELETE'))).to.have.length(1);
    expect(failure?.message).to.equal('the write lock is lost');
  });

  it('keeps bytes that are uploaded again while the delete of a node that was cut off is on its way', async function () {
    await needPostgres(this);
    const other = await openLibrary('PostgreSQL');
    const line = await databaseLine(other.databaseUrl!);
    const cutOff = await openLibrary('PostgreSQL', {}, { ...other, databaseUrl: line.url });
    const files = await open({ prefix: 'cut' });
    for (const { repository } of [other, cutOff]) Object.assign(repository, { files });
    const name = await put(files, 'wanted again');
    let upload: Promise<unknown> | undefined;
    async function deliverLate(asked: IncomingMessage, response: ServerResponse) {
      fault = undefined;
      line.cut();
      upload = other.upload([['245__ $a Again', 'FFT__ $a a.txt']], {
        files: { 'a.txt': 'wanted again' },
      });
      // It must arrive before it expires.
      await Promise.race([upload, sleep(2000)]);
      const { status } = await fetch(new URL(asked.url!, url), { method: 'DELETE' });
      response.writeHead(status).end();
    }
    fault = (asked, response) => asked.method === 'DELETE' && deliverLate(asked, response);
    await failureOf(removeUnused(cutOff.repository, [name]));
    expect(await upload).to.include({ created: 1 });
    expect(String(await read(files, name))).to.equal('wanted again');

    const notes = () => select(other.repository.database.sql, 'select sha256 from holds');
    expect(await notes()).to.eql([{ sha256: name }]);
    other.skip(8 * 24 * 3600);
    expect(await verify(other.repository, { clear: true })).to.include({ problemCount: 0 });
    expect(await notes()).to.eql([]);
    expect(String(await read(files, name))).to.equal('wanted again');
  });

  it("dates a delete by the store's clock, and asks again when one has expired", async () => {
    const store = await open({ prefix: 'late' });
    const name = await put(store, 'unwanted');
    const date = new Date(Date.now() - 60_000);
    let [slow, asked] = [1, 0];
    fault = ({ method }, response) =>
      method === 'HEAD' &&
      slow-- > 0 &&
      response.writeHead(200, { date: date.toUTCString() }).end();
    await store.remove(name, async () => ++asked > 0);
    expect(asked).to.equal(2);
    expect(await failureOf(store.open(name))).to.be.instanceOf(LostBytesError);
  });

  it('sends a large file in parts, tries a failed part again, and serves ranges', async () => {
    const [store, bytes] = [await open(), randomBytes(17 * 2 ** 20)];
    let failures = 1;
    fault = ({ url }, response) =>
      url!.includes('partNumber=2') && failures-- > 0 && response.writeHead(503).end();
    const name = await put(store, bytes);
    expect(requests.flatMap((line) => /partNumber=(\d)/.exec(line)?.[1] ?? [])).to.eql([
      '1',
      '2',
      '2',
      '3',
    ]);
    expect(sha256(await read(store, name))).to.equal(name);
    for (const range of [
      { start: 0, end: 1 },
      { start: 2 ** 23 - 2, end: 2 ** 23 + 1 },
      { start: bytes.length - 5 },
    ]) {
      const wanted = bytes.subarray(range.start, (range.end ?? Infinity) + 1);
      expect(sha256(await read(store, name, range))).to.equal(sha256(wanted));
    }
  });

  it('takes an error that comes with status 200 for one, and gives the parts up', async () => {
    fault = ({ method, url }, response) =>
      method === 'POST' &&
      url!.includes('uploadId') &&
      response.end('  <Error><Code>InternalError</Code></Error>');
    expect((await failureOf(put(await open(), randomBytes(9 * 2 ** 20)))).message).to.include(
      'InternalError',
    );
    expect(requests.at(-1)).to.match(/^DELETE .*uploadId=/);
  });

  it('tells a wrong key, a wrong bucket and a broken connection from a lost file', async () => {
    const store = await open();
    const name = await put(store, 'some bytes');
    const wrongKey = await failureOf(
      read(await open({}, { ...KEYS, AWS_ACCESS_KEY_ID: 'other' }), name),
    );
    const wrongBucket = await failureOf(read(await open({ url: `${url}-not` }), name));
    fault = (_, response) => (
      response.writeHead(200, { 'content-length': 10 }).write('some', () => response.destroy()),
      true
    );
    const broken = await failureOf(read(store, name));
    expect(wrongKey.message).to.include('InvalidAccessKeyId');
    expect(wrongBucket.message).to.include('NoSuchBucket');
    expect(broken.message).to.include('the S3 store is unreachable');
    for (const error of [wrongKey, wrongBucket, broken])
      expect(error).to.be.instanceOf(StorageError).and.not.instanceOf(LostBytesError);
  });

  it('names the variable that lacks a key, and the key that is set wrongly', async () => {
    const error = await failureOf(open({ secretKeyEnv: 'MINE' }));
    expect(error).to.be.instanceOf(UsageError);
    expect(error.message).to.equal(
      'files.s3.secretKeyEnv: the environment variable MINE is not set',
    );
    expect(() => loadConfig({ files: { folder: 'a', s3: { url } } })).to.throw(
      'files: give folder or s3',
    );
    expect(() => loadConfig({ files: { s3: { url, prefix: '../a' } } })).to.throw(
      'files.s3.prefix',
    );
    expect(() => loadConfig({ files: { s3: { url: 'https://a:b@s3.test/c' } } })).to.throw(
      'files.s3.url',
    );
  });

  it('serves a library that a restore has moved there from a folder', async () => {
    const [old, backup] = [{ dataFolder: scratchFolder() }, scratchFolder()];
    const place = configured(
      { dataFolder: scratchFolder() },
      { files: { s3: { url, prefix: 'moved/' } } },
      KEYS,
    );
    await sheaf(['upload', batch('old', 3).write()], old);
    await sheaf(['backup', backup], old);
    await sheaf(['restore', backup], place);
    await sheaf(['upload', batch('new', 2).write()], place);
    await put(await open({ prefix: 'moved' }), 'stray');
    expect((await sheaf(['verify', '--clear', '--json'], place)).json).to.include({
      files: 5,
      cleared: 1,
      problemCount: 0,
    });
    const { origin } = await startNode(place);
    expect(await (await fetch(`${origin}/record/2/files/old-1.txt`)).text()).to.equal('old-1');
    const part = await fetch(`${origin}/record/5/files/new-1.txt`, {
      headers: { range: 'bytes=1-3' },
    });
    expect([part.status, await part.text()]).to.eql([206, 'ew-']);
    fault = (_, response) => response.writeHead(403).end();
    const health = await fetch(`${origin}/healthz`);
    expect([health.status, await health.json()]).to.eql([
      503,
      { status: 'failing', database: 'ok', files: 'failing' },
    ]);
    expect((await fetch(`${origin}/record/2/files/old-1.txt`)).status).to.equal(503);
  });
});
