import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { EnvHttpProxyAgent, request as send } from 'undici';
import { codeOf, messageOf } from '../../src/lib/errors.js';
import type { FindingId, Findings, SentRequest } from './findings.js';

export interface Bounds {
  /** For one response, to its last byte. */
  timeoutSeconds: number;
  /** One response, decompressed. */
  responseBytes: number;
  /** The longest Retry-After that is waited for. */
  waitSeconds: number;
  /** The pause before a failed request is sent once more. */
  retrySeconds: number;
}

export const DEFAULT_BOUNDS: Bounds = {
  timeoutSeconds: 120,
  responseBytes: 128 * 2 ** 20,
  waitSeconds: 600,
  retrySeconds: 2,
};

/** A response as it was sent, but for compression. */
export interface RawResponse {
  status: number;
  header(name: string): string | undefined;
  body: Buffer;
  milliseconds: number;
}

export interface Failure {
  failure: FindingId;
  detail: string;
}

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
  exchange(request: SentRequest, encodings: string): Promise<RawResponse | Failure>;
  close(): Promise<void>;
}

const REDIRECTS = 10;
const WAITS = 5;
const SILENCES = 3;
const VALIDATOR_WAIT_SECONDS = 3600;

export function createTransport(
  findings: Findings,
  bounds: Bounds,
  progress: (message: string) => void,
): Transport {
  // Proxies commonly allow a tunnel to port 443 only.
  const dispatcher = new EnvHttpProxyAgent({
    proxyTunnel: false,
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  const tooLarge: Failure = {
    failure: 'too-large',
    detail: `it is over the limit of ${bounds.responseBytes} bytes`,
  };
  let silences = 0;

  async function once(
    url: URL,
    form: string | undefined,
    encodings: string,
    signal: AbortSignal,
  ): Promise<RawResponse | Failure> {
    const started = performance.now();
    const response = await send(url, {
      dispatcher,
      signal,
      method: form === undefined ? 'GET' : 'POST',
      body: form,
      headers: {
        'user-agent': 'sheaf-check (OAI-PMH conformance checker)',
        'accept-encoding': encodings,
        ...(form !== undefined && { 'content-type': 'application/x-www-form-urlencoded' }),
      },
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response.body as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > bounds.responseBytes) return tooLarge;
      chunks.push(chunk);
    }
    const milliseconds = performance.now() - started;
    const header = (name: string): string | undefined => [response.headers[name]].flat()[0];
    const encoding = header('content-encoding')?.toLowerCase();
    try {
      const body = decompress(Buffer.concat(chunks), encoding, bounds.responseBytes);
      return { status: response.statusCode, header, body, milliseconds };
    } catch (error) {
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return tooLarge;
      return { failure: 'compression', detail: `it cannot be read as ${encoding}` };
    }
  }

  async function follow(
    request: SentRequest,
    encodings: string,
    signal: AbortSignal,
  ): Promise<RawResponse | Failure> {
    let url = new URL(request.url);
    let form = request.method === 'POST' ? url.search.slice(1) : undefined;
    if (form !== undefined) url.search = '';
    try {
      for (let hops = 0; hops <= REDIRECTS; hops += 1) {
        const response = await once(url, form, encodings, signal);
        if ('failure' in response) return response;
        const location = response.header('location');
        if (!location || ![301, 302, 303, 307, 308].includes(response.status)) return response;
        url = new URL(location, url);
        if (response.status === 303) form = undefined;
        if (response.status === 301 || response.status === 308)
          findings.add('moved', request, `HTTP ${response.status} to ${url.origin}${url.pathname}`);
      }
      return { failure: 'http-status', detail: `more than ${REDIRECTS} redirects` };
    } catch (error) {
      const timeout = `no answer within ${bounds.timeoutSeconds} s`;
      return { failure: 'unreachable', detail: signal.aborted ? timeout : messageOf(error) };
    }
  }

  /** The seconds that a busy server asks for, if it names any. */
  function waitAskedBy(response: RawResponse, request: SentRequest): number | undefined {
    const value = response.header('retry-after')?.trim() ?? '';
    const inSeconds = /^\d+$/.test(value);
    const now = Date.parse(response.header('date') ?? '') || Date.now();
    const until = /[a-z]{3}/i.test(value) ? Date.parse(value) : NaN;
    const seconds = inSeconds ? Number(value) : Math.max(0, Math.ceil((until - now) / 1000));
    if (value && (!inSeconds || seconds > VALIDATOR_WAIT_SECONDS))
      findings.add('retry-after', request, `Retry-After: ${value}`);
    return Number.isNaN(seconds) ? undefined : seconds;
  }

  async function exchange(request: SentRequest, encodings: string): Promise<RawResponse | Failure> {
    let stumble: { failure: FindingId; detail: string } | undefined;
    for (let waits = 0; ;) {
      const signal = AbortSignal.timeout(bounds.timeoutSeconds * 1000);
      const result = await follow(request, encodings, signal);
      const status = 'status' in result ? result.status : 0;
      const busy = status === 503 || status === 429;
      const wait = busy && 'status' in result ? waitAskedBy(result, request) : undefined;
      if (wait !== undefined) {
        if (wait > bounds.waitSeconds || (waits += 1) > WAITS)
          throw new GiveUp(request, `the server is busy, and asks for a wait of ${wait} s`);
        progress(`waiting ${wait} s, as the server asks`);
        await sleep(wait * 1000);
        continue;
      }
      const silent = 'failure' in result && result.failure === 'unreachable';
      const passing = silent || busy || status === 502 || status === 504;
      if (passing && !stumble && !signal.aborted) {
        const detail = silent ? result.detail : `HTTP ${status}${busy ? ' with no wait' : ''}`;
        stumble = { failure: busy ? 'retry-after' : 'unsteady', detail };
        await sleep(bounds.retrySeconds * 1000);
        continue;
      }
      if (stumble && !passing) findings.add(stumble.failure, request, stumble.detail);
      silences = passing ? silences + 1 : 0;
      if (status === 429) throw new GiveUp(request, 'HTTP 429: the server wants fewer requests');
      if (silences === SILENCES) throw new GiveUp(request, `${SILENCES} requests in a row failed`);
      return result;
    }
  }

  return { exchange, close: () => dispatcher.destroy() };
}

function decompress(body: Buffer, encoding: string | undefined, maxOutputLength: number): Buffer {
  if (encoding === 'gzip' || encoding === 'x-gzip') return gunzipSync(body, { maxOutputLength });
  if (encoding !== 'deflate') return body;
  // Some servers leave out the zlib header.
  const inflate = ((body[0] ?? 0) & 0x0f) === 8 ? inflateSync : inflateRawSync;
  return inflate(body, { maxOutputLength });
}
