import { clientOn, type OaiClient } from '../../oai/client/client.js';
import { readTime, type OaiIdentity, type OaiRecord } from '../../oai/client/elements.js';
import { TransportError } from '../../oai/client/errors.js';
import type { Connection } from '../../oai/client/http.js';
import { OaiError } from '../../oai/protocol.js';
import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { DAY_SECONDS } from '../../src/lib/time.js';
import { connectTo } from '../sources/connection.js';
import { chooseFormat } from '../sources/format.js';
import { loadConverters, loadFilter } from '../sources/plugins.js';
import { sourceOf, type Source } from '../sources/source.js';
import { itemReader, type Item } from './items.js';
import { ownAddresses } from './own-addresses.js';
import { isEndpointOf } from './provenance.js';
import { openStore, type HarvestRun, type Store } from './store.js';
import { type Calendar } from './windows.js';

/** All that the parts of one run share. */
export interface Session {
  readonly library: Library;
  readonly source: Source;
  readonly prefix: string;
  readonly connection: Connection;
  readonly client: OaiClient;
  readonly read: (record: OaiRecord) => Item;
  readonly store: Store;
}

/** Throws a `UsageError` when the run cannot start: an unknown source, format or filter. */
export async function openSession(library: Library, run: HarvestRun): Promise<Session> {
  const { config, log } = library;
  const source = sourceOf(config, run.task.payload);
  if (config.baseUrl !== undefined && isEndpointOf(config.baseUrl, source.url))
    throw new UsageError(`${source.name} is this library itself`);
  const store = openStore(library, run, source, await loadFilter(config, source));
  const connection = connectTo(library, source, {
    signal: run.signal,
    onRetry: (reason, seconds) =>
      log.warn({ source: source.name }, `${reason}; trying again in ${seconds} s`),
  });
  const client = clientOn(connection);
  const { prefix, converter } = await chooseFormat(await loadConverters(config), source, client);
  const read = itemReader(library, source, converter, await ownAddresses(library));
  return { library, source, prefix, connection, client, read, store };
}

/** The source wants no further request from this harvester. */
function isRefusal(error: unknown): boolean {
  return error instanceof TransportError && [401, 403].includes(error.status ?? 0);
}

/** A fault of one request to the source, after which other requests may still work. */
export function isSourceFault(error: unknown): error is OaiError | TransportError {
  return (error instanceof OaiError || error instanceof TransportError) && !isRefusal(error);
}

/** For what a harvest can do without, such as Identify: one retry, and `undefined` on a failure. */
export async function askOnce<T>(
  { connection }: Session,
  ask: (client: OaiClient) => Promise<T>,
): Promise<T | undefined> {
  const options = { ...connection.options, retries: Math.min(connection.options.retries ?? 1, 1) };
  return ask(clientOn({ ...connection, options })).catch((error: unknown) => {
    if (!isSourceFault(error)) throw error;
    return undefined;
  });
}

/** Without an Identify, days are the granularity that every repository must take. */
export function calendarOf(identity: OaiIdentity | undefined): Calendar {
  return {
    step: identity?.granularity === 'second' ? 1 : DAY_SECONDS,
    earliest: readTime(identity?.earliestDatestamp),
  };
}
