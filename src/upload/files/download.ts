import { VERSION } from '../../config/package.js';
import type { Config } from '../../config/schema.js';
import { InputError, messageOf } from '../../lib/errors.js';
import { HttpClient, TooManyRedirects, type HttpRequest } from '../../lib/http/client.js';
import { checkPublicHost } from '../../lib/http/guard.js';

/** The server answered, but not with the file. */
export class HttpStatusError extends InputError {
  constructor(
    message: string,
    readonly status: number,
    readonly waitSeconds: number | undefined,
  ) {
    super(message);
  }
}

export interface FetchOptions extends Pick<HttpRequest, 'credentials' | 'signal'> {
  /** In place of `limits.downloadSeconds`. */
  readonly seconds?: number;
  /** An origin that may be private, besides those of the configuration. */
  readonly trustedOrigin?: string;
  /** Makes it a POST of this JSON, which follows no redirect. */
  readonly json?: object;
}

const JSON_TYPE = { 'content-type': 'application/json' };

export function userAgent(config: Config): string {
  return `Sheaf/${VERSION} (mailto:${config.repository.adminEmail})`;
}

/** A URL without the parts that may contain secrets. */
export function shownUrl(url: string): string {
  return url.replace(/^([^/]*\/\/)[^/?#]*@/, '$1').replace(/[?#].*/s, '');
}

function parseHttpUrl(text: string, base?: URL): URL {
  if (!URL.canParse(text, base?.href)) throw new InputError('it is not a valid URL');
  const url = new URL(text, base);
  if (!/^https?:$/.test(url.protocol)) throw new InputError('only http and https URLs are fetched');
  return url;
}

/** A URL must have a public address, unless it is at a source or in `upload.allowedOrigins`. */
function mustBePublic({ upload, sources }: Config, { origin }: URL): boolean {
  const isSource = Object.values(sources).some(({ url }) => new URL(url).origin === origin);
  return !isSource && !upload.allowedOrigins.includes(origin);
}

/** Refuses now a URL that `fetchGuarded` would refuse later. */
export async function checkLocation(config: Config, location: string): Promise<URL> {
  const url = parseHttpUrl(location);
  if (mustBePublic(config, url)) await checkPublicHost(url);
  return url;
}

/** The body at a URL that came from a user or a feed. Every failure is an `InputError`. */
export async function* fetchGuarded(
  config: Config,
  location: string,
  { trustedOrigin, json, credentials, signal, seconds }: FetchOptions = {},
): AsyncGenerator<Buffer> {
  const { redirects, downloadSeconds } = config.limits;
  const http = new HttpClient({
    mustBePublic: (url) => url.origin !== trustedOrigin && mustBePublic(config, url),
  });
  const timeout = AbortSignal.timeout(Math.ceil((seconds ?? downloadSeconds) * 1000));
  const lead = `cannot fetch ${shownUrl(location)}`;
  try {
    signal?.throwIfAborted();
    const { status, waitSeconds, body } = await http.send(parseHttpUrl(location), {
      body: json && JSON.stringify(json),
      headers: { 'user-agent': userAgent(config), ...(json && JSON_TYPE) },
      credentials,
      redirects: json ? undefined : { limit: redirects, target: parseHttpUrl },
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    if (json ? status >= 300 : status !== 200)
      throw new HttpStatusError(`${lead}: the server answered ${status}`, status, waitSeconds);
    yield* body as AsyncIterable<Buffer>;
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof HttpStatusError) throw error;
    const limit = seconds ? `${seconds} s` : `${downloadSeconds} s (limits.downloadSeconds)`;
    // Reading `timeout` here also keeps it alive: Node 20 collects one that only `any` refers to.
    if (timeout.aborted) throw new InputError(`${lead}: it took over ${limit}`);
    const key = error instanceof TooManyRedirects ? ' (limits.redirects)' : '';
    throw new InputError(`${lead}: ${messageOf(error)}${key}`);
  } finally {
    await http.close();
  }
}
