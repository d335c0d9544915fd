import { expect } from 'chai';
import fc from 'fast-check';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { needProgram } from '../support/needs.js';
import { serveSheaf, sheaf, sheafPath, startSheaf, until } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';
import { useRealStorage } from '../support/scratch.js';
import { faults, openSource, type Exchange } from '../support/source.js';
import {
  errors,
  harvesting,
  scratchFile,
  storedRecords,
  storedTitles,
} from '../harvesters/harvesting.js';

describe('sheaf harvest', () => {
  it('lets two libraries without any configuration harvest each other', async () => {
    const [a, b] = [await openLibrary(), await openLibrary()];
    await a.upload([['245__ $a Of A']]);
    await b.upload([['245__ $a Of B']]);
    const [atA, atB] = await Promise.all([serveSheaf([], a), serveSheaf([], b)]);
    await sheaf(['harvest', `${atA.origin}/oai`], b);
    await sheaf(['harvest', `${atB.origin}/oai`], a);
    await sheaf(['harvest', `${atA.origin}/oai`], b);
    for (const library of [a, b]) expect(await storedTitles(library)).to.eql(['Of A', 'Of B']);
  });

  it('prints its report, and tells success, failure and bad usage apart', async () => {
    const source = await openSource(15);
    const library = await harvesting(source);
    const run = (...args: string[]) => sheaf(['harvest', ...args, ...library.flags], library);
    const good = await run(source.url, '--json');
    expect([good.code, good.stderr, good.json]).to.eql([
      0,
      '',
      { created: 15, updated: 0, unchanged: 0, deleted: 0, held: 0, rejected: 0, problems: [] },
    ]);
    const failed = await run('remote', '--id', 'oai:x:1', '--id', source.identifier(1));
    expect(failed).to.include({
      code: 1,
      stdout: '0 created, 0 updated, 1 unchanged, 0 deleted, 0 held, 0 rejected\n',
    });
    expect(failed.stderr).to.match(/^remote: oai:x:1: error: .*idDoesNotExist/);
    expect((await run('remote', '--prefix', 'nope')).code).to.equal(2);
  });

  it('tells of a retry in words', async () => {
    const source = await openSource(1);
    const library = await harvesting(source);
    source.failAt(0, faults.status(502));
    const config = { sources: { remote: { url: source.url, retrySeconds: 0.01 } } };
    const flags = ['--config', scratchFile('sheaf.yaml', config)];
    const { code, stderr } = await sheaf(['harvest', 'remote', ...flags], library);
    expect(code).to.equal(0);
    expect(stderr).to.match(/^sheaf: warning: remote: ListRecords .*502.*trying again in .* s\n$/);
  });

  it('draws a progress bar on a terminal', async function () {
    const terminal = 'import pty, sys; pty.spawn(sys.argv[1:])';
    const python = needProgram(this, 'python3');
    const { flags, dataFolder } = await harvesting(await openSource(20));
    const command = [
      process.execPath,
      sheafPath(),
      'harvest',
      'remote',
      '--data',
      dataFolder,
      ...flags,
    ];
    const { stdout } = await promisify(execFile)(python, ['-c', terminal, ...command]);
    expect(stdout).to.match(/\[#{12}-{12}\] 10\/20 .*harvesting.*20 created/s);
  });

  it('stops at a page boundary on SIGTERM, and says that it did not finish', async () => {
    const source = await openSource(35);
    const library = await harvesting(source);
    source.failAt(20, faults.stalled);
    const running = startSheaf(['harvest', 'remote', '--json', ...library.flags], library);
    await until(async () => (await library.titles()).length === 20 && source.requests.length === 4);
    const stopped = await running.stop();
    expect([stopped.code, stopped.json.created]).to.eql([1, 20]);
    source.takeLists();
    expect(errors(await library.run())).to.equal('');
    expect(source.takeLists().map(({ offset }) => offset)).to.eql([20, 30]);
  });

  it('is run by sheaf serve on the schedule', async () => {
    const library = await harvesting(await openSource(15), { schedule: '* * * * * *' });
    const server = await serveSheaf(library.flags, library);
    await until(async () => (await library.titles()).length === 15);
    expect((await server.stop()).code).to.equal(0);
  });
});

describeOnBoth('a changing source of 2,000 records, harvested through random faults', (engine) => {
  useRealStorage();
  it('ends equal to the source, with no duplicates', async () => {
    const dice = fc.sample(fc.noBias(fc.nat(999_999)), { seed: engine.length, numRuns: 5000 });
    let cast = 0;
    const roll = (sides: number) => dice[cast++ % dice.length] % sides;
    const source = await openSource(2000, { pageSize: 40 });
    const library = await harvesting(source, {}, engine);
    const troubles = {
      cut: faults.cut,
      short: faults.short,
      html: faults.html,
      busy: faults.status(503, { 'retry-after': '0' }),
      'dead token': faults.error('badResumptionToken'),
      kill: ({ response, body }: Exchange) => {
        response.end(body);
        // It dies while it stores the page before this one, or just after.
        const victim = running.child;
        setTimeout(() => victim.kill('SIGKILL'), roll(30));
      },
    };
    const met = new Map<string, number>();
    source.fault = (exchange) => {
      source.now += roll(3);
      const id = 1 + roll(2100);
      if (roll(4) === 0) source.remove(id);
      else source.put(id, `Title ${id}, change ${cast}`);
      const [name, fault] = Object.entries(troubles)[roll(24)] ?? [];
      const times = met.get(name) ?? 0;
      if (!fault || !exchange.offset || (name === 'kill' && times === 3)) return false;
      met.set(name, times + 1);
      return fault(exchange);
    };
    let running: ReturnType<typeof startSheaf>;
    for (let runs = 0, code; code !== 0; runs++) {
      expect(runs).to.be.below(30);
      running = startSheaf(['harvest', 'remote', ...library.flags], library);
      ({ code } = await running.ended);
    }
    source.fault = undefined;
    source.takeLists();
    expect(errors(await library.run())).to.equal('');
    expect(source.takeLists()[0].query, 'the last run is incremental').to.have.property('from');
    expect([...met.keys()]).to.have.members(Object.keys(troubles));
    expect(await library.titles()).to.eql(source.titles());
    const identifiers = (await storedRecords(library)).map(({ origins }) => origins[0].identifier);
    expect(new Set(identifiers).size).to.equal(identifiers.length);
  });
});
