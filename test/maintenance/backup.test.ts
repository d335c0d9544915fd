import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import sqlite3 from 'sqlite3';
import { loadConfig } from '../../src/config/load.js';
import { backUp } from '../../src/maintenance/backup/backup.js';
import { releaseEndedBackups } from '../../src/maintenance/backup/pin.js';
import { restore } from '../../src/maintenance/backup/restore.js';
import { verify } from '../../src/maintenance/verify/verify.js';
import { select } from '../../src/storage/sql.js';
import { listTables } from '../../src/storage/tables.js';
import { enqueue } from '../../src/tasks/queue.js';
import { receiveUpload } from '../../src/upload/upload.js';
import { bearer, makeToken } from '../support/api.js';
import { sheaf, startSheaf, until } from '../support/cli.js';
import {
  describeOnBoth,
  needPostgres,
  scratchDatabase,
  type Engine,
} from '../support/databases.js';
import { failureOf } from '../support/failures.js';
import { marcxml } from '../support/marcxml.js';
import { FIGURE_FILES } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder, useRealStorage } from '../support/scratch.js';
import { sha256 } from '../support/sha256.js';
import { openSource } from '../support/source.js';
import { paperLibrary, placeOf, replaceNote, runSql } from './support.js';

const newFolder = () => join(scratchFolder(), 'new');

async function emptyPlace(engine: Engine) {
  return {
    config: loadConfig(),
    dataFolder: newFolder(),
    databaseUrl: await scratchDatabase(engine),
  };
}

async function restored(engine: Engine, folder: string) {
  const place = await emptyPlace(engine);
  await restore(place, folder);
  return openLibrary(engine, {}, place);
}

async function backupOf({ repository }: Library) {
  return (await backUp(repository, newFolder())).folder;
}

/** Every row of every table but the clock, which moves by itself. */
async function rowsOf({ repository: { database } }: Library) {
  const rows: Record<string, string[]> = {};
  for (const { name } of await listTables(database.sql))
    rows[name] = (await select(database.sql, `select * from ${name}`))
      .map((row) => JSON.stringify(row))
      .sort();
  return { ...rows, clock: [] };
}

/** A backup that does `meanwhile` after it has read the rows, and before it reads any file. */
function backUpAround(
  repository: Library['repository'],
  folder: string,
  meanwhile: () => Promise<unknown>,
) {
  let once: Promise<unknown> | undefined;
  const open = async (name: string) => (await (once ??= meanwhile()), repository.files.open(name));
  return backUp({ ...repository, files: { ...repository.files, open } }, folder);
}

const ENGINES = ['SQLite', 'PostgreSQL'] as const;

