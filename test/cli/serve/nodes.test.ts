import { expect } from 'chai';
import { join } from 'node:path';
import { queueHarvest } from '../../../harvesters/sources/status.js';
import { verify } from '../../../src/maintenance/verify/verify.js';
import { readClock } from '../../../src/storage/clock.js';
import { bearer, makeToken } from '../../support/api.js';
import { sheaf, startSheaf, until } from '../../support/cli.js';
import { needPostgres } from '../../support/databases.js';
import {
  batch,
  configured,
  databaseLine,
  startNode,
  storedTitles,
  tasksOf,
  untilIdle,
  type Node,
} from '../../support/nodes.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { keepForSuite, scratchFolder, useRealStorage } from '../../support/scratch.js';
import { openSource, type RemoteSource } from '../../support/source.js';

describe('three servers on one PostgreSQL and one file store', () => {
  useRealStorage();
  let library: Library, nodes: Node[], token: string;
  let nightly: RemoteSource, remote: RemoteSource;
  let start: () => Promise<Node>;

  before(async function () {
    await needPostgres(this);
    [nightly, remote] = [await openSource(5), await openSource(0)];
    const settings = {
      baseUrl: 'https://library.test',
      oai: { pageSize: 4 },
      tasks: { leaseSeconds: 3 },
      files: { folder: scratchFolder() },
      verify: { schedule: '*/2 * * * * *' },
      sources: {
        nightly: { url: nightly.url, schedule: '*/2 * * * * *' },
        remote: { url: remote.url },
      },
    };
    library = await openLibrary('PostgreSQL', settings);
    const { databaseUrl } = library;
    start = () =>
      startNode(configured({ databaseUrl, dataFolder: join(scratchFolder(), 'data') }, settings));
    nodes = await Promise.all([start(), start(), start()]);
    token = await makeToken(library, 'admin');
  });

  const taskNumbered = async (id: number) => (await tasksOf(library, { id }))[0];
  const untilDone = (id: number) =>
    until(async () => (await taskNumbered(id)).status === 'done' && taskNumbered(id));
  const ownerOf = async (id: number) => {
    const { owner } = await taskNumbered(id);
    return nodes.find(({ worker }) => owner.includes(`+${worker}+`))!;
  };

  /** Starts a harvest of 50 new records, and holds back the answer for its third page. */
  async function stuckHarvest(name: string) {
    remote.now += 3600;
    remote.records.clear();
    const first = remote.now % 1_000_000;
    for (let id = first; id < first + 50; id++) remote.put(id, `${name}-${id}`);
    remote.now += 3600;
    let answer: ((change: (body: string) => string) => void) | undefined;
    remote.failAt(
      20,
      ({ body }) => new Promise((resolve) => (answer = (change) => resolve(change(body)))),
    );
    const id = await queueHarvest(library.repository, 'remote');
    await until(async () => answer && (await taskNumbered(id)).progress?.report.created === 20);
    return { id, answer: answer!, node: await ownerOf(id) };
  }

  const titlesOf = async (name: string) =>
    (await storedTitles(library)).filter((title) => title.startsWith(name));

  it("take each other's API tokens, files and resumption tokens", async () => {
    const { id }: any = await (await batch('shared', 12).post(nodes[0].origin, token)).json();
    await untilDone(id);
    await until(async () => (await storedTitles(library)).length === 17);
    for (const { origin } of nodes) {
      expect(
        (await fetch(`${origin}/api/v1/tasks/${id}`, { headers: bearer(token) })).status,
      ).to.equal(200);
      expect(await (await fetch(`${origin}/object/1/1/files/shared-0.txt`)).text()).to.equal(
        'shared-0',
      );
    }
    const identifiers: string[] = [];
    let query: string | undefined = 'metadataPrefix=oai_dc&set=records';
    for (let page = 0; query; page++) {
      const xml: string = await (
        await fetch(`${nodes[page % 3].origin}/oai?verb=ListIdentifiers&${query}`)
      ).text();
      identifiers.push(...xml.match(/<identifier>[^<]*/g)!);
      query = /<resumptionToken[^>]*>([^<]+)/.exec(xml)?.[1].replace(/^/, 'resumptionToken=');
    }
    expect([identifiers.length, new Set(identifiers).size]).to.eql([17, 17]);
  });

  it('run each scheduled harvest and each scheduled verify once', async () => {
    for (const kind of ['harvest', 'verify']) {
      const tasks = await until(async () => {
        const done = await tasksOf(library, { kind, statuses: ['done'] });
        return done.length >= 3 && done;
      });
      const ticks = tasks.map(({ created }) => Math.floor(created / 2000));
      expect(ticks).to.eql([...new Set(ticks)]);
    }
  });

  it("take over a dead node's harvest where it stopped", async () => {
    const { id, node } = await stuckHarvest('killed');
    remote.takeLists();
    await node.kill();
    expect((await untilDone(id)).progress.report).to.include({ created: 50, unchanged: 0 });
    expect(remote.takeLists().map(({ offset }) => offset)).to.eql([20, 30, 40]);
    expect(await titlesOf('killed')).to.eql(remote.titles());
    nodes[nodes.indexOf(node)] = await start();
    keepForSuite();
  });

  it('let a node that was paused write nothing after it has lost its lease', async () => {
    const { id, node, answer } = await stuckHarvest('paused');
    node.signal('SIGSTOP');
    answer((body) => body.replaceAll('paused-', 'stale-'));
    const finished = await untilDone(id);
    const { seq } = await readClock(library.repository.database.sql);
    node.signal('SIGCONT');
    await until(() =>
      node.output.stderr
        .split('\n')
        .some((line) => line.includes(`"task":${id},`) && line.includes('"level":50')),
    );
    expect(await readClock(library.repository.database.sql)).to.include({ seq });
    expect(await taskNumbered(id)).to.eql(finished);
    expect([await titlesOf('paused'), await titlesOf('stale')]).to.eql([remote.titles(), []]);
    expect((await fetch(`${node.origin}/healthz`)).status).to.equal(200);
  });

  it('finish an upload whose node is paused in the middle of it', async () => {
    const upload = batch('large', 3500, 100);
    const { id }: any = await (await upload.post(nodes[1].origin, token)).json();
    await until(async () => (await taskNumbered(id)).progress);
    const node = await ownerOf(id);
    node.signal('SIGSTOP');
    const finished = await untilDone(id);
    node.signal('SIGCONT');
    await node.stop();
    expect(finished.progress.report).to.include({ created: 3500, unchanged: 0 });
    expect(await taskNumbered(id)).to.eql(finished);
    expect(await titlesOf('large')).to.eql(upload.titles.sort());
    expect((await verify(library.repository)).problems).to.eql([]);
  });
});

describe('a node that goes silent in the middle of a statement, with the write lock', () => {
  useRealStorage();
  it('holds up the others only for its lease', async function () {
    await needPostgres(this);
    const settings = { tasks: { leaseSeconds: 1 } };
    const library = await openLibrary('PostgreSQL', settings);
    const line = await databaseLine(library.databaseUrl!);
    let isStalled = false;
    line.watch = (bytes) =>
      !isStalled && (isStalled = bytes.includes('insert into records')) && 'stall';
    const [first, second] = [batch('first', 3), batch('second', 3)];
    startSheaf(
      ['upload', first.write()],
      configured({ ...library, databaseUrl: line.url }, settings),
    );
    await until(() => isStalled);
    expect((await sheaf(['upload', second.write()], configured(library, settings))).code).to.equal(
      0,
    );
    await untilIdle(library);
    expect(await storedTitles(library)).to.eql([...first.titles, ...second.titles]);
  });
});
