import { expect } from 'chai';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { queueHarvest } from '../../../harvesters/sources/status.js';
import { bearer, makeToken } from '../../support/api.js';
import { sheaf, until, type Place } from '../../support/cli.js';
import { needPostgres } from '../../support/databases.js';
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
import { openSource } from '../../support/source.js';
import { smallDisk } from './small-disk.js';

async function expectFailure(args: string[], place: Place, cause: RegExp) {
  const { code, stderr } = await sheaf(args, place);
  expect(stderr)
    .to.match(cause)
    .and.not.match(/\n\s+at /);
  expect(code).to.equal(1);
  return stderr;
}

async function expectWhole(place: Place, titles: (string | undefined)[]) {
  const { json } = await sheaf(['verify', '--json'], place);
  expect(json.problems).to.eql([]);
  const library = await openLibrary('SQLite', {}, { ...place, dataFolder: place.dataFolder! });
  expect(await storedTitles(library)).to.eql(titles.sort());
}

const FULL = /the disk (is full|failed or is full)/;

describe('a full disk', () => {
  useRealStorage();
  it('stops an upload with a clear error, at any point, and it goes on once there is room', async function () {
    const disk = smallDisk(this);
    const place = disk.under({ dataFolder: disk.folder });
    const [first, upload] = [batch('first', 1), batch('large', 2500, 100)];
    const input = upload.write();
    await sheaf(['upload', first.write()], place);
    let stderr = '';
    for (const spare of [0, 200_000, 6_000_000]) {
      disk.fill(spare);
      stderr = await expectFailure(['upload', input], place, FULL);
      disk.free();
    }
    const [, retry] = /goes on with sheaf (tasks retry \d+)/.exec(stderr)!;
    expect((await sheaf(retry.split(' '), place)).code).to.equal(0);
    await expectWhole(place, [...first.titles, ...upload.titles]);
  });

  it('leaves a server reading, refuses its uploads with 503, and needs no restart', async function () {
    const disk = smallDisk(this);
    const place = configured({ dataFolder: disk.folder }, { tasks: { leaseSeconds: 2 } });
    const token = (
      await sheaf(['token', 'create', 'test', '--scope', 'admin'], place)
    ).stdout.trim();
    const { origin, output, child, worker } = await startNode(place);
    disk.serves(child.pid!, worker);
    const upload = batch('large', 2500, 100);
    disk.fill(4_000_000);
    const { id }: any = await (await upload.post(origin, token)).json();
    await until(() => FULL.test(output.stderr));
    disk.free();
    disk.fill();
    const refused = await batch('refused', 1).post(origin, token);
    expect([refused.status, refused.headers.get('retry-after')]).to.eql([503, '10']);
    expect(await (await fetch(`${origin}/oai?verb=Identify`)).text()).to.include(
      '<repositoryName>',
    );
    if (disk.isMounted)
      expect(await (await fetch(`${origin}/metrics`)).text()).to.include(
        'sheaf_data_folder_free_bytes 0\n',
      );
    disk.free();
    const task = async (): Promise<any> =>
      (await fetch(`${origin}/api/v1/tasks/${id}`, { headers: bearer(token) })).json();
    await until(async () => (await task()).finished);
    expect((await task()).report).to.include({ created: 2500, unchanged: 0 });
    await expectWhole(place, upload.titles);
  });

  it('fails a backup without leaving a part of it', async function () {
    const disk = smallDisk(this);
    const library = await openLibrary();
    await library.upload([['245__ $a Large', 'FFT__ $a a.bin']], {
      files: { 'a.bin': Buffer.alloc(2 ** 20) },
    });
    disk.fill(500_000);
    const folder = join(disk.folder, 'backup');
    await expectFailure(
      ['backup', folder],
      disk.under(library),
      /no backup was made: the disk is full/,
    );
    expect(readdirSync(folder)).to.eql([]);
    disk.free();
    expect((await sheaf(['backup', folder], library)).code).to.equal(0);
  });
});

