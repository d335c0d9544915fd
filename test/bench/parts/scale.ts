import { join } from 'node:path';
import { cleanUpAfter, scratchFolder } from '../../support/scratch.js';
import { alternating, printFigure, printRatio, shown } from '../figures.js';
import { writeInputs } from '../inputs.js';
import { seconds, startScript, startServer, timeSheaf } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';
import { fetchPieces, walk } from '../walk.js';

const LIST = 'verb=ListRecords&metadataPrefix=marcxml';
const TODAYS_RECORDS = 2000;
const PAGE_RUNS = 31;

/** A served repository whose records are three days old, but for a few of today. */
async function build({ engine }: Setting, count: number) {
  const place = await emptyRepository(engine);
  const { upload, harvest } = await cleanUpAfter(async () => {
    const { file, pages } = writeInputs(count);
    const harvest = await cleanUpAfter(async () => {
      const { line: url } = await startScript('source-server.ts', pages);
      const sources = { bench: { url, prefix: 'marcxml' } };
      return ingest(['harvest', 'bench'], await emptyRepository(engine, sources), count);
    });
    const earlier = { ...place, env: { ...place.env, DAYS_AGO: '3' } };
    return { harvest, upload: await ingest(['upload', file], earlier, count) };
  });
  const today = new Date().toISOString().slice(0, 10);
  await ingest(['upload', writeInputs(TODAYS_RECORDS, count + 1).file], place, TODAYS_RECORDS);
  const server = await startServer([], place);
  let last = LIST;
  for await (const { query } of walk(`${server.origin}/oai`, LIST)) last = query;
  const queries = {
    'First page': LIST,
    'Last page': last,
    'Page of a rare set': `${LIST}&set=theses`,
    'Page of a one-day window': `${LIST}&from=${today}&until=${today}`,
  };
  return { place, upload, harvest, server, queries };
}

export async function measureScale(setting: Setting) {
  const small = await build(setting, setting.records);
  const large = await build(setting, setting.records * 10);
  const [at, before] = [`at ${shown(setting.records * 10)}`, `at ${shown(setting.records)}`];
  for (const way of ['upload', 'harvest'] as const) {
    const baseline: [string, number] = [before, small[way].rate];
    printRatio(`sheaf ${way} ${at}`, large[way].rate, 'records/s', baseline, { atLeast: 0.8 });
  }
  for (const name of Object.keys(small.queries) as (keyof typeof small.queries)[]) {
    const time = (of: typeof small) => async () =>
      1000 * (await seconds(() => fetchPieces(`${of.server.origin}/oai?${of.queries[name]}`)));
    const times = await alternating(PAGE_RUNS, { small: time(small), large: time(large) });
    // The first page also counts the list, which no other page does.
    const target = name === 'First page' ? undefined : { atMost: 2 };
    printRatio(`${name} ${at}`, times.large, 'ms', [before, times.small], target);
  }
  const peaks = {
    upload: large.upload.megabytes,
    harvest: large.harvest.megabytes,
    serve: await large.server.stop(),
    export: (
      await timeSheaf(['export', '--output', join(scratchFolder(), 'export.xml')], large.place)
    ).megabytes,
  };
  for (const [command, megabytes] of Object.entries(peaks))
    printFigure(`Memory: ${command} ${at}`, megabytes, 'MB', { atMost: 400 });
}
