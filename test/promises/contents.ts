// All that a library holds, as its users can see it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { openRepository, type HarvestOptions } from '../../index.js';
import { bearer } from '../support/api.js';
import { until } from '../support/cli.js';
import type { Library } from '../support/repository.js';
import { sha256 } from '../support/sha256.js';
import { envelope, oaiError } from '../support/source.js';
import { prefixesOf, servedRecords, textsOf, type Copy } from './libraries.js';

export interface Harvest {
  /** Its name, if it is configured. */
  source?: string;
  url: string;
  options?: HarvestOptions;
}

/** What the library cannot tell about itself. */
export interface Questions {
  searches: string[];
  harvests: Harvest[];
  /** The secret of one of its `admin` tokens, where that is known. */
  token?: string;
}

export async function oaiContents(library: Library) {
  const formats: Record<string, string[]> = {};
  const items: Record<string, Record<string, { header: string; sha256: string }>> = {};
  for (const prefix of await prefixesOf(library)) {
    const records = await servedRecords(library, prefix);
    formats[prefix] = records.map(({ identifier }) => identifier);
    for (const { identifier, header, metadata, about } of records)
      (items[identifier] ??= {})[prefix] = { header, sha256: sha256(metadata + about) };
  }
  const sets: Record<string, string> = {};
  for (const set of (await library.oai('verb=ListSets')).split('<set>').slice(1))
    sets[textsOf(set, 'setSpec')[0]] = textsOf(set, 'setName')[0];
  const members: Record<string, string[]> = {};
  for (const spec of Object.keys(sets))
    members[spec] = await identifiersFrom(library, `metadataPrefix=oai_dc&set=${spec}`);
  return { formats, items, sets, members };
}

export async function identifiersFrom(library: Library, query: string): Promise<string[]> {
  const page = await library.oai(`verb=ListIdentifiers&${query}`);
  const [token] = textsOf(page, 'resumptionToken');
  const rest = token ? await identifiersFrom(library, `resumptionToken=${token}`) : [];
  return [...textsOf(page, 'identifier'), ...rest];
}

/** The API's answers by path, and each file's download by path. */
export async function apiContents({ get }: Library, token: string, searches: string[]) {
  const answers: Record<string, any> = {};
  const files: Record<string, { sha256: string; publicStatus: number }> = {};
  const headers = bearer(token);
  const ask = async (path: string) => {
    const response = await get(`/api/v1${path}`, { headers });
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return (answers[path] = await response.json()) as any;
  };
  const list = async (path: string) => Object.values(await ask(path)).find(Array.isArray)!;

  for (const { id } of await list('/records?limit=200')) {
    await ask(`/records/${id}`);
    for (const revision of await list(`/records/${id}/revisions`))
      await ask(`/records/${id}/revisions/${revision}`);
  }
  for (const { id } of await list('/objects?limit=200')) {
    const { versions, deleted } = await ask(`/objects/${id}`);
    for (const { url } of deleted ? [] : versions.flatMap((version: any) => version.files)) {
      const path = url.slice(new URL(url).origin.length);
      const download = await get(path, { headers, redirect: 'manual' });
      files[path] = {
        sha256: sha256(Buffer.from(await download.arrayBuffer())),
        publicStatus: (await get(path, { method: 'HEAD', redirect: 'manual' })).status,
      };
    }
  }
  for (const { id } of await list('/review')) await ask(`/review/${id}`);
  for (const { spec } of await list('/collections')) await ask(`/collections/${spec}`);
  for (const { name } of await list('/sources')) await ask(`/sources/${name}/runs`);
  for (const { id } of await list('/tasks?limit=200')) await ask(`/tasks/${id}`);
  // An upgrade may queue tasks of its own.
  delete answers['/tasks?limit=200'];
  for (const query of searches) await ask(`/search?limit=200&${query}`);
  return { answers, files };
}

/** The `from` of a source's next harvest. A mark belongs to a URL, so the stand-in takes its port. */
export async function nextFrom(copy: Copy, { source, url, options }: Harvest) {
  let from: string | null = null;
  const server = createServer((request, response) => {
    const query = new URL(request.url!, url).searchParams;
    if (query.get('verb') === 'ListRecords') from = query.get('from');
    const identity =
      '<Identify><earliestDatestamp>2000-01-01T00:00:00Z</earliestDatestamp>' +
      '<deletedRecord>persistent</deletedRecord><granularity>YYYY-MM-DDThh:mm:ssZ</granularity></Identify>';
    const answer = query.get('verb') === 'Identify' ? identity : oaiError('noRecordsMatch');
    response.setHeader('connection', 'close').end(envelope(answer, Date.parse('2100') / 1000));
  });
  // Another test may have the port for a moment.
  await until(() =>
    once(server.listen(Number(new URL(url).port), '127.0.0.1'), 'listening').catch(() => false),
  );
  try {
    const { dataFolder: data, config, databaseUrl } = copy;
    const repository = await openRepository({ data, config, databaseUrl });
    await repository.harvest(source ?? url, options).finally(() => repository.close());
  } finally {
    server.close();
  }
  return from;
}
