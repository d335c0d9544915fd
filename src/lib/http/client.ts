import type { Dispatcher } from 'undici';
import { checkPublicHost, publicLookup } from './guard.js';
import { retryAfterSeconds } from './retry.js';

export interface HttpClientOptions {
  /** Ignores `http_proxy`, `https_proxy` and `no_proxy`. */
  readonly direct?: boolean;
  /** How long the server may send nothing. 0 sets no limit. Default: 300. */
  readonly silenceSeconds?: number;
  readonly maxResponseBytes?: number;
  /** Whether to refuse a URL whose host has a private address. Asked again after a redirect. */
  readonly mustBePublic?: (url: URL) => boolean;
}

export interface HttpRequest {
  /** Default: POST with a body, and GET without. */
  readonly method?: string;
  readonly body?: string | Buffer;
  readonly headers?: Readonly<Record<string, string>>;
  /** Headers that only `site` may see: they never follow a redirect out of it. */
  readonly credentials?: { site: URL; headers(): Readonly<Record<string, string>> | undefined };
  /** Without this, the caller gets a redirect like any other response. */
  readonly redirects?: {
    readonly limit: number;
    /** Turns a `Location` header into the next URL, or throws to refuse it. */
    target(location: string, from: URL, status: number): URL | Promise<URL>;
  };
  readonly signal?: AbortSignal;
}

export interface HttpResponse {
  readonly status: number;
  header(name: string): string | undefined;
  /** What `Retry-After` asks for. */
  readonly waitSeconds?: number;
  /** The caller must read it to its end, or destroy it. */
  readonly body: Dispatcher.ResponseData['body'];
}

export class TooManyRedirects extends Error {}

const REDIRECTS = [301, 302, 303, 307, 308];

/** A site that moves from http to https is still the same site. */
function isSameSite(site: URL, url: URL): boolean {
  return url.origin === site.origin || (url.protocol === 'https:' && url.host === site.host);
}

/** Sends every HTTP request that Sheaf makes. A client keeps its connections open for reuse. */
export class HttpClient {
  /** Guarded requests have their own agent, so they never reuse a socket that was not judged. */
  private readonly agents: { guarded?: Dispatcher; open?: Dispatcher } = {};

  constructor(private readonly options: HttpClientOptions = {}) {}

  async send(url: URL, request: HttpRequest = {}): Promise<HttpResponse> {
    const { redirects } = request;
    for (let hops = 1; ; hops++) {
      const response = await this.sendOnce(url, request);
      const location = REDIRECTS.includes(response.status) && response.header('location');
      if (!redirects || !location) return response;
      response.body.destroy();
      url = await redirects.target(location, url, response.status);
      if (hops > redirects.limit)
        throw new TooManyRedirects(`it redirects more than ${redirects.limit} times`);
      if (response.status === 303) request = { ...request, method: 'GET', body: undefined };
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.agents).map((agent) => agent.destroy()));
  }

  private async sendOnce(url: URL, request: HttpRequest): Promise<HttpResponse> {
    const { direct, silenceSeconds = 300, maxResponseBytes, mustBePublic } = this.options;
    const { body, method = body === undefined ? 'GET' : 'POST', credentials, signal } = request;
    const isGuarded = mustBePublic?.(url);
    if (isGuarded) await checkPublicHost(url);
    // Imported here, so that a command that sends no request does not wait for it to load.
    const undici = await import('undici');
    const settings = {
      maxResponseSize: maxResponseBytes,
      connect: isGuarded ? { lookup: publicLookup } : undefined,
    };
    // Proxies commonly allow a tunnel to port 443 only, so plain http goes without one.
    const dispatcher = (this.agents[isGuarded ? 'guarded' : 'open'] ??= direct
      ? new undici.Agent(settings)
      : new undici.EnvHttpProxyAgent({ ...settings, proxyTunnel: false }));
    const secrets = credentials && isSameSite(credentials.site, url) ? credentials.headers() : {};
    const response = await undici.request(url, {
      ...{ dispatcher, method, body, signal, headers: { ...request.headers, ...secrets } },
      headersTimeout: silenceSeconds * 1000,
      bodyTimeout: silenceSeconds * 1000,
    });
    const header = (name: string): string | undefined => [response.headers[name]].flat()[0];
    return {
      status: response.statusCode,
      header,
      waitSeconds: retryAfterSeconds(header('retry-after'), header('date')),
      // Without a listener, a body that fails while nobody reads it would end the process.
      body: response.body.on('error', () => {}),
    };
  }
}
