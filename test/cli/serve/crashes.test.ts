import { expect } from 'chai';
import fc from 'fast-check';
import { setTimeout as sleep } from 'node:timers/promises';
import { queueHarvest } from '../../../harvesters/sources/status.js';
import { verify } from '../../../src/maintenance/verify/verify.js';
import { select } from '../../../src/storage/sql.js';
import { makeToken } from '../../support/api.js';
import { sheaf, startSheaf, until, type Place } from '../../support/cli.js';
import { describeOnBoth } from '../../support/databases.js';
import {
  batch,
  configured,
  startNode,
  storedTitles,
  tasksOf,
  untilIdle,
} from '../../support/nodes.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpAfter, useRealStorage } from '../../support/scratch.js';
import { openSource, type RemoteSource } from '../../support/source.js';

const KILLS = Number(process.env.SHEAF_TEST_KILLS ?? 4);
const SEED = Number(process.env.SHEAF_TEST_SEED ?? 7);
/** A batch ends at 1,000 records or 200 files, so an upload of this many takes three. */
const [UPLOADED, FILE_STEP] = [2100, 50];
const [HARVESTED, PAGE] = [200, 20];

/** A kill comes this long after the work was seen to reach one of its steps. */
const moments = fc.sample(fc.noBias(fc.record({ step: fc.nat(11), delay: fc.nat(60) })), {
  seed: SEED,
  numRuns: KILLS,
});
type Moment = (typeof moments)[number];

describeOnBoth('kill -9', (engine) => {
  useRealStorage();
  let library: Library, place: Place, source: RemoteSource, token: string;
  const uploaded: string[] = [];
  let fileCount = 0;

  before(async () => {
    source = await openSource(0, { pageSize: PAGE });
    const settings = { tasks: { leaseSeconds: 2 }, sources: { remote: { url: source.url } } };
    library = await openLibrary(engine, settings);
    place = configured(library, settings);
    token = await makeToken(library, 'write');
  });

  async function restart() {
    const node = await startNode(place);
    await untilIdle(library);
    expect((await node.stop()).code).to.equal(0);
  }

  function newUpload(name: string) {
    const upload = batch(name, UPLOADED, FILE_STEP);
    uploaded.push(...upload.titles);
    fileCount += upload.fileCount;
    return upload;
  }

  /** The steps: its first batch is stored, its second, it is queued, and its input is being stored. */
  async function watchUpload({ step, delay }: Moment) {
    const [last] = await tasksOf(library);
    const started = Date.now();
    const task = async () =>
      (await tasksOf(library, { kind: 'upload' })).find(({ id }) => id > (last?.id ?? 0));
    const holds = () =>
      select(library.repository.database.sql, 'select 1 from holds where created >= ?', [started]);
    const stored = (count: number) => async () => (await task())?.progress?.report.created >= count;
    const steps = [
      stored(1000),
      stored(2000),
      task,
      async () => (await holds()).length > 0 || task(),
    ];
    return { task, reached: () => until<unknown>(steps[step % 4]).then(() => sleep(delay)) };
  }

  /** Had a batch been applied twice, its records would count as unchanged. */
  const expectAppliedOnce = (task: any) =>
    expect(task.progress.report).to.include({ created: UPLOADED, unchanged: 0, rejected: 0 });

  /** New records, changed ones and a deleted one. Waits until a page of them is asked for. */
  function changeSource(name: string, { step, delay }: Moment) {
    source.now += 3600;
    const first = Math.max(source.records.size - 30, 0) + 1;
    for (let id = first; id < first + HARVESTED; id++) source.put(id, `${name}-${id}`);
    source.remove(first);
    source.now += 3600;
    source.takeLists();
    const page = step % (HARVESTED / PAGE);
    return () =>
      until(() => source.requests.some(({ offset = -1 }) => offset >= page * PAGE)).then(() =>
        sleep(delay),
      );
  }

  const ROUNDS: Record<string, (name: string, moment: Moment) => Promise<void>> = {
    async 'sheaf upload'(name, moment) {
      const input = newUpload(name).write();
      const { task, reached } = await watchUpload(moment);
      const command = startSheaf(['upload', input], place);
      await reached();
      await command.stop('SIGKILL');
      if (await task()) await restart();
      else expect((await sheaf(['upload', input], place)).code).to.equal(0);
      expectAppliedOnce(await task());
    },
    async 'sheaf harvest'(name, moment) {
      const reached = changeSource(name, moment);
      const command = startSheaf(['harvest', 'remote'], place);
      await reached();
      await command.stop('SIGKILL');
      const again = await sheaf(['harvest', 'remote'], place);
      expect(again.code, again.stderr).to.equal(0);
    },
    async 'a server that takes an upload'(name, moment) {
      const upload = newUpload(name);
      const { task, reached } = await watchUpload(moment);
      const node = await startNode(place);
      const status = upload.post(node.origin, token).then(
        ({ status }) => status,
        () => 0,
      );
      await reached();
      await node.kill();
      // Only a client that got no answer sends its upload again.
      if ((await status) !== 202 && !(await task())) await upload.post(library.origin, token);
      await restart();
      expectAppliedOnce(await task());
    },
    async 'a server that harvests'(name, moment) {
      const reached = changeSource(name, moment);
      const node = await startNode(place);
      await queueHarvest(library.repository, 'remote');
      await reached();
      await node.kill();
      await restart();
    },
  };

  moments.forEach((moment, round) => {
    const [what, run] = Object.entries(ROUNDS)[round % 4];
    it(`${round + 1}: of ${what}, ${moment.delay} ms after step ${moment.step}, leaves every record stored once`, async () => {
      await cleanUpAfter(() => run(`round${round}`, moment));
      const [stored, wanted] = [
        await storedTitles(library),
        [...uploaded, ...source.titles()].sort(),
      ];
      expect(stored).to.have.length(wanted.length);
      expect(stored.find((title, at) => title !== wanted[at])).to.equal(undefined);
    });
  });

  it('leaves every file, no failed task, and nothing for verify to find', async function () {
    this.timeout(600_000);
    expect(
      await tasksOf(library, { statuses: ['failed', 'cancelled', 'queued', 'running'] }),
    ).to.eql([]);
    expect(await verify(library.repository)).to.deep.include({
      problems: [],
      warnings: [],
      files: fileCount,
    });
  });
});