describe('a read-only folder', () => {
  useRealStorage();
  it('gives a command a clear error, and all is well once it can be written', async function () {
    const disk = smallDisk(this);
    const place = disk.under({ dataFolder: join(disk.folder, 'data') });
    const [first, second] = [batch('first', 2), batch('second', 2)];
    for (const upload of [first, second]) {
      disk.protect();
      await expectFailure(['upload', upload.write()], place, /the storage is not writable/);
      disk.unprotect();
      expect((await sheaf(['upload', upload.write()], place)).code).to.equal(0);
    }
    await expectWhole(place, [...first.titles, ...second.titles]);
  });

  it('as the file store makes a server refuse uploads, and go on serving files', async function () {
    const disk = smallDisk(this);
    const settings = { files: { folder: disk.folder } };
    const library = await openLibrary('SQLite', settings);
    const [token, place] = [await makeToken(library, 'write'), configured(library, settings)];
    const { origin, output } = await startNode(disk.under(place));
    const [first, second] = [batch('first', 2), batch('second', 2)];
    await first.post(origin, token);
    await untilIdle(library);
    disk.protect();
    expect((await second.post(origin, token)).status).to.equal(503);
    await until(() => output.stderr.includes('the storage is not writable'));
    expect(await (await fetch(`${origin}/record/1/files/first-0.txt`)).text()).to.equal('first-0');
    disk.unprotect();
    expect((await second.post(origin, token)).status).to.equal(202);
    await untilIdle(library);
    await expectWhole(place, [...first.titles, ...second.titles]);
  });
});

describe('a database that goes away', () => {
  useRealStorage();
  const AWAY = /the database is unreachable/;
  before(function () {
    return needPostgres(this);
  });

  /** Cuts the line at `statement`, once records have been sent for the second time. */
  async function libraryCutAt(statement: string, settings = {}) {
    const all = { tasks: { leaseSeconds: 2 }, ...settings };
    const library = await openLibrary('PostgreSQL', all);
    const line = await databaseLine(library.databaseUrl!);
    let batches = 0;
    line.watch = (bytes) => {
      if (bytes.includes('insert into records')) batches++;
      return batches === 2 && bytes.includes(statement) && 'cut';
    };
    return { library, line, place: configured({ ...library, databaseUrl: line.url }, all) };
  }

  // After COMMIT is sent, Sheaf cannot know whether the batch was stored.
  for (const statement of ['insert into items', 'COMMIT']) {
    it(`at "${statement}" stops an upload with a clear error, and it goes on afterwards`, async () => {
      const { line, place } = await libraryCutAt(statement);
      const upload = batch('large', 2100, 100);
      const stderr = await expectFailure(['upload', upload.write()], place, AWAY);
      expect(stderr).to.include('sheaf tasks retry 1');
      await expectFailure(['tasks'], place, AWAY);
      await line.mend();
      const retried = await sheaf(['tasks', 'retry', '1', '--json'], place);
      expect(retried.code, retried.stderr).to.equal(0);
      expect(retried.json.report).to.include({ created: 2100, unchanged: 0 });
      await expectWhole(place, upload.titles);
    });
  }

  it('makes a server answer 503, and it takes up its harvest again by itself', async () => {
    const source = await openSource(50);
    const { library, line, place } = await libraryCutAt('insert into items', {
      sources: { remote: { url: source.url } },
    });
    const { origin, output } = await startNode(place);
    const headers = bearer(await makeToken(library, 'admin'));
    await queueHarvest(library.repository, 'remote');
    await until(() => AWAY.test(output.stderr));
    for (const path of [
      '/healthz',
      '/oai?verb=ListRecords&metadataPrefix=oai_dc',
      '/record/1',
      '/api/v1/tasks',
    ])
      expect((await fetch(origin + path, { headers })).status, path).to.equal(503);
    expect(await (await fetch(`${origin}/metrics`)).text()).to.include(
      'sheaf_storage_up{part="database"} 0',
    );
    await line.mend();
    await untilIdle(library);
    expect((await fetch(`${origin}/healthz`)).status).to.equal(200);
    expect((await tasksOf(library))[0].progress.report).to.include({ created: 50, unchanged: 0 });
    expect(output.stderr).to.not.include('the worker process ended');
    await expectWhole(place, source.titles());
  });
});
