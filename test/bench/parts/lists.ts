import { alternating, printRatio } from '../figures.js';
import { writeInputs } from '../inputs.js';
import { seconds, startScript, startServer } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';
import { drain } from '../walk.js';

const TARGETS = { marcxml: 0.4, mets: 0.3, oai_dc: 0.3 };

export async function measureLists({ engine, records, runs }: Setting) {
  const place = await emptyRepository(engine);
  await ingest(['upload', writeInputs(records).file], place, records);
  const endpoint = `${(await startServer([], place)).origin}/oai`;
  for (const [prefix, atLeast] of Object.entries(TARGETS)) {
    const query = `verb=ListRecords&metadataPrefix=${prefix}`;
    const copy = await startScript('static-server.ts', endpoint, query);
    for (const [client, asText] of Object.entries({ decoded: true, 'thrown away': false })) {
      const rateOf = (url: string) => async () =>
        records / (await seconds(() => drain(url, query, asText)));
      // A walk is short, so more of them cost little.
      const rates = await alternating(runs * 2 + 1, {
        sheaf: rateOf(endpoint),
        fixed: rateOf(`${copy.line}/`),
      });
      const baseline: [string, number] = ['a static server', rates.fixed];
      printRatio(`ListRecords ${prefix}, ${client}`, rates.sheaf, 'records/s', baseline, {
        atLeast,
      });
    }
    await copy.stop();
  }
}
