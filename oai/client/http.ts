import { EnvHttpProxyAgent, request, type Dispatcher } from 'undici';
import { messageOf } from '../../src/lib/errors.js';
import { DEFAULT_LIMITS } from '../../src/lib/limits.js';
import { retryAfterSeconds } from '../../src/lib/time.js';
import { unpacked } from './compression.js';
import { TransportError } from './errors.js';
import { CLIENT_DEFAULTS, type ConnectionOptions } from './options.js';
import { createPace, type Pace } from './pace.js';

export interface Answer {
  readonly status: number;
  readonly charset?: string;
  /** The `Date` header. */
  readonly date?: string;
  /** What `Retry-After` asks for. */
  readonly waitSeconds?: number;
  /** Unpacked. Every failure to read it is a `TransportError`. */
  readonly body: AsyncIterable<Buffer>;
  close(): void;
}

export interface Connection {
  readonly options: ConnectionOptions;
  readonly pace: Pace;
  get(query: Readonly<Record<string, string | undefined>>): Promise<Answer>;
}

const REDIRECTS = [301, 302, 303, 307, 308];
/** A server that sends a byte now and then never stalls, so the whole answer has a bound too. */
const TIMEOUTS_AN_ANSWER = 30;

const first = (header: string | string[] | undefined): string | undefined => [header].flat()[0];

function withQuery(baseUrl: string, query: Readonly<Record<string, string | undefined>>): URL {
  const url = new URL(baseUrl);
  // Not URLSearchParams: some servers do not read its `+` as a blank.
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  url.search = [url.search.slice(1), ...pairs].filter(Boolean).join('&');
  return url;
}

/** Bounds the time spent waiting for the server. Time that the reader takes does not count. */
function patience(seconds: number, giveUp: AbortController): <T>(next: Promise<T>) => Promise<T> {
  let left = seconds * TIMEOUTS_AN_ANSWER * 1000;
  return async (next) => {
    const started = performance.now();
    const reason =
      left < seconds * 1000
        ? `the answer took over ${seconds * TIMEOUTS_AN_ANSWER} s`
        : `the server was silent for ${seconds} s`;
    const timer = setTimeout(() => giveUp.abort(new Error(reason)), Math.min(seconds * 1000, left));
    try {
      return await next;
    } catch (error) {
      throw giveUp.signal.aborted ? giveUp.signal.reason : error;
    } finally {
      clearTimeout(timer);
      left = Math.max(left - (performance.now() - started), 1);
    }
  };
}

/** A site that moves from http to https is still the same site. */
export function isSameSite(home: URL, url: URL): boolean {
  return url.origin === home.origin || (url.protocol === 'https:' && url.host === home.host);
}

async function redirectTarget(
  location: string,
  from: URL,
  { checkRedirect }: ConnectionOptions,
): Promise<URL> {
  try {
    const target = new URL(location, from);
    if (!/^https?:$/.test(target.protocol)) throw new Error('it is not an http or https URL');
    if (target.origin !== from.origin) await checkRedirect?.(target);
    // A rule that moves a whole site often drops the query.
    if (!target.search) target.search = from.search;
    return target;
  } catch (error) {
    throw new TransportError(`a redirect was refused: ${messageOf(error)}`, { isTransient: false });
  }
}

export function connect(baseUrl: string, options: ConnectionOptions): Connection {
  const {
    pace = createPace(),
    delaySeconds = CLIENT_DEFAULTS.delaySeconds,
    timeoutSeconds = CLIENT_DEFAULTS.timeoutSeconds,
    limits: { redirects } = DEFAULT_LIMITS,
    signal,
  } = options;
  const home = new URL(baseUrl);
  // Proxies commonly allow a tunnel to port 443 only, so plain http goes without one.
  const dispatcher = new EnvHttpProxyAgent({ proxyTunnel: false });

  async function follow(url: URL, interrupt: AbortSignal): Promise<Dispatcher.ResponseData> {
    for (let hop = 0; hop <= redirects; hop++) {
      const response = await request(url, {
        dispatcher,
        signal: interrupt,
        headersTimeout: 0,
        bodyTimeout: 0,
        headers: {
          'user-agent': options.userAgent ?? 'Sheaf',
          accept: 'text/xml, application/xml, */*;q=0.1',
          'accept-encoding': 'gzip, deflate, identity',
          ...(isSameSite(home, url) && options.headers),
        },
      });
      response.body.on('error', () => {});
      const location = REDIRECTS.includes(response.statusCode) && first(response.headers.location);
      if (!location) return response;
      response.body.destroy();
      url = await redirectTarget(location, url, options);
    }
    throw new TransportError(`it redirects more than ${redirects} times`, { isTransient: false });
  }

  async function send(url: URL): Promise<Answer> {
    signal?.throwIfAborted();
    const interrupt = new AbortController();
    const onStop = (): void => interrupt.abort();
    signal?.addEventListener('abort', onStop);
    const inTime = patience(timeoutSeconds, interrupt);
    const explain = (error: unknown, lead = ''): TransportError => {
      signal?.throwIfAborted();
      return error instanceof TransportError ? error : new TransportError(lead + messageOf(error));
    };
    const { statusCode, headers, body } = await inTime(follow(url, interrupt.signal)).catch(
      (error: unknown) => {
        signal?.removeEventListener('abort', onStop);
        throw explain(error);
      },
    );
    async function* chunks(): AsyncGenerator<Buffer, void> {
      const reader = (body as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
      for (let next; !(next = await inTime(reader.next())).done;) yield next.value;
    }
    async function* plain(): AsyncGenerator<Buffer> {
      try {
        yield* unpacked(chunks(), first(headers['content-encoding']));
      } catch (error) {
        throw explain(error, 'the answer broke off: ');
      }
    }
    return {
      status: statusCode,
      charset: /charset=["']?([\w.:-]+)/i.exec(first(headers['content-type']) ?? '')?.[1],
      date: first(headers.date),
      waitSeconds: retryAfterSeconds(first(headers['retry-after']), first(headers.date)),
      body: plain(),
      close() {
        signal?.removeEventListener('abort', onStop);
        body.destroy();
        pace.rest(delaySeconds);
      },
    };
  }

  return {
    options,
    pace,
    get: (query) => pace.turn(delaySeconds, signal, () => send(withQuery(baseUrl, query))),
  };
}
