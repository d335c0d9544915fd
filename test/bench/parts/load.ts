import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/cli.js';
import { percentile, printFigure, printRatio } from '../figures.js';
import { writeInputs } from '../inputs.js';
import { seconds, startScript, startServer } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';
import { fetchPieces, walk } from '../walk.js';

const HARVESTERS = 20;
const STORED_FIRST = 10_000;
const REQUESTS = 3000;
const IDENTIFIER = '<header><identifier>oai:sheaf.example.org:';

/** Harvests incrementally until a run that began after the upload's end, and counts what it saw. */
async function followUpload(endpoint: string, isOver: () => boolean): Promise<number> {
  const seen = new Set<number>();
  for (let from = '', isLast = false; !isLast; await sleep(100)) {
    isLast = isOver();
    let firstDate: string | undefined;
    for await (const { pieces } of walk(
      endpoint,
      `verb=ListRecords&metadataPrefix=marcxml${from}`,
    )) {
      const page = Buffer.concat(pieces);
      firstDate ??= /<responseDate>(.*?)</.exec(page.toString('latin1', 0, 1000))![1];
      for (let at = 0; (at = page.indexOf(IDENTIFIER, at)) >= 0;) {
        at += IDENTIFIER.length;
        seen.add(parseInt(page.toString('latin1', at, at + 12)));
      }
    }
    from = `&from=${firstDate}`;
  }
  return seen.size;
}

export async function measureHarvesters({ engine, records }: Setting) {
  const place = await emptyRepository(engine);
  const { file } = writeInputs(records);
  const endpoint = `${(await startServer([], place)).origin}/oai`;
  let isOver = false;
  const [, ...counts] = await Promise.all([
    ingest(['upload', file], place, records).finally(() => (isOver = true)),
    ...Array.from({ length: HARVESTERS }, () => followUpload(endpoint, () => isOver)),
  ]);
  const missed = counts.reduce((sum, count) => sum + records - count, 0);
  printFigure(`${HARVESTERS} harvesters during an upload`, missed, 'missed', { atMost: 0 });
}

async function p99(endpoint: string): Promise<number> {
  const times: number[] = [];
  for (let at = 0; at < REQUESTS; at++) {
    const identifier = `oai:sheaf.example.org:${1 + ((at * 7919) % STORED_FIRST)}`;
    const url = `${endpoint}?verb=GetRecord&metadataPrefix=marcxml&identifier=${identifier}`;
    times.push(1000 * (await seconds(() => fetchPieces(url))));
  }
  return percentile(times, 0.99);
}

export async function measureLatency({ engine, records }: Setting) {
  const source = await startScript(
    'source-server.ts',
    writeInputs(records, STORED_FIRST + 1).pages,
  );
  const idlePlace = await emptyRepository(engine);
  await ingest(['upload', writeInputs(STORED_FIRST).file], idlePlace, STORED_FIRST);
  const idleServer = await startServer([], idlePlace);
  await p99(`${idleServer.origin}/oai`);
  const idle = await p99(`${idleServer.origin}/oai`);
  await idleServer.stop();

  const sources = { bench: { url: source.line, prefix: 'marcxml', schedule: '* * * * * *' } };
  const { env } = await emptyRepository('SQLite', sources);
  const endpoint = `${(await startServer([], { ...idlePlace, env })).origin}/oai`;
  const has = async (id: number) => {
    const query = `verb=ListMetadataFormats&identifier=oai:sheaf.example.org:${id}`;
    return !Buffer.concat(await fetchPieces(`${endpoint}?${query}`)).includes('idDoesNotExist');
  };
  await until(() => has(STORED_FIRST + 1));
  const busy = await p99(endpoint);
  if (await has(STORED_FIRST + records))
    throw new Error('the harvest ended before the requests did; give more --records');
  printRatio('GetRecord p99 during a harvest', busy, 'ms', ['idle', idle], { atMost: 10 });
}
