import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { codeOf, messageOf } from '../../src/lib/errors.js';
import { HttpClient, TooManyRedirects, type HttpResponse } from '../../src/lib/http/client.js';
import { Retries } from '../../src/lib/http/retry.js';
import type { FindingId, Findings, SentRequest } from './findings.js';

export const DEFAULT_BOUNDS = {
  /** For one response, to its last byte. */
  timeoutSeconds: 120,
  /** One response, decompressed. */
  responseBytes: 128 * 2 ** 20,
  /** The longest Retry-After that a check waits for. */
  waitSeconds: 600,
  /** The pause before a failed request is sent once more. */
  retrySeconds: 2,
};

export type Bounds = typeof DEFAULT_BOUNDS;

/** A response as the server sent it, except that its body is decompressed. */
export interface RawResponse extends Omit<HttpResponse, 'body'> {
  body: Buffer;
  milliseconds: number;
}

export interface Failure {
  failure: FindingId;
  detail: string;
}

type Result = RawResponse | Failure;

/** Ends the whole check: going on would be useless or impolite. */
export class GiveUp extends Error {
  constructor(
    readonly request: SentRequest,
    message: string,
  ) {
    super(message);
  }
}

export interface Transport {
  exchange(request: SentRequest, encodings: string): Promise<Result>;
  close(): Promise<void>;
}

const MAX_REDIRECTS = 10;
const MAX_WAITS = 5;
const MAX_FAILURES_IN_A_ROW = 3;
/** The official validator waits no longer than this. */
const VALIDATOR_WAIT_SECONDS = 3600;

export function createTransport(
  findings: Findings,
  bounds: Bounds,
  progress: (message: string) => void,
): Transport {
  const http = new HttpClient({ silenceSeconds: 0 });
  let failuresInARow = 0;

  async function send(
    request: SentRequest,
    accepted: string,
    signal: AbortSignal,
  ): Promise<Result> {
    const url = new URL(request.url);
    const form = request.method === 'POST' ? url.search.slice(1) : undefined;
    if (form !== undefined) url.search = '';
    let started = performance.now();
    function target(location: string, from: URL, status: number): URL {
      const to = new URL(location, from);
      if (status === 301 || status === 308)
        findings.add('moved', request, `HTTP ${status} to ${to.origin}${to.pathname}`);
      started = performance.now();
      return to;
    }
    const headers = {
      'user-agent': 'sheaf-check (OAI-PMH conformance checker)',
      'accept-encoding': accepted,
      ...(form !== undefined && { 'content-type': 'application/x-www-form-urlencoded' }),
    };
    try {
      const redirects = { limit: MAX_REDIRECTS, target };
      const response = await http.send(url, { body: form, headers, redirects, signal });
      return await read(response, bounds.responseBytes, started);
    } catch (error) {
      if (error instanceof TooManyRedirects)
        return { failure: 'http-status', detail: `more than ${MAX_REDIRECTS} redirects` };
      const timeout = `no answer within ${bounds.timeoutSeconds} s`;
      return { failure: 'unreachable', detail: signal.aborted ? timeout : messageOf(error) };
    }
  }

  /** The seconds that a busy server asks for. Unlike a harvest, a check takes no fraction. */
  function waitAskedBy(response: RawResponse, request: SentRequest): number | undefined {
    const value = response.header('retry-after')?.trim() ?? '';
    const inSeconds = /^\d+$/.test(value);
    if (value && (!inSeconds || Number(value) > VALIDATOR_WAIT_SECONDS))
      findings.add('retry-after', request, `Retry-After: ${value}`);
    const seconds = inSeconds || /[a-z]{3}/i.test(value) ? response.waitSeconds : undefined;
    return seconds && Math.ceil(seconds);
  }

  async function exchange(request: SentRequest, encodings: string): Promise<Result> {
    const waits = new Retries({
      retries: MAX_WAITS,
      maxWaitSeconds: bounds.waitSeconds,
      wait: (seconds) => (
        progress(`waiting ${seconds} s, as the server asks`),
        sleep(seconds * 1000)
      ),
    });
    const retry = new Retries({ retries: 1, backoffSeconds: bounds.retrySeconds });
    for (let retried: Failure | undefined; ;) {
      const signal = AbortSignal.timeout(bounds.timeoutSeconds * 1000);
      const result = await send(request, encodings, signal);
      const status = 'status' in result ? result.status : 0;
      const busy = status === 503 || status === 429;
      const wait = busy && 'status' in result ? waitAskedBy(result, request) : undefined;
      if (wait !== undefined) {
        if (await waits.next(wait)) continue;
        throw new GiveUp(request, `the server is busy, and asks for a wait of ${wait} s`);
      }
      const silent = 'failure' in result && result.failure === 'unreachable';
      const transient = silent || busy || status === 502 || status === 504;
      if (transient && !signal.aborted && (await retry.next())) {
        const detail = silent ? result.detail : `HTTP ${status}${busy ? ' with no wait' : ''}`;
        retried = { failure: busy ? 'retry-after' : 'unsteady', detail };
        continue;
      }
      if (retried && !transient) findings.add(retried.failure, request, retried.detail);
      failuresInARow = transient ? failuresInARow + 1 : 0;
      if (status === 429) throw new GiveUp(request, 'HTTP 429: the server wants fewer requests');
      if (failuresInARow === MAX_FAILURES_IN_A_ROW)
        throw new GiveUp(request, `${failuresInARow} requests in a row failed`);
      return result;
    }
  }

  return { exchange, close: () => http.close() };
}

async function read(response: HttpResponse, limit: number, started: number): Promise<Result> {
  const detail = `it is over the limit of ${limit} bytes`;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response.body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > limit) return { failure: 'too-large', detail };
    chunks.push(chunk);
  }
  const milliseconds = performance.now() - started;
  const encoding = response.header('content-encoding')?.toLowerCase();
  try {
    return { ...response, body: decompress(Buffer.concat(chunks), encoding, limit), milliseconds };
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return { failure: 'too-large', detail };
    return { failure: 'compression', detail: `it cannot be read as ${encoding}` };
  }
}

/** Goes by `Content-Encoding` alone, unlike a harvest, so that a wrong header is a finding. */
function decompress(body: Buffer, encoding: string | undefined, maxOutputLength: number): Buffer {
  if (encoding === 'gzip' || encoding === 'x-gzip') return gunzipSync(body, { maxOutputLength });
  if (encoding !== 'deflate') return body;
  // Some servers leave out the zlib header.
  const inflate = ((body[0] ?? 0) & 0x0f) === 8 ? inflateSync : inflateRawSync;
  return inflate(body, { maxOutputLength });
}
