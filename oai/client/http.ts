import { messageOf } from '../../src/lib/errors.js';
import { HttpClient, TooManyRedirects, type HttpResponse } from '../../src/lib/http/client.js';
import { createPace, type Pace } from '../../src/lib/http/pace.js';
import { DEFAULT_LIMITS } from '../../src/lib/limits.js';
import { unpacked } from './compression.js';
import { TransportError } from './errors.js';
import { CLIENT_DEFAULTS, type ConnectionOptions } from './options.js';

export interface Answer extends Pick<HttpResponse, 'status' | 'waitSeconds'> {
  readonly charset?: string;
  /** The `Date` header. */
  readonly date?: string;
  /** Unpacked. Every failure to read it is a `TransportError`. */
  readonly body: AsyncIterable<Buffer>;
  close(): void;
}

export interface Connection {
  readonly options: ConnectionOptions;
  readonly pace: Pace;
  get(query: Readonly<Record<string, string | undefined>>): Promise<Answer>;
}

/** A server that drips bytes is never silent, so a whole answer may take only this many timeouts. */
const TIMEOUTS_PER_ANSWER = 30;

function withQuery(baseUrl: string, query: Readonly<Record<string, string | undefined>>): URL {
  const url = new URL(baseUrl);
  // Not URLSearchParams: some servers do not read its `+` as a blank.
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  url.search = [url.search.slice(1), ...pairs].filter(Boolean).join('&');
  return url;
}

/** Times each wait for the server, so that the time a slow reader takes does not count. */
function timeLimit(seconds: number, giveUp: AbortController): <T>(next: Promise<T>) => Promise<T> {
  let left = seconds * TIMEOUTS_PER_ANSWER * 1000;
  return async (next) => {
    const started = performance.now();
    const reason =
      left < seconds * 1000
        ? `the answer took over ${seconds * TIMEOUTS_PER_ANSWER} s`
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

async function redirectTarget(to: string, from: URL, options: ConnectionOptions): Promise<URL> {
  try {
    const target = new URL(to, from);
    if (!/^https?:$/.test(target.protocol)) throw new Error('it is not an http or https URL');
    if (target.origin !== from.origin) await options.checkRedirect?.(target);
    // A server that redirects its whole site often drops the query.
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
  const http = new HttpClient({ silenceSeconds: 0 });

  function explain(error: unknown, lead = ''): TransportError {
    signal?.throwIfAborted();
    if (error instanceof TransportError) return error;
    const isTransient = !(error instanceof TooManyRedirects);
    return new TransportError(lead + messageOf(error), { isTransient });
  }

  async function send(url: URL): Promise<Answer> {
    signal?.throwIfAborted();
    const timeout = new AbortController();
    const inTime = timeLimit(timeoutSeconds, timeout);
    const sent = http.send(url, {
      headers: {
        'user-agent': options.userAgent ?? 'Sheaf',
        accept: 'text/xml, application/xml, */*;q=0.1',
        'accept-encoding': 'gzip, deflate, identity',
      },
      credentials: { site: url, headers: () => options.headers },
      redirects: { limit: redirects, target: (to, from) => redirectTarget(to, from, options) },
      signal: signal ? AbortSignal.any([signal, timeout.signal]) : timeout.signal,
    });
    const { status, header, waitSeconds, body } = await inTime(sent).catch((error: unknown) => {
      throw explain(error);
    });
    async function* chunks(): AsyncGenerator<Buffer, void> {
      const reader = (body as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
      for (let next; !(next = await inTime(reader.next())).done;) yield next.value;
    }
    async function* plain(): AsyncGenerator<Buffer> {
      try {
        yield* unpacked(chunks(), header('content-encoding'));
      } catch (error) {
        throw explain(error, 'the answer broke off: ');
      }
    }
    return {
      status,
      charset: /charset=["']?([\w.:-]+)/i.exec(header('content-type') ?? '')?.[1],
      date: header('date'),
      waitSeconds,
      body: plain(),
      close() {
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