describe('backup and restore', () => {
  for (const [from, to] of ENGINES.flatMap((one) => ENGINES.map((other) => [one, other]))) {
    it(`keep everything from ${from} to ${to}`, async function () {
      if (from !== 'SQLite' || to !== 'SQLite') await needPostgres(this);
      const settings = { baseUrl: 'https://library.test', oai: { pageSize: 200 } };
      const library = await paperLibrary(from, settings);
      const source = await openSource(300, { pageSize: 300 });
      await sheaf(['harvest', source.url], library);
      await library.upload([['245__ $a Held', 'FFT__ $a a.txt']], {
        hold: true,
        files: { 'a.txt': 'held' },
      });
      await library.upload([['245__ $a Turned down']], { hold: true });
      await runSql(library, 'delete from reviews where id = 2');
      const input = Readable.from([Buffer.from(marcxml(['245__ $a Queued']))]);
      const request = { mode: 'insert', input: 'in.xml', access: {} } as const;
      const task = await enqueue(
        library.repository,
        await receiveUpload(library.repository, input, request),
      );
      const token = await makeToken(library, 'admin');
      const firstPage = await library.oai('verb=ListRecords&metadataPrefix=mets');
      const next = `verb=ListRecords&resumptionToken=${/<resumptionToken[^>]*>([^<]+)/.exec(firstPage)![1]}`;

      const folder = newFolder();
      const backup = await sheaf(['backup', folder, '--json'], library);
      expect(backup.json, backup.stderr).to.include({
        records: 302,
        objects: 3,
        files: 5,
        lostFiles: 0,
      });
      const place = await emptyPlace(to);
      expect(await sheaf(['restore', folder], place)).to.include({ code: 0, stderr: '' });
      const copy = await openLibrary(to, settings, place);

      expect(await rowsOf(copy)).to.eql(await rowsOf(library));
      const undated = (xml: string) => xml.replace(/<responseDate>[^<]*/, '');
      expect(undated(await copy.oai(next)))
        .to.equal(undated(await library.oai(next)))
        .and.include('Title 300');
      const found = async (one: Library) => (await one.get('/api/v1/search?q=invented')).text();
      expect(await found(copy))
        .to.equal(await found(library))
        .and.include('Decays');
      expect((await copy.get('/api/v1/tasks', { headers: bearer(token) })).status).to.equal(200);
      expect(await verify(copy.repository)).to.deep.include({
        problems: [],
        warnings: [],
        files: 5,
      });

      source.takeLists();
      expect((await sheaf(['harvest', source.url, '--json'], copy)).json).to.include({
        created: 0,
      });
      expect(source.takeLists()[0].query).to.have.property('from');
      expect((await sheaf(['tasks', 'retry', String(task)], copy)).code).to.equal(0);
      expect((await copy.fields(303)).join()).to.include('Queued');
      await copy.upload([['245__ $a Held later']], { hold: true });
      expect(
        await select(copy.repository.database.sql, 'select id from reviews order by id'),
      ).to.eql([{ id: 1 }, { id: 3 }]);
    });
  }

  it('read a backup in format 1, as every later release must', async () => {
    const copy = await restored(
      'SQLite',
      fileURLToPath(new URL('../fixtures/backup-1', import.meta.url)),
    );
    expect(await copy.getRecord(1)).to.include('Decays of an invented particle');
    expect(await (await copy.get('/record/1/files/paper.txt')).text()).to.equal(
      'An invented paper.',
    );
    expect((await verify(copy.repository)).problems).to.eql([]);
  });
});

