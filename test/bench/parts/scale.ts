import { join } from 'node:path';
import type { Place } from '../../support/cli.js';
import type { Engine } from '../../support/databases.js';
import { cleanUpAfter, scratchFolder } from '../../support/scratch.js';
import { alternating, printFigure, printRatio, shown } from '../figures.js';
import { writeInputs, type Inputs } from '../inputs.js';
import { seconds, startScript, startServer, timeSheaf } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';
import { fetchPieces, walk } from '../walk.js';

const LIST = 'verb=ListRecords&metadataPrefix=marcxml';
const TODAYS_RECORDS = 2000;
const PAGE_RUNS = 31;

const WAYS = ['upload', 'harvest'] as const;
type Way = (typeof WAYS)[number];

/** Into a repository that is dropped afterwards. */
function ingestAnew(engine: Engine, way: Way, { file, pages, count }: Inputs) {
  return cleanUpAfter(async () => {
    if (way === 'upload') return ingest(['upload', file], await emptyRepository(engine), count);
    const { line: url } = await startScript('source-server.ts', pages);
    const sources = { bench: { url, prefix: 'marcxml' } };
    return ingest(['harvest', 'bench'], await emptyRepository(engine, sources), count);
  });
}

function uploadDaysAgo(place: Place, { file, count }: Inputs) {
  return ingest(['upload', file], { ...place, env: { ...place.env, DAYS_AGO: '3' } }, count);
}

/** The machine's speed drifts, so the baseline is the mean of a small run before and one after. */
async function betweenSmallRuns(
  run: () => ReturnType<typeof ingest>,
  smallRun: () => ReturnType<typeof ingest>,
) {
  const [before, result, after] = [await smallRun(), await run(), await smallRun()];
  return { ...result, smallRate: (before.rate + after.rate) / 2 };
}

/** Adds a few records of today to `count` older ones, and serves them. */
async function serve(place: Place, count: number) {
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
  return { place, server, queries };
}

export async function measureScale({ engine, records }: Setting) {
  const [smallPlace, largePlace] = [await emptyRepository(engine), await emptyRepository(engine)];
  const ingested = await cleanUpAfter(async () => {
    const [few, many] = [writeInputs(records), writeInputs(records * 10)];
    await uploadDaysAgo(smallPlace, few);
    return {
      harvest: await betweenSmallRuns(
        () => ingestAnew(engine, 'harvest', many),
        () => ingestAnew(engine, 'harvest', few),
      ),
      upload: await betweenSmallRuns(
        () => uploadDaysAgo(largePlace, many),
        () => ingestAnew(engine, 'upload', few),
      ),
    };
  });
  const [at, before] = [`at ${shown(records * 10)}`, `at ${shown(records)}`];
  for (const way of WAYS) {
    const { rate, smallRate } = ingested[way];
    printRatio(`sheaf ${way} ${at}`, rate, 'records/s', [before, smallRate], { atLeast: 0.8 });
  }
  const [small, large] = [await serve(smallPlace, records), await serve(largePlace, records * 10)];
  for (const name of Object.keys(small.queries) as (keyof typeof small.queries)[]) {
    const time = (of: typeof small) => async () =>
      1000 * (await seconds(() => fetchPieces(`${of.server.origin}/oai?${of.queries[name]}`)));
    const times = await alternating(PAGE_RUNS, { small: time(small), large: time(large) });
    // The first page also counts the list, which no other page does.
    const target = name === 'First page' ? undefined : { atMost: 2 };
    printRatio(`${name} ${at}`, times.large, 'ms', [before, times.small], target);
  }
  const peaks = {
    upload: ingested.upload.megabytes,
    harvest: ingested.harvest.megabytes,
    serve: await large.server.stop(),
    export: (
      await timeSheaf(['export', '--output', join(scratchFolder(), 'export.xml')], large.place)
    ).megabytes,
  };
  for (const [command, megabytes] of Object.entries(peaks))
    printFigure(`Memory: ${command} ${at}`, megabytes, 'MB', { atMost: 400 });
}
