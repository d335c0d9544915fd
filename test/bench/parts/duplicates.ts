import { cleanUpAfter } from '../../support/scratch.js';
import { writeWithDuplicates } from '../duplicate-records.js';
import { percentile, printFigure, printRatio, shown } from '../figures.js';
import { timeSheaf } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';

async function measureAt({ engine, runs }: Setting, count: number) {
  const place = await emptyRepository(engine);
  const { file, planted } = writeWithDuplicates(count);
  await ingest(['upload', file], place, count);
  const results = [];
  for (let run = 0; run < runs; run++)
    results.push(await timeSheaf(['duplicates', '--json'], place));
  const found: string[] = results[0].run.json.pairs.map(({ records }: any) => String(records));
  const right = found.filter((pair) => planted.has(pair)).length;
  const rates = results.map(({ seconds }) => count / seconds);
  return {
    rate: percentile(rates, 0.5),
    megabytes: Math.max(...results.map(({ megabytes }) => megabytes)),
    missed: planted.size - right,
    others: found.length - right,
  };
}

export async function measureDuplicates(setting: Setting) {
  let before: [string, number] | undefined;
  for (const count of [setting.records, setting.records * 10]) {
    const { rate, megabytes, missed, others } = await cleanUpAfter(() => measureAt(setting, count));
    const at = `at ${shown(count)}`;
    if (before) printRatio(`sheaf duplicates ${at}`, rate, 'records/s', before, { atLeast: 0.8 });
    else printFigure(`sheaf duplicates ${at}`, rate, 'records/s');
    printFigure(`Memory: duplicates ${at}`, megabytes, 'MB', { atMost: 400 });
    printFigure(`Planted pairs missed ${at}`, missed, 'pairs');
    printFigure(`Other pairs listed ${at}`, others, 'pairs');
    before = [at, rate];
  }
}
