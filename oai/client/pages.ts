import { setImmediate as pause } from 'node:timers/promises';
import type { XmlElement } from '../../src/lib/xml/tree.js';
import type { Verb } from '../protocol.js';
import { MalformedError, RetryLaterError, TransportError } from './errors.js';
import type { Connection } from './http.js';
import { CLIENT_DEFAULTS } from './options.js';
import { readResponse, type Envelope } from './response.js';

export type Query = { readonly verb: Verb } & Readonly<Record<string, string | undefined>>;

/** A page, or a part of one that is too long to hold. */
interface Batch<Item> {
  readonly items: Item[];
  /** On a page's last part. */
  readonly end?: Envelope & { readonly wasRetried: boolean };
}

/** As many as arXiv puts on a page. */
const MOST_ITEMS = 2500;
/** Converted and rendered, a part takes some thirty times its size in memory. */
const MOST_BYTES = 16 * 2 ** 20;
const LONGEST_BACKOFF_SECONDS = 300;

async function* attempt<Item>(
  connection: Connection,
  query: Query,
  read: (element: XmlElement) => Item,
  lastFailure: TransportError | undefined,
): AsyncGenerator<Batch<Item>, void> {
  const answer = await connection.get(query);
  const envelope: Envelope = { warnings: [] };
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
      if (items.length >= MOST_ITEMS || bytes > MOST_BYTES) {
        yield { items };
        [items, bytes] = [[], 0];
      }
      items.push(read(element));
      // Storing the last page goes first, and this one is read in the gaps that the database leaves.
      await pause();
    }
  } finally {
    answer.close();
  }
  for (const warning of envelope.warnings) connection.options.onWarning?.(warning);
  yield { items, end: { ...envelope, wasRetried: lastFailure !== undefined } };
}

/**
 * One response, asked for again while that may help. `read` gets each item as it is parsed, so that
 * its tree can go at once. After a retry, the early parts of a very long page come again.
 */
export async function* fetchPage<Item>(
  connection: Connection,
  query: Query,
  read: (element: XmlElement) => Item,
): AsyncGenerator<Batch<Item>, void> {
  const {
    retries = CLIENT_DEFAULTS.retries,
    retrySeconds = CLIENT_DEFAULTS.retrySeconds,
    maxWaitSeconds = CLIENT_DEFAULTS.maxWaitSeconds,
    onRetry,
  } = connection.options;
  let lastFailure: TransportError | undefined;
  for (let failures = 0; ; failures++) {
    try {
      return yield* attempt(connection, query, read, lastFailure);
    } catch (error) {
      if (!(error instanceof TransportError)) throw error;
      lastFailure = error;
      const { isTransient, waitSeconds } = error;
      const reason = `${query.verb} failed: ${error.message}`;
      if (isTransient && waitSeconds !== undefined) {
        if (waitSeconds > maxWaitSeconds) throw new RetryLaterError(reason, waitSeconds);
        connection.pace.rest(waitSeconds);
      }
      if (!isTransient || failures >= retries)
        throw new TransportError(
          failures ? `${reason} (tried ${failures + 1} times)` : reason,
          error,
        );
      const wait = waitSeconds || Math.min(retrySeconds * 2 ** failures, LONGEST_BACKOFF_SECONDS);
      onRetry?.(reason, wait);
      connection.pace.rest(wait);
    }
  }
}

/** The items of a response that is not a list. */
export async function fetchAll<Item>(
  connection: Connection,
  query: Query,
  read: (element: XmlElement) => Item,
): Promise<Item[]> {
  const all: Item[] = [];
  for await (const { items } of fetchPage(connection, query, read)) all.push(...items);
  return all;
}
