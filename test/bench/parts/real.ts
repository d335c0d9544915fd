import { existsSync } from 'node:fs';
import type { Place } from '../../support/cli.js';
import { sharedPath } from '../../support/needs.js';
import { cleanUpAfter } from '../../support/scratch.js';
import { alternating, printFigure, printRatio, shown } from '../figures.js';
import { baselineSeconds, startScript, timeSheaf } from '../processes.js';
import { REAL_PAGES, writeRealPages, type RealFormat } from '../real-inputs.js';
import { databaseBytes, emptyRepository, ingest, type Setting } from '../setting.js';

const RECORDS = 30_000;
/** Past 1,048,576, where a table that doubles would. */
const MANY_RECORDS = 1_100_000;

function hasSamples(): boolean {
  if (existsSync(sharedPath('samples'))) return true;
  console.log(`Real records: skipped, needs the folder ${sharedPath('samples')}`);
  return false;
}

async function unchanged(args: string[], place: Place, count: number) {
  const { run, seconds, megabytes } = await timeSheaf([...args, '--json'], place);
  if (run.json.unchanged !== count) throw new Error(`${args[0]} changed something: ${run.stdout}`);
  return { rate: count / seconds, megabytes };
}

async function measureFormat({ engine, runs }: Setting, prefix: RealFormat) {
  const { pages, bytes } = writeRealPages(prefix, RECORDS);
  const { line: url } = await startScript('source-server.ts', pages);
  let place: Place;
  const rates = await alternating(runs, {
    sax: async () => RECORDS / (await baselineSeconds('sax', pages)),
    async first() {
      place = await emptyRepository(engine, { bench: { url, prefix } });
      return (await ingest(['harvest', 'bench'], place, RECORDS)).rate;
    },
    size: async () => (await databaseBytes(place)) / 1e6,
    again: async () => (await unchanged(['harvest', 'bench', '--full'], place, RECORDS)).rate,
    reconvert: async () => (await unchanged(['reconvert', 'bench'], place, RECORDS)).rate,
  });
  const [unit, sax]: [string, [string, number]] = ['records/s', ['bare sax', rates.sax]];
  const target = <T>(bound: T) => (prefix === 'arXiv' ? bound : undefined);
  printRatio(`${prefix}: first harvest`, rates.first, unit, sax, target({ atLeast: 0.2 }));
  printRatio(
    `${prefix}: full run, nothing changed`,
    rates.again,
    unit,
    sax,
    target({ atLeast: 0.7 }),
  );
  printRatio(`${prefix}: reconvert`, rates.reconvert, unit, ['first harvest', rates.first], {
    atLeast: 1,
  });
  printRatio(
    `${prefix}: database`,
    rates.size,
    'MB',
    ['the feed', bytes / 1e6],
    target({ atMost: 6 }),
  );
}

export async function measureReal(setting: Setting) {
  if (!hasSamples()) return;
  for (const prefix of Object.keys(REAL_PAGES) as RealFormat[])
    await cleanUpAfter(() => measureFormat(setting, prefix));
}

export async function measureRealMemory({ engine }: Setting) {
  if (!hasSamples()) return;
  const { line: url } = await startScript(
    'source-server.ts',
    writeRealPages('arXiv', MANY_RECORDS).pages,
  );
  const place = await emptyRepository(engine, { bench: { url, prefix: 'arXiv' } });
  for (const [name, run] of Object.entries({
    'first harvest': () => ingest(['harvest', 'bench'], place, MANY_RECORDS),
    'full run': () => unchanged(['harvest', 'bench', '--full'], place, MANY_RECORDS),
    reconvert: () => unchanged(['reconvert', 'bench'], place, MANY_RECORDS),
  })) {
    const { rate, megabytes } = await run();
    printFigure(`arXiv: ${name} at ${shown(MANY_RECORDS)}`, rate, 'records/s');
    printFigure('  its memory', megabytes, 'MB', { atMost: 400 });
  }
}
