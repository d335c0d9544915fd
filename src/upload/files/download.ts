import { EnvHttpProxyAgent, request, type Dispatcher } from 'undici';
import { VERSION } from '../../config/package.js';
import type { Config } from '../../config/schema.js';
import { InputError, messageOf } from '../../lib/errors.js';
import { checkPublicHost, publicLookup } from './addresses.js';

/** The server answered, but not with the file. */
export class HttpStatusError extends InputError {
  constructor(
    message: string,
    readonly status: number,
    readonly retryAfter: string | undefined,
  ) {
    super(message);
  }
}

export interface FetchOptions {
  readonly signal?: AbortSignal;
  /** Origins that may be private, besides those of the configuration. */
  readonly origins?: readonly string[];
  /** Extra headers, such as credentials, for the origins that they are meant for. */
  readonly headersFor?: (origin: string) => Readonly<Record<string, string>> | undefined;
  /** Makes it a POST, which follows no redirect. */
  readonly body?: string;
}

export function userAgent(config: Config): string {
  return `Sheaf/${VERSION} (mailto:${config.repository.adminEmail})`;
}

/** A URL without the parts that may hold secrets. */
export function shownUrl(url: string): string {
  return url.replace(/^([^/]*\/\/)[^/?#]*@/, '$1').replace(/[?#].*/s, '');
}

function parseHttpUrl(text: string, base?: URL): URL {
  if (!URL.canParse(text, base?.href)) throw new InputError('it is not a valid URL');
  const url = new URL(text, base);
  if (!/^https?:$/.test(url.protocol)) throw new InputError('only http and https URLs are fetched');
  return url;
}

function allowedOrigins({ upload, sources }: Config): string[] {
  return [
    ...upload.allowedOrigins,
    ...Object.values(sources).map(({ url }) => new URL(url).origin),
  ];
}

/** Refuses now a URL that `fetchGuarded` would refuse later. */
export async function checkLocation(config: Config, location: string): Promise<URL> {
  const url = parseHttpUrl(location);
  if (!allowedOrigins(config).includes(url.origin)) await checkPublicHost(url);
  return url;
}

const first = (header: string | string[] | undefined): string | undefined => [header].flat()[0];

/**
 * The body at a URL that came from a user or a feed. Each hop must have a public address, unless
 * its origin is a source's or is in `upload.allowedOrigins`. Every failure is an `InputError`.
 */
export async function* fetchGuarded(
  config: Config,
  location: string,
  options: FetchOptions = {},
): AsyncGenerator<Buffer> {
  const { redirects, downloadSeconds } = config.limits;
  const allowed = [...allowedOrigins(config), ...(options.origins ?? [])];
  const interrupt = new AbortController();
  const onStop = (): void => interrupt.abort();
  const tooLong = new Error(`it took over ${downloadSeconds} s (limits.downloadSeconds)`);
  const deadline = setTimeout(() => interrupt.abort(tooLong), downloadSeconds * 1000);
  options.signal?.addEventListener('abort', onStop);
  const agents: Dispatcher[] = [];
  try {
    options.signal?.throwIfAborted();
    let url = parseHttpUrl(location);
    for (let hop = 0; hop <= redirects; hop++) {
      const isAllowed = allowed.includes(url.origin);
      if (!isAllowed) await checkPublicHost(url);
      const dispatcher = new EnvHttpProxyAgent({
        // Proxies commonly allow a tunnel to port 443 only.
        proxyTunnel: false,
        ...(!isAllowed && { connect: { lookup: publicLookup } }),
      });
      agents.push(dispatcher);
      const { statusCode, headers, body } = await request(url, {
        dispatcher,
        signal: interrupt.signal,
        method: options.body === undefined ? 'GET' : 'POST',
        body: options.body,
        headers: { 'user-agent': userAgent(config), ...options.headersFor?.(url.origin) },
      });
      if (statusCode === 200 || (options.body !== undefined && statusCode < 300)) {
        return yield* body as AsyncIterable<Buffer, void>;
      }
      body.on('error', () => {}).destroy();
      const target = [301, 302, 303, 307, 308].includes(statusCode) && first(headers.location);
      if (!target || options.body !== undefined) {
        const message = `cannot fetch ${shownUrl(location)}: the server answered ${statusCode}`;
        throw new HttpStatusError(message, statusCode, first(headers['retry-after']));
      }
      url = parseHttpUrl(target, url);
    }
    throw new InputError(`it redirects more than ${redirects} times (limits.redirects)`);
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof HttpStatusError) throw error;
    throw new InputError(`cannot fetch ${shownUrl(location)}: ${messageOf(error)}`);
  } finally {
    clearTimeout(deadline);
    options.signal?.removeEventListener('abort', onStop);
    await Promise.all(agents.map((agent) => agent.destroy()));
  }
}
