import { expect } from 'chai';
import { checkSources } from '../../../harvesters/sources/check.js';
import { startHarvestSchedule } from '../../../harvesters/sources/schedule.js';
import { queueHarvest, sourceHistory, sourceStatuses } from '../../../harvesters/sources/status.js';
import { TASK_HANDLERS } from '../../../src/app/background.js';
import { loadConfig } from '../../../src/config/load.js';
import { packagePath } from '../../../src/config/package.js';
import { cancelTask } from '../../../src/tasks/queue.js';
import { startWorker } from '../../../src/tasks/worker.js';
import { until } from '../../support/cli.js';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpLater } from '../../support/scratch.js';
import { DAY, faults, openSource } from '../../support/source.js';
import { counts, errors, harvesting, refusal } from '../harvesting.js';

const history = ({ repository }: Library) => sourceHistory(repository, 'remote');
const status = async ({ repository }: Library) => (await sourceStatuses(repository))[0];

function work({ repository }: Library) {
  const worker = startWorker(repository, TASK_HANDLERS, []);
  cleanUpLater(worker.stop);
  return worker;
}

describeOnBoth('runs in the background (H12)', (engine) => {
  it('come by the schedule', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, { schedule: '* * * * * *' }, engine);
    const parts = [await startHarvestSchedule(library.repository), work(library)];
    try {
      await until(async () => (await library.titles()).length === 3);
      source.put(4);
      await until(async () => (await library.titles()).length === 4);
    } finally {
      for (const part of parts) await part.stop();
    }
  });

  it('are made up after a downtime, once, however many servers start', async () => {
    const first = await harvesting(await openSource(), { schedule: '0 4 29 2 *' }, engine);
    const second = await openLibrary(engine, { sources: first.repository.config.sources }, first);
    const restart = () =>
      Promise.all(
        [first, second].map(async ({ repository }) =>
          (await startHarvestSchedule(repository)).stop(),
        ),
      );
    await restart();
    expect(await history(first)).to.eql([]);
    expect((await status(first)).nextRun).to.match(/-02-29T04:00:00Z$/);
    for (const library of [first, second]) library.skip(9 * 365 * DAY);
    await restart();
    await first.run();
    await restart();
    expect((await history(first)).map((run) => run.status)).to.eql(['done']);
  });

  it('go one at a time', async () => {
    const source = await openSource(35);
    const library = await harvesting(source, {}, engine);
    const reports = await Promise.all([library.run(), library.run()]);
    expect(reports.map(counts)).to.have.deep.members([{ created: 35 }, {}]);
    expect(source.takeLists().map(({ offset }) => offset)).to.eql([0, 10, 20, 30, 0]);
  });

  it('stop at a page boundary, and go on after a restart', async () => {
    const source = await openSource(35);
    const library = await harvesting(source, {}, engine);
    source.failAt(20, faults.stalled);
    const task = await queueHarvest(library.repository, 'remote');
    expect(await queueHarvest(library.repository, 'remote')).to.equal(task);
    const worker = work(library);
    await until(async () => (await library.titles()).length === 20 && source.requests.length === 4);
    await worker.stop();
    expect((await status(library)).lastRun).to.include({ task, status: 'queued' });
    source.takeLists();
    work(library);
    await until(async () => (await history(library))[0].status === 'done');
    expect((await history(library))[0].counts).to.include({ created: 35, unchanged: 0 });
    expect(source.takeLists()[0].offset).to.equal(20);
  });

  it('store nothing more once they are cancelled', async () => {
    const source = await openSource(35);
    const library = await harvesting(source, {}, engine);
    source.failAt(10, async () => {
      await until(async () => (await library.titles()).length === 10);
      await cancelTask(library.repository, 1);
      return false;
    });
    const report = await library.run();
    expect(counts(report)).to.eql({ created: 10 });
    expect(errors(report)).to.contain('did not come to its end');
    expect(counts(await library.run())).to.eql({ created: 25 });
  });

  it('show how they went, and when the source was last up to date', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    expect(await status(library)).to.include({ lastRun: null, lastSuccess: null, nextRun: null });
    await library.run();
    const { lastSuccess } = await status(library);
    expect(lastSuccess).to.be.a('string');
    library.skip(DAY);
    source.put(1, [], { content: '<record/>' });
    await library.run();
    await library.run({ ids: [source.identifier(2)] });
    source.fault = faults.status(500);
    await library.run();
    const runs = await history(library);
    expect(runs.map((run) => run.status)).to.eql(['failed', 'done', 'partial', 'done']);
    expect(runs[0].errors[0].message).to.contain('HTTP 500');
    expect(await status(library)).to.deep.include({ lastSuccess, lastRun: runs[0] });
  });
});

describe('the check of the sources at start', () => {
  const url = 'http://source.test/oai';

  for (const [settings, reason] of [
    [{ prefix: 'own', readAs: 'nope' }, /sources.a.readAs: unknown format nope.*marcxml/],
    [{ filter: './nope.mjs' }, /sources.a.filter: cannot load/],
    [{ headersEnv: { Key: 'TEST_UNSET' } }, /sources.a.headersEnv.Key: .*TEST_UNSET is not set/],
    [{ username: 'me' }, /sources.a.passwordEnv/],
    [{ schedule: '0 0 31 2 *' }, /sources.a.schedule/],
  ] as const) {
    it(`names the key for ${JSON.stringify(settings)}`, async () => {
      const opening = openLibrary('SQLite', { sources: { a: { url, ...settings } } });
      const error = await refusal(opening.then(({ repository }) => checkSources(repository)));
      expect(error.message).to.match(reason);
    });
  }

  it('passes the shipped example', async () => {
    const config = loadConfig(packagePath('config', 'arxiv-and-publisher.yaml'));
    await checkSources({ ...(await openLibrary()).repository, config });
    expect(Object.keys(config.sources)).to.eql(['arxiv-hep', 'publisher']);
  });
});