describeOnBoth('backup', (engine) => {
  useRealStorage();
  it('copies a table that it has never heard of', async () => {
    const library = await paperLibrary(engine);
    const create = 'create table later ("order" text, n bigint)';
    await runSql(library, create, "insert into later values ('a', 9007199254740991), (null, 2)");
    const folder = await backupOf(library);
    const copy = await openLibrary(engine);
    const place = { ...copy, config: loadConfig() };
    expect((await failureOf(restore(place, folder)))?.message).to.include('has a table later');
    await runSql(copy, create);
    await restore(place, folder);
    expect(await rowsOf(copy))
      .to.eql(await rowsOf(library))
      .and.have.property('later')
      .with.length(2);
  });

  it('keeps a file that is purged meanwhile, and removes it from the library afterwards', async () => {
    const library = await paperLibrary(engine);
    await replaceNote(library, 'first');
    const folder = newFolder();
    await backUpAround(library.repository, folder, async () => {
      await replaceNote(library, 'second');
      await verify(library.repository, { clear: true });
    });
    expect(existsSync(placeOf(library.dataFolder, 'first'))).to.equal(false);
    const copy = await restored(engine, folder);
    expect(await (await copy.get('/record/1/files/note.txt')).text()).to.equal('first');
    await replaceNote(copy, 'third');
    expect(await verify(copy.repository)).to.include({ problemCount: 0, unreferenced: 0 });
    expect(existsSync(placeOf(copy.dataFolder, 'first'))).to.equal(false);
  });

  it('is consistent while uploads go on', async () => {
    const library = await paperLibrary(engine);
    let isBackingUp = true;
    const writing = (async () => {
      for (let round = 0; isBackingUp; round++) await replaceNote(library, `note ${round}`);
    })();
    const folders = [];
    for (let round = 0; round < 3; round++) folders.push(await backupOf(library));
    isBackingUp = false;
    await writing;
    for (const folder of folders)
      expect((await verify((await restored('SQLite', folder)).repository)).problems).to.eql([]);
  });

  it('fails, and leaves nothing, when it was given up for dead and a file went', async () => {
    const library = await paperLibrary(engine);
    await replaceNote(library, 'first');
    const folder = newFolder();
    const backup = backUpAround(library.repository, folder, async () => {
      await replaceNote(library, 'second');
      library.skip(7200);
      await releaseEndedBackups(library.repository);
    });
    expect((await failureOf(backup))?.message).to.include('no backup was made: files are missing');
    expect(readdirSync(folder)).to.eql([]);
  });

  it('saves the rest of a library that has lost a file, and exits with 1', async () => {
    const library = await paperLibrary(engine);
    writeFileSync(placeOf(library.dataFolder, FIGURE_FILES['paper.txt']), 'rotten');
    const folder = newFolder();
    const { code, json, stderr } = await sheaf(['backup', folder, '--json'], library);
    expect([code, json.files, json.lostFiles]).to.eql([1, 2, 1]);
    expect(stderr).to.include('object 1: its file');
    expect(await restore(await emptyPlace(engine), folder)).to.include({
      records: 2,
      lostFiles: 1,
    });
    expect((await sheaf(['backup', folder], library)).stderr).to.include('is not empty');
  });

  it('is not taken for a whole one after kill -9, and lets go of its files', async () => {
    const library = await paperLibrary(engine);
    await replaceNote(library, 'first');
    // A named pipe in a file's place holds the backup up.
    const pipe = placeOf(library.dataFolder, FIGURE_FILES['paper.txt']);
    rmSync(pipe);
    spawnSync('mkfifo', [pipe]);
    const folder = newFolder();
    const backup = startSheaf(['backup', folder], library);
    await until(() => existsSync(join(folder, 'files.jsonl.gz')));
    await backup.stop('SIGKILL');
    const place = await emptyPlace(engine);
    expect((await failureOf(restore(place, folder)))?.message).to.include(
      'one that never finished',
    );
    expect(existsSync(place.dataFolder)).to.equal(false);
    await replaceNote(library, 'second');
    await releaseEndedBackups(library.repository);
    expect(existsSync(placeOf(library.dataFolder, 'first'))).to.equal(false);
  });
});

