import { setImmediate as pause } from 'node:timers/promises';
import type { Warn } from '../../src/lib/errors.js';
import { Retries } from '../../src/lib/http/retry.js';
import type { XmlLimits } from '../../src/lib/xml/builder.js';
import type { XmlElement } from '../../src/lib/xml/tree.js';
import type { Verb } from '../protocol.js';
import { MalformedError, RetryLaterError, TransportError } from './errors.js';
import type { Connection } from './http.js';
import { CLIENT_DEFAULTS } from './options.js';
import { readResponse, warningInto, type Envelope } from './response.js';

export type Query = { readonly verb: Verb } & Readonly<Record<string, string | undefined>>;

/** A page, or a part of one that is too long to keep in memory. */
interface Batch<Item> {
  readonly items: Item[];
  /** On a page's last part. */
  readonly end?: Envelope & { readonly wasRetried: boolean };
}

/** arXiv puts up to 2,500 on a page, which would take a harvest past 400 MB. */
const MAX_ITEMS = 1000;
/** Converted and rendered, a part takes some thirty times its size in memory. */
const MAX_BYTES = 16 * 2 ** 20;
const ITEMS_BETWEEN_PAUSES = 32;

export type ReadItem<Item> = (element: XmlElement, warn: Warn, limits?: XmlLimits) => Item;

async function* attempt<Item>(
  connection: Connection,
  query: Query,
  read: ReadItem<Item>,
  lastFailure: TransportError | undefined,
): AsyncGenerator<Batch<Item>, void> {
  const answer = await connection.get(query);
  const envelope: Envelope = { warnings: [] };
  const warn = warningInto(envelope.warnings);
  let items: Item[] = [];
  let bytes = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of answer.body) {
      bytes += chunk.length;
      yield chunk;
    }
  }
  try {
    const response = { ...answer, body: counted() };
    // Mending needs the whole page in memory, so it waits until streaming has failed.
    const options = { ...connection.options, mend: lastFailure instanceof MalformedError };
    for await (const element of readResponse(response, query.verb, envelope, options)) {
      if (items.length >= MAX_ITEMS || bytes > MAX_BYTES) {
        yield { items };
        [items, bytes] = [[], 0];
      }
      items.push(read(element, warn, connection.options.limits));
      // Lets the harvester's writes of the previous page run before more of this one is parsed.
      if (items.length % ITEMS_BETWEEN_PAUSES === 0) await pause();
    }
  } finally {
    answer.close();
  }
  for (const warning of envelope.warnings) connection.options.onWarning?.(warning);
  yield { items, end: { ...envelope, wasRetried: lastFailure !== undefined } };
}

/**
 * Fetches one response, with retries. `read` gets each item as it is parsed, so that its tree can be
 * freed at once. After a retry, the caller gets the early parts of a very long page again.
 */
export async function* fetchPage<Item>(
  connection: Connection,
  query: Query,
  read: ReadItem<Item>,
): AsyncGenerator<Batch<Item>, void> {
  const { options, pace } = connection;
  let failure: TransportError | undefined;
  let reason = '';
  const retries = new Retries({
    retries: options.retries ?? CLIENT_DEFAULTS.retries,
    backoffSeconds: options.retrySeconds ?? CLIENT_DEFAULTS.retrySeconds,
    wait: (seconds) => (options.onRetry?.(reason, seconds), pace.rest(seconds)),
  });
  for (;;) {
    try {
      return yield* attempt(connection, query, read, failure);
    } catch (error) {
      if (!(error instanceof TransportError)) throw error;
      [failure, reason] = [error, `${query.verb} failed: ${error.message}`];
      if (error.isTransient) {
        const { waitSeconds = 0 } = error;
        if (waitSeconds > (options.maxWaitSeconds ?? CLIENT_DEFAULTS.maxWaitSeconds))
          throw new RetryLaterError(reason, waitSeconds);
        // Other requests to this server must wait too, even if this one has no retry left.
        pace.rest(waitSeconds);
        if (await retries.next(waitSeconds || undefined)) continue;
      }
      const tries = retries.used ? ` (tried ${retries.used + 1} times)` : '';
      throw new TransportError(reason + tries, error);
    }
  }
}

/** The items of a response that is not a list. */
export async function fetchAll<Item>(
  connection: Connection,
  query: Query,
  read: ReadItem<Item>,
): Promise<Item[]> {
  const all: Item[] = [];
  for await (const { items } of fetchPage(connection, query, read)) all.push(...items);
  return all;
}
