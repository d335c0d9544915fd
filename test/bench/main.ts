import { Argument, program } from 'commander';
import { cpus, totalmem } from 'node:os';
import { cleanUpAfter, cleanUpNow } from '../support/scratch.js';
import { shown } from './figures.js';
import { measureCeiling } from './parts/ceiling.js';
import { measureDuplicates } from './parts/duplicates.js';
import { measureIngest } from './parts/ingest.js';
import { measureLargeFile } from './parts/large-file.js';
import { measureLists } from './parts/lists.js';
import { measureHarvesters, measureLatency } from './parts/load.js';
import { measureReal, measureRealMemory } from './parts/real.js';
import { measureScale } from './parts/scale.js';
import { measureStart } from './parts/start.js';
import type { Setting } from './setting.js';

const PARTS: Record<string, (setting: Setting) => Promise<void>> = {
  start: measureStart,
  real: measureReal,
  'real-memory': measureRealMemory,
  lists: measureLists,
  ingest: measureIngest,
  ceiling: measureCeiling,
  harvesters: measureHarvesters,
  latency: measureLatency,
  'large-file': measureLargeFile,
  scale: measureScale,
  duplicates: measureDuplicates,
};

const { postgres, records, runs } = program
  .name('npm run bench --')
  .addArgument(new Argument('[part...]', 'default: all').choices(Object.keys(PARTS)))
  .option('--postgres', 'use the PostgreSQL server of the tests in place of SQLite')
  .option(
    '--records <count>',
    'the parts scale and duplicates also take ten times as many',
    Number,
    100_000,
  )
  .option('--runs <count>', 'how many runs each median is of', Number, 3)
  .parse()
  .opts();
const setting: Setting = { engine: postgres ? 'PostgreSQL' : 'SQLite', records, runs };

process.once('SIGINT', () => cleanUpNow().finally(() => process.exit(130)));
console.log(
  `${setting.engine}, ${shown(records)} records, Node ${process.versions.node}, ` +
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB\n`,
);
for (const name of program.args.length > 0 ? program.args : Object.keys(PARTS))
  await cleanUpAfter(() => PARTS[name](setting));