describeOnBoth('restore', (engine) => {
  useRealStorage();
  let folder: string;
  before(async () => (folder = await backupOf(await paperLibrary('SQLite'))));

  function changed(change: (copy: string) => void) {
    const copy = newFolder();
    cpSync(folder, copy, { recursive: true });
    change(copy);
    return copy;
  }
  const withManifest = (keys: object) =>
    changed((copy) => {
      const path = join(copy, 'manifest.json');
      writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...keys }));
    });

  it('refuses a library that holds anything', async () => {
    const library = await openLibrary(engine);
    await makeToken(library, 'read');
    const before = await rowsOf(library);
    const { code, stderr } = await sheaf(['restore', folder], library);
    expect(stderr).to.include('the database is not empty');
    expect([code, await rowsOf(library), library.storedFiles()]).to.eql([1, before, []]);
  });

  it('refuses a newer or damaged backup before it touches the target', async () => {
    const place = await emptyPlace(engine);
    for (const [copy, message] of [
      [
        withManifest({ format: 2, sheaf: '9.0.0', tables: 'elsewhere' }),
        'newer release of Sheaf (9.0.0)',
      ],
      [withManifest({ migrations: ['0001-first', '9999-later'] }), 'newer release'],
      [withManifest({ tables: [{ name: '../x' }] }), 'manifest.json cannot be read'],
      [
        changed((at) => writeFileSync(join(at, 'tables/records.jsonl.gz'), '')),
        'records.jsonl.gz does not match',
      ],
      [changed((at) => rmSync(join(at, 'files.jsonl.gz'))), 'is damaged'],
    ])
      expect((await failureOf(restore(place, copy)))?.message).to.include(message);
    expect(existsSync(place.dataFolder)).to.equal(false);
  });

  it('names a file of the backup that is missing or changed', async () => {
    const place = await emptyPlace(engine);
    const text = FIGURE_FILES['paper.txt'];
    const missing = changed((at) => rmSync(placeOf(at, text)));
    expect((await failureOf(restore(place, missing)))?.message).to.include(
      `${sha256(text)} is missing`,
    );
    const rotten = changed((at) => writeFileSync(placeOf(at, text), 'rotten'));
    expect((await failureOf(restore(place, rotten)))?.message).to.include(
      `${sha256(text)} does not match`,
    );
  });

  it('leaves a library that nothing opens when it is cut short, and can be run again', async () => {
    const place = await emptyPlace(engine);
    const stuck = changed((at) => {
      const last = Object.values(FIGURE_FILES)
        .map((text) => placeOf(at, text))
        .sort()[2];
      rmSync(last);
      spawnSync('mkfifo', [last]);
    });
    const killed = startSheaf(['restore', stuck], place);
    await until(() => existsSync(join(place.dataFolder, 'files')));
    await killed.stop('SIGKILL');
    const served = await sheaf(['serve', '--port', '0'], place);
    expect(served.code).to.equal(1);
    expect(served.stderr).to.include('run sheaf restore again');

    const stop = new AbortController();
    const onProgress = (table: string) => table === 'records' && stop.abort();
    expect(
      (await failureOf(restore(place, folder, { signal: stop.signal, onProgress })))?.message,
    ).to.include('aborted');
    expect((await failureOf(openLibrary(engine, {}, place)))?.message).to.include(
      'has not finished',
    );

    await restore(place, folder);
    const copy = await openLibrary(engine, {}, place);
    expect(await verify(copy.repository)).to.include({ items: 5, files: 3, problemCount: 0 });
  });

  it('keeps the datestamps under another configuration, and warns', async () => {
    const place = {
      ...(await emptyPlace(engine)),
      config: loadConfig({ repository: { name: 'Other' } }),
    };
    const warnings: string[] = [];
    await restore(place, folder, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings.join()).to.include('another configuration');
    const [copy, plain] = [await openLibrary(engine, {}, place), await restored(engine, folder)];
    expect(await rowsOf(copy)).to.deep.include({ items: ((await rowsOf(plain)) as any).items });
  });
});

describe('a database from a newer release', () => {
  const NEWER = "insert into migrations (name, batch) values ('9999-later', 2)";

  async function expectRefusals(place: { dataFolder: string; databaseUrl?: string }) {
    const backup = await backupOf(await openLibrary());
    for (const args of [
      ['serve', '--port', '0'],
      ['restore', backup],
    ]) {
      const { code, stderr } = await sheaf(args, place);
      expect(stderr).to.include('from a newer release of Sheaf');
      expect(code).to.equal(1);
    }
  }

  for (const mode of ['wal', 'delete']) {
    it(`is refused byte for byte, in SQLite's journal mode ${mode}`, async () => {
      const library = await paperLibrary('SQLite');
      await runSql(library, NEWER);
      // A copy of the open database has its log, as one has after a crash.
      const dataFolder = join(scratchFolder(), 'a b?#%');
      cpSync(library.dataFolder, dataFolder, { recursive: true });
      const file = join(dataFolder, 'sheaf.sqlite');
      if (mode === 'delete') {
        const database = new sqlite3.Database(file).exec('pragma journal_mode = delete');
        await new Promise((resolve) => database.close(resolve));
      }
      const state = () =>
        [file, `${file}-wal`].map((path) => existsSync(path) && sha256(readFileSync(path)));
      const before = state();
      await expectRefusals({ dataFolder });
      expect(state()).to.eql(before);
    });
  }

  it('is refused with every row as it was, in PostgreSQL', async function () {
    await needPostgres(this);
    const library = await paperLibrary('PostgreSQL');
    await runSql(library, NEWER);
    const state = async () => [
      await rowsOf(library),
      await select(library.repository.database.sql, 'select xmin::text, * from clock'),
    ];
    const before = await state();
    await expectRefusals(library);
    expect(await state()).to.eql(before);
  });
});
