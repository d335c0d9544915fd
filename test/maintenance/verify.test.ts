import { expect } from 'chai';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { MAINTENANCE_HANDLERS, queueVerifyIfDue } from '../../src/maintenance/background.js';
import { verify } from '../../src/maintenance/verify/verify.js';
import { listTasks } from '../../src/storage/tasks.js';
import { enqueue, runInForeground } from '../../src/tasks/queue.js';
import { receiveUpload } from '../../src/upload/upload.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { marcxml } from '../support/marcxml.js';
import { FIGURE_FILES } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { cleanUpAfter, scratchFolder } from '../support/scratch.js';
import { paperLibrary, placeOf, replaceNote, runSql } from './support.js';

async function problemsOf({ repository }: Library) {
  const { problems } = await verify(repository);
  return problems.map(({ subject, message }) => `${subject}: ${message}`).join('\n');
}

function plant({ dataFolder }: Library, text: string, as = text) {
  const path = placeOf(dataFolder, as);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

function receive({ repository }: Library, title: string) {
  const input = Readable.from([Buffer.from(marcxml([`245__ $a ${title}`]))]);
  return receiveUpload(repository, input, { mode: 'insert', input: 'in.xml', access: {} });
}

// Item numbers: record 1 is 2, record 2 is 4, object 2 is 5.
const DAMAGE: [statement: string, ...found: string[]][] = [
  [
    'delete from records where id = 1',
    'record 1: it is missing, but has revisions',
    'record 1: it is missing, but has attachments',
    'record 1: it is served, but is missing',
  ],
  [
    'delete from objects where id = 2',
    'record 2: an object that is attached to it is missing',
    'object 2: it is missing, but has versions',
    'object 2: it is missing, but has MoreInfo',
    'object 2: it is served, but is missing',
  ],
  [
    "insert into dois values (9, '10.1/x', null, 'draft', 2020)",
    'object 9: it is missing, but has a DOI',
  ],
  [
    'delete from versions where object_id in (1, 2)',
    'object 1: the version of one of its files is missing',
    'relation 1: the version at its "from" end',
    'relation 1: the version at its "to" end',
  ],
  ['delete from relations', 'relation 1: it is missing, but has MoreInfo'],
  [
    "update more_info set place = '7' where owner = 'object'",
    'object 2: it has MoreInfo for a version or a file that is missing',
  ],
  [
    'update clock set record = 1, object = 2, relation = 1, seq = 1',
    'record 2: its number has not been given',
    'object 3: its number',
    'relation 2: its number',
    "record 1: its change is later than the repository's clock",
  ],
  [
    'delete from items where id = 4',
    'record 2: it is not served',
    'record 2: it has renderings, but is in no list',
    'record 2: it is in the search index, but is not served',
  ],
  [
    'update items set datestamp = 1 where seq = (select max(seq) from items)',
    'its datestamp is earlier than that of the change before it',
    'its header differs',
  ],
  [
    "update set_members set spec = 'record' where item = 4",
    "record 2: it is in a set's list by mistake",
  ],
  [
    'update set_members set departed = 1 where item = 4',
    "record 2: it is in a set's list by mistake",
  ],
  [
    "delete from set_members where item = 5 and spec = 'objects'",
    "object 2: it is missing from a set's list",
  ],
  [
    "insert into format_members select 'brief', seq, 0 from items where id = 4",
    "record 2: it is in a format's list by mistake",
  ],
  [
    "update items set optional_formats = 'brief' where id = 4",
    "record 2: it is missing from a format's list",
  ],
  ['delete from search', 'object 2: it is missing from the search index'],
  [
    "update renderings set body = replace(body, 'Decays', 'Delays')",
    'record 1: what is served differs from what is stored',
  ],
  [
    "delete from renderings where item = 4 and prefix = 'oai_dc'",
    'record 2: what is served differs',
  ],
  ["update records set origins = '{' where id = 2", 'record 2: it cannot be read'],
  [
    "update match_keys set item = 4 where name = '035 test|paper'",
    'record 1: its match key "035 test|paper" is missing',
    'record 2: the match key "035 test|paper" leads to it, but is not its own',
  ],
  ['update files set size = 1 where object_id = 1', 'has 18 bytes instead of 1'],
];

describeOnBoth('verify', (engine) => {
  for (const [statement, ...found] of DAMAGE) {
    it(`finds the damage of: ${statement}`, () =>
      cleanUpAfter(async () => {
        const library = await paperLibrary(engine);
        await runSql(library, statement);
        const problems = await problemsOf(library);
        for (const line of found) expect(problems).to.include(line);
      }));
  }

  it('finds files that are missing, changed or cut short, also those of waiting work', async () => {
    const library = await paperLibrary(engine);
    await library.upload([['245__ $a Held', 'FFT__ $a a.txt']], {
      hold: true,
      files: { 'a.txt': 'held' },
    });
    const task = await receive(library, 'Queued');
    const id = await enqueue(library.repository, task);
    expect(await verify(library.repository)).to.include({
      items: 5,
      files: 5,
      problemCount: 0,
      unreferenced: 0,
    });

    rmSync(placeOf(library.dataFolder, FIGURE_FILES['paper.txt']));
    plant(library, FIGURE_FILES['plot.svg'].replace('9', '8'), FIGURE_FILES['plot.svg']);
    plant(library, 'time', FIGURE_FILES['counts.csv']);
    plant(library, 'hold', 'held');
    await library.repository.files.remove(task.payload.spool.sha256, async () => true);
    expect((await problemsOf(library)).replace(/ [0-9a-f]{64}/g, '').split('\n')).to.have.members([
      'object 1: its file is missing from the file store',
      'object 2: its file does not match its checksum',
      'object 3: its file has 4 bytes instead of 21',
      'review 1: its file does not match its checksum',
      `task ${id}: its file is missing from the file store`,
    ]);
  });

  it('exits with 1 on damage, and with 0 once a reindex has mended it', async () => {
    const library = await paperLibrary(engine);
    await runSql(
      library,
      "update renderings set body = '<x/>' where item = 4",
      "update items set header = '' where id = 2",
      'delete from search',
    );
    const damaged = await sheaf(['verify'], library);
    expect(damaged.code).to.equal(1);
    expect(damaged.stdout)
      .to.include('record 2: what is served differs')
      .and.include('Problems: 7');
    await sheaf(['reindex'], library);
    const mended = await sheaf(['verify', '--json'], library);
    expect([mended.code, mended.json.problems]).to.eql([0, []]);
  });

  it('finds nothing once a reindex has put back the items that were lost from the lists', async () => {
    const library = await paperLibrary(engine);
    await runSql(
      library,
      "insert into format_members select 'brief', seq, 1 from items where id = 4",
      'delete from items where id in (4, 5)',
    );
    expect(await problemsOf(library))
      .to.include('record 2: it is not served; sheaf reindex mends that')
      .and.include('object 2: it is not served; sheaf reindex mends that');
    const { code, stderr } = await sheaf(['reindex'], library);
    expect(code, stderr).to.equal(0);
    expect(await problemsOf(library)).to.equal('');
  });

  it('clears unreferenced files only when asked, and never held ones', async () => {
    const library = await paperLibrary(engine);
    const { repository } = library;
    await library.upload([['245__ $a Held', 'FFT__ $a a.txt']], {
      hold: true,
      files: { 'a.txt': 'held' },
    });
    await enqueue(repository, await receive(library, 'Queued'));
    await receive(library, 'Not queued yet');
    const stray = plant(library, 'stray');
    expect(await verify(repository)).to.include({ unreferenced: 1, cleared: 0, problemCount: 0 });
    expect(library.storedFiles()).to.have.length(7);
    expect(await verify(repository, { clear: true })).to.include({ unreferenced: 1, cleared: 1 });
    expect([existsSync(stray), library.storedFiles().length]).to.eql([false, 6]);

    library.skip(8 * 86_400);
    await verify(repository, { clear: true });
    expect(
      library.storedFiles(),
      'only the upload that was never queued is given up',
    ).to.have.length(5);
    expect(await problemsOf(library)).to.equal('');
  });

  it('clears nothing in a library that is damaged or empty', async () => {
    const library = await paperLibrary(engine);
    await runSql(library, 'delete from files');
    const damaged = await verify(library.repository, { clear: true });
    expect(damaged).to.include({ unreferenced: 3, cleared: 0 });
    const wrong = await openLibrary(engine, {
      files: { folder: join(library.dataFolder, 'files') },
    });
    expect((await verify(wrong.repository, { clear: true })).warnings[0]).to.include('is empty');
    expect(library.storedFiles()).to.have.length(3);
  });

  it('says so, and raises no alarm, under another configuration', async () => {
    const other = await openLibrary(
      engine,
      { moreInfo: { private: [] } },
      await paperLibrary(engine),
    );
    const { problems, warnings } = await verify(other.repository);
    expect(problems).to.eql([]);
    expect(warnings.join()).to.include('another configuration');
  });

  it('raises no alarm, and clears nothing needed, while others upload and purge', async () => {
    const library = await paperLibrary(engine);
    const checker = await openLibrary(engine, {}, library);
    let isWriting = true;
    const writing = (async () => {
      for (let round = 0; round < 15; round++) {
        await replaceNote(library, `note ${round % 3}`);
        await library.upload([['001 2', `035__ $a key ${round}`]], { mode: 'correct' });
      }
    })().finally(() => (isWriting = false));
    while (isWriting)
      expect((await verify(checker.repository, { clear: true })).problems).to.eql([]);
    await writing;
    expect(await verify(checker.repository)).to.include({
      problemCount: 0,
      files: 4,
      unreferenced: 0,
    });
  });

  it('takes a file that is purged under its eyes for no loss', async () => {
    const library = await paperLibrary(engine);
    await replaceNote(library, 'first');
    const { repository } = library;
    let purging: Promise<void> | undefined;
    const open = async (name: string) => (
      await (purging ??= replaceNote(library, 'second')),
      repository.files.open(name)
    );
    expect((await verify({ ...repository, files: { ...repository.files, open } })).problems).to.eql(
      [],
    );
    expect(existsSync(placeOf(library.dataFolder, 'first'))).to.equal(false);
  });

  it('is queued once for each time of its schedule, and fails its task on damage', async () => {
    const settings = { verify: { schedule: '0 3 * * *' } };
    const first = await paperLibrary(engine, settings);
    const nodes = [first, await openLibrary(engine, settings, first)];
    const queuedAfter = async (seconds: number) => {
      for (const node of nodes) node.skip(seconds);
      await Promise.all(nodes.map(({ repository }) => queueVerifyIfDue(repository)));
      return listTasks(first.repository.database.sql, { kind: 'verify' });
    };
    const run = ({ id }: { id: number }) =>
      runInForeground(first.repository, id, MAINTENANCE_HANDLERS);
    expect(await queuedAfter(0)).to.eql([]);
    expect(await run((await queuedAfter(3 * 86_400))[0])).to.include({ status: 'done' });
    expect(await queuedAfter(0)).to.have.length(1);
    rmSync(placeOf(first.dataFolder, FIGURE_FILES['paper.txt']));
    const failed = await run((await queuedAfter(86_400))[0]);
    expect(failed.status).to.equal('failed');
    expect(failed.error).to.include('object 1: its file');
    expect(await (await first.get('/metrics')).text()).to.include('\nsheaf_verify_problems 1\n');
  });
});

describe('verify', () => {
  it("finds an index of SQLite's that has lost rows", async () => {
    const library = await paperLibrary('SQLite');
    await runSql(
      library,
      'pragma writable_schema = on',
      "update sqlite_schema set sql = replace(sql, '(object_id)', '(name)') where name = 'attachments_by_object'",
    );
    const { code, stdout } = await sheaf(['verify'], library);
    expect(stdout).to.match(/table attachments: row \d missing from index/);
    expect(code).to.equal(1);
  });

  it('says how much it checked', async () => {
    const library = await openLibrary();
    await library.upload([['245__ $a One', 'FFT__ $a a.txt']], { files: { 'a.txt': 'a' } });
    const { stdout } = await sheaf(['verify'], library);
    expect(stdout).to.equal('Checked 2 items and 1 file. Problems: none\n');
  });

  it('does not call a mistyped folder clean', async () => {
    const dataFolder = join(scratchFolder(), 'dta');
    const { code, stderr } = await sheaf(['verify'], { dataFolder });
    expect([code, existsSync(dataFolder)]).to.eql([2, false]);
    expect(stderr).to.include('there is no library in');
  });
});
