import { clientOn, type OaiClient } from '../../oai/client/client.js';
import { readTime } from '../../oai/client/dates.js';
import type { OaiIdentity } from '../../oai/client/elements.js';
import { TransportError } from '../../oai/client/errors.js';
import type { Connection } from '../../oai/client/http.js';
import type { OaiRecord } from '../../oai/client/record.js';
import { OaiError } from '../../oai/protocol.js';
import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { DAY_SECONDS } from '../../src/lib/time.js';
import type { SourceFormat } from '../../src/storage/source-formats.js';
import { pageReader, type ReadPage } from '../originals/arrivals.js';
import { loadRecipe, type Recipe } from '../originals/recipe.js';
import { connectTo } from '../sources/connection.js';
import { chooseFormat, type Format } from '../sources/format.js';
import { sourceOf, type Source } from '../sources/source.js';
import type { HarvestedItem } from './items.js';
import { isEndpointOf, publicBaseUrl } from './provenance.js';
import { openStore, type HarvestRun, type Store } from './store.js';
import type { Calendar } from './windows.js';

/** All that the parts of one run share. */
export interface Session {
  readonly library: Library;
  readonly source: Source;
  readonly prefix: string;
  readonly connection: Connection;
  readonly client: OaiClient;
  readonly recipe: Recipe;
  /** It lists the `oai_dc` that describes the items of a format without a converter. */
  readonly isCompanion: boolean;
  /** Gives a reader for the pages of one list. When forced, that converts unchanged records too. */
  reader(isForced: boolean): ReadPage;
  readonly store: Store;
}

/**
 * Gives the session of the source's format, and that of its companion if it needs one. Throws a
 * `UsageError` when the run cannot start: an unknown source, format or filter.
 */
export async function openSessions(
  library: Library,
  run: HarvestRun,
): Promise<[Session, Session?]> {
  const { config, log, clock } = library;
  const source = sourceOf(config, run.task.payload);
  if (config.baseUrl !== undefined && isEndpointOf(config.baseUrl, source.url))
    throw new UsageError(`${source.name} is this library itself`);
  const recipe = await loadRecipe(library, source);
  const store = openStore(library, run, recipe);
  const connection = connectTo(library, source, {
    signal: run.signal,
    onRetry: (reason, seconds) =>
      log.warn({ source: source.name }, `${reason}; trying again in ${seconds} s`),
  });
  const client = clientOn(connection);

  function sessionOf(
    { prefix, converter, namespace, schema }: Format,
    isCompanion: boolean,
  ): Session {
    const old = recipe.formats.get(prefix);
    const format: SourceFormat = {
      source: source.name,
      prefix,
      namespace: namespace ?? old?.namespace,
      schema: schema ?? old?.schema,
      readAs: converter?.prefixes[0],
      baseUrl: publicBaseUrl(source.url),
      isConfigured: run.task.payload.url === undefined,
      since: old?.since ?? clock(),
    };
    if (JSON.stringify(format) !== JSON.stringify(old)) recipe.formats.set(prefix, format);
    const reader = (isForced: boolean): ReadPage =>
      pageReader(library, recipe, { prefix, isCompanion, isForced });
    return { library, source, prefix, connection, client, recipe, isCompanion, reader, store };
  }

  const { companion, ...format } = await chooseFormat(recipe.converters, source, client);
  return [sessionOf(format, false), companion && sessionOf(companion, true)];
}

/** The item of a record that was asked for by its identifier. */
export async function readOne(
  session: Session,
  { raw, repaired }: OaiRecord,
): Promise<HarvestedItem> {
  const [item] = await session.reader(true)([{ text: raw, line: 1, isRepaired: repaired }]);
  return item as HarvestedItem;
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
