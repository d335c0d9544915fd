import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpLater, useRealStorage } from '../../support/scratch.js';
import { correct, itemOf, papers, setClock } from './changes.js';
import { incrementalHarvester, listAll, names, readPage } from './harvester.js';

const DC = 'metadataPrefix=oai_dc';

/** Another process deletes a record, and keeps its transaction open until it is told to commit. */
async function deleteSlowly({ dataFolder, databaseUrl, repository }: Library, id: number) {
  const script = fileURLToPath(new URL('slow-writer.ts', import.meta.url));
  const given = JSON.stringify({ dataFolder, databaseUrl, id, time: repository.clock() });
  const child = spawn(process.execPath, ['--import=tsx', script, given], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  cleanUpLater(() => child.kill());
  const ended = once(child, 'exit');
  await Promise.race([once(child.stdout, 'data'), ended]);
  return async () => {
    child.stdin.end();
    expect(await ended).to.deep.equal([0, null]);
  };
}

describeOnBoth('a change that is hard to see', (engine) => {
  useRealStorage();
  let library: Library;

  beforeEach(async () => {
    library = await openLibrary(engine, { oai: { pageSize: 2 } });
    await library.upload(papers(5));
    setClock(library, '2100-01-01T23:00:00Z');
  });

  it('reaches the next harvest when its transaction was open in another process (P7)', async () => {
    const commit = await deleteSlowly(library, 3);
    library.skip(600);
    const harvester = incrementalHarvester(library.oai, DC);
    expect(await harvester.catchUp()).to.have.keys('1', '2', '3', '4', '5');
    await commit();
    expect(await harvester.catchUp()).to.have.keys('1', '2', '4', '5');
  });

  it('is in the list of a day that ended while its transaction was open', async () => {
    const commit = await deleteSlowly(library, 3);
    library.skip(7200);
    const yesterday = listAll(library.oai, `${DC}&from=2100-01-01&until=2100-01-01`);
    // Time for a server that does not wait to answer.
    await Promise.race([yesterday, sleep(500)]);
    await commit();
    expect(names(await yesterday)).to.deep.equal(['3†']);
  });

  it('reaches the next harvest when the clock was stepped back', async () => {
    const harvester = incrementalHarvester(library.oai, DC);
    await harvester.catchUp();
    const before = readPage(await library.oai('verb=Identify')).responseDate;
    library.skip(-3600);
    await correct(library, 2, ['245__ $a Changed']);
    expect((await harvester.catchUp()).get('2')!.content).to.include('Changed');
    expect((await itemOf(library, 2)).datestamp >= before).to.equal(true);
  });

  it('reaches the next harvest when another machine, whose clock is behind, made it', async () => {
    const harvester = incrementalHarvester(library.oai, DC);
    await harvester.catchUp();
    await correct(await openLibrary(engine, {}, library), 2, ['245__ $a Changed']);
    expect((await harvester.catchUp()).get('2')!.content).to.include('Changed');
  });
});
