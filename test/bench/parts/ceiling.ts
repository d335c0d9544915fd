import { cleanUpAfter } from '../../support/scratch.js';
import { alternating, printRatio } from '../figures.js';
import { writeInputs, type Inputs } from '../inputs.js';
import { baselineSeconds, seconds, startScript } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';

async function served(inputs: Inputs) {
  return { ...inputs, url: (await startScript('source-server.ts', inputs.pages)).line };
}

/**
 * What a second thread could make of ingest at best. Two processes take half of the records each,
 * into a database each, so they hand nothing over and never wait for one another.
 */
export async function measureCeiling({ engine, records, runs }: Setting) {
  const half = records >> 1;
  const halves = [await served(writeInputs(half)), await served(writeInputs(half, half + 1))];
  const sax = (input: 'file' | 'pages') => async () =>
    half / (await baselineSeconds('sax', halves[0][input]));
  const both = (args: (inputs: Inputs) => string[]) => () =>
    cleanUpAfter(async () => {
      const places = await Promise.all(
        halves.map(({ url }) => emptyRepository(engine, { bench: { url, prefix: 'marcxml' } })),
      );
      const took = await seconds(() =>
        Promise.all(halves.map((inputs, at) => ingest(args(inputs), places[at], half))),
      );
      return (2 * half) / took;
    });
  const rates = await alternating(runs, {
    saxPages: sax('pages'),
    harvest: both(() => ['harvest', 'bench']),
    saxFile: sax('file'),
    upload: both(({ file }) => ['upload', file]),
  });
  printRatio('Two harvests at once', rates.harvest, 'records/s', ['bare sax', rates.saxPages]);
  printRatio('Two uploads at once', rates.upload, 'records/s', ['bare sax', rates.saxFile]);
}
