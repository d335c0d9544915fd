import { connect, type Connection } from '../../oai/client/http.js';
import type { ConnectionOptions } from '../../oai/client/options.js';
import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { checkPublicHost } from '../../src/lib/http/guard.js';
import { createPace, type Pace } from '../../src/lib/http/pace.js';
import { userAgent } from '../../src/upload/files/download.js';
import type { Source } from './source.js';

/** arXiv's terms of use ask for this delay, over all of its hosts together. */
const ARXIV = { domain: 'arxiv.org', delaySeconds: 3 };

const paces = new WeakMap<Library, Map<string, Pace>>();

function serverOf(url: string): string {
  const { host, hostname } = new URL(url);
  return `.${hostname}`.endsWith(`.${ARXIV.domain}`) ? ARXIV.domain : host;
}

/** All sources and downloads of a library share one pace for each server. */
export function paceOf(library: Library, url: string): Pace {
  const known = paces.get(library) ?? new Map<string, Pace>();
  const pace = known.get(serverOf(url)) ?? createPace();
  paces.set(library, known.set(serverOf(url), pace));
  return pace;
}

export function delayOf({ url, delaySeconds = 0 }: Source): number {
  return Math.max(delaySeconds, serverOf(url) === ARXIV.domain ? ARXIV.delaySeconds : 0);
}

/** A source's authentication headers. Throws a `UsageError` when the environment lacks a secret. */
export function credentialsOf(source: Source): Record<string, string> {
  const { name, username, passwordEnv, headersEnv } = source;
  const secret = (key: string, variable: string, allowed: RegExp): string => {
    const value = process.env[variable]?.replace(/[\r\n]+$/, '');
    if (value && allowed.test(value)) return value;
    const fault = value ? 'holds a character that a header cannot' : 'is not set';
    throw new UsageError(`sources.${name}.${key}: the environment variable ${variable} ${fault}`);
  };
  const headers: Record<string, string> = {};
  if (passwordEnv !== undefined) {
    const pair = `${username}:${secret('passwordEnv', passwordEnv, /./)}`;
    headers.authorization = `Basic ${Buffer.from(pair).toString('base64')}`;
  }
  for (const [header, variable] of Object.entries(headersEnv))
    headers[header.toLowerCase()] = secret(`headersEnv.${header}`, variable, /^[ -~]+$/);
  return headers;
}

export function connectTo(
  library: Library,
  source: Source,
  options: Pick<ConnectionOptions, 'signal' | 'onRetry' | 'retries'> = {},
): Connection {
  const { config } = library;
  const { url, timeoutSeconds, retries, retrySeconds, maxWaitSeconds } = source;
  return connect(url, {
    userAgent: userAgent(config),
    headers: credentialsOf(source),
    pace: paceOf(library, url),
    delaySeconds: delayOf(source),
    limits: config.limits,
    ...{ timeoutSeconds, retries, retrySeconds, maxWaitSeconds, ...options },
    // A server on the internet must not send the harvester into the library's own network.
    async checkRedirect(target) {
      if (config.upload.allowedOrigins.includes(target.origin)) return;
      await checkPublicHost(new URL(url)).then(
        () => checkPublicHost(target),
        () => {},
      );
    },
  });
}
