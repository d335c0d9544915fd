import { spawnSync } from 'node:child_process';
import { cleanUpAfter } from '../../support/scratch.js';
import { alternating, printRatio } from '../figures.js';
import { writeInputs } from '../inputs.js';
import { baselineSeconds, seconds, startScript } from '../processes.js';
import { databaseBytes, emptyRepository, ingest, type Setting } from '../setting.js';

/** Catmandu is so slow that a few pages tell its rate. */
const CATMANDU_RECORDS = 5000;

async function catmanduRate(): Promise<number | undefined> {
  if (spawnSync('catmandu', ['--version']).error) return undefined;
  const { line: url } = await startScript('source-server.ts', writeInputs(CATMANDU_RECORDS).pages);
  const args = `convert OAI --url ${url} --metadataPrefix marcxml --handler raw to Null`.split(' ');
  const took = await seconds(async () => {
    const run = spawnSync('catmandu', args, { encoding: 'utf8' });
    if (run.status !== 0) throw new Error(`catmandu failed: ${run.stderr}`);
  });
  return CATMANDU_RECORDS / took;
}

export async function measureIngest({ engine, records, runs }: Setting) {
  const inputs = writeInputs(records);
  const { line: url } = await startScript('source-server.ts', inputs.pages);
  const baseline = (name: 'sax' | 'oai-pmh', place: string) => async () =>
    records / (await baselineSeconds(name, place));
  const sizes: Record<string, number> = {};
  const command = (args: string[]) => () =>
    cleanUpAfter(async () => {
      const place = await emptyRepository(engine, { bench: { url, prefix: 'marcxml' } });
      const { rate } = await ingest(args, place, records);
      sizes[args[0]] = (await databaseBytes(place)) / 1e6;
      return rate;
    });
  const rates = await alternating(runs, {
    saxPages: baseline('sax', inputs.pages),
    harvest: command(['harvest', 'bench']),
    oaiPmh: baseline('oai-pmh', url),
    saxFile: baseline('sax', inputs.file),
    upload: command(['upload', inputs.file]),
  });
  const unit = 'records/s';
  printRatio('Harvest', rates.harvest, unit, ['bare sax', rates.saxPages], { atLeast: 0.55 });
  printRatio('Harvest', rates.harvest, unit, ['oai-pmh parsing', rates.oaiPmh], { atLeast: 1 });
  const catmandu = await catmanduRate();
  if (catmandu) printRatio('Harvest', rates.harvest, unit, ['Catmandu', catmandu], { atLeast: 1 });
  else console.log('Harvest beside Catmandu: skipped, needs the program catmandu');
  printRatio('Upload', rates.upload, unit, ['bare sax', rates.saxFile], { atLeast: 0.55 });
  for (const [name, size] of Object.entries(sizes)) {
    const marcxml: [string, number] = ['the MARCXML', inputs.bytes / 1e6];
    printRatio(`Database after ${name}`, size, 'MB', marcxml, { atMost: 2.5 });
  }
}
