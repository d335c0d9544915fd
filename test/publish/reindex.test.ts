import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { queueReindexIfDue, REINDEX, reindexTask, runReindex } from '../../src/publish/reindex.js';
import { listTasks } from '../../src/storage/tasks.js';
import { runInForeground } from '../../src/tasks/queue.js';
import { serveSheaf, sheaf, until } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { correct, papers, reindex } from '../web/oai/changes.js';
import { listAll, names } from '../web/oai/harvester.js';

const rule = (...titles: string[]) => ({
  collections: { picked: { match: { '245$a': titles.map((n) => `Invented paper ${n}`) } } },
});
const picked = async ({ oai }: Library) =>
  names(await listAll(oai, 'metadataPrefix=oai_dc&set=picked'));

describeOnBoth('reindexing after a change of rules', (engine) => {
  let old: Library;
  const queued = async ({ repository }: Library) => {
    await queueReindexIfDue(repository);
    return (await listTasks(repository.database.sql, { lane: REINDEX, statuses: ['queued'] }, 10))
      .length;
  };

  beforeEach(async () => {
    old = await openLibrary(engine, rule('1', '2'));
    await old.upload(papers(300));
  });

  it('stamps only the items that join or leave a set (P10)', async () => {
    const library = await openLibrary(engine, rule('2', '300'), old);
    expect(await reindex(library)).to.include({ checked: 300, restamped: 2 });
    expect(await picked(library)).to.deep.equal(['2', '1†', '300']);
    expect(names(await listAll(library.oai)).slice(-3)).to.deep.equal(['299', '1', '300']);
  });

  it('goes on where it was stopped, and keeps what changed in between', async () => {
    const library = await openLibrary(engine, rule('3', '300'), old);
    const { repository } = library;
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort() };
    const task = await runInForeground(
      repository,
      await reindexTask(repository),
      { [REINDEX]: runReindex },
      options,
    );
    expect(task.status).to.equal('queued');
    expect(await picked(library)).to.deep.equal(['1†', '2†', '3']);
    await correct(library, 299, ['245__ $a Invented paper 3', '500__ $a Another']);
    const checked: number[] = [];
    await runInForeground(
      repository,
      await reindexTask(repository),
      { [REINDEX]: runReindex },
      {
        onProgress: ({ progress }: any) => checked.push(progress.checked),
      },
    );
    expect(checked[0]).to.equal(300);
    expect(await picked(library)).to.deep.equal(['1†', '2†', '3', '299', '300']);
  });

  it('is due once when the rules differ, and again after a writer with other rules', async () => {
    expect(await queued(old)).to.equal(0);
    const library = await openLibrary(engine, rule('3'), old);
    expect([await queued(library), await queued(library)]).to.deep.equal([1, 1]);
    await reindex(library);
    expect(await queued(library)).to.equal(0);
    await correct(old, 3, ['500__ $a Rendered by the old rules']);
    expect(await queued(library)).to.equal(1);
  });

  it('is queued and run by serve itself, and is also a command', async () => {
    const config = join(scratchFolder(), 'sheaf.yaml');
    writeFileSync(config, JSON.stringify(rule('1', '2', '300')));
    const server = await serveSheaf(['--config', config], old);
    await until(async () => (await picked(old)).includes('300'));
    await server.stop();
    const { code, json } = await sheaf(['reindex', '--config', config, '--json'], old);
    expect([code, json.checked]).to.deep.equal([0, 300]);
    expect(
      (await reindex(await openLibrary(engine, rule('1', '2', '300'), old))).restamped,
    ).to.equal(0);
  });
});
