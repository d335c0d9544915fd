import { setTimeout as sleep } from 'node:timers/promises';
import { EnvHttpProxyAgent, request } from 'undici';
import { z } from 'zod';
import type { DoiAccount } from '../config/doi.js';
import { messageOf } from '../lib/errors.js';
import { retryAfterSeconds } from '../lib/time.js';

/** What DataCite is told of one DOI. Without `xml`, the metadata that it has stays. */
export interface Deposit {
  readonly doi: string;
  readonly url: string;
  readonly event: 'publish' | 'hide';
  readonly xml?: string;
}

export interface Connection {
  readonly account: DoiAccount;
  readonly password: string;
  readonly userAgent: string;
  readonly signal?: AbortSignal;
}

/** DataCite said no, and has certainly stored nothing. */
export class Refusal extends Error {}

const ATTEMPTS = 4;
const FIRST_PAUSE_SECONDS = 0.5;
const LONGEST_PAUSE_SECONDS = 300;
const ANSWER_SECONDS = 60;
const MAX_ANSWER_BYTES = 64 * 2 ** 20;

const answerSchema = z.object({
  data: z.object({ attributes: z.object({ state: z.string() }) }).optional(),
  errors: z.array(z.object({ source: z.unknown().optional(), title: z.string() })).optional(),
});

interface Answer {
  /** Absent when none came. */
  readonly status?: number;
  readonly state?: string;
  readonly fault: string;
  readonly pauseSeconds?: number;
}

/**
 * Creates or updates a DOI, and gives its state at DataCite: `draft`, `registered` or `findable`.
 * A PUT names the DOI, so sending it twice does no more than sending it once.
 */
export async function deposit(connection: Connection, sent: Deposit): Promise<string> {
  let mayHaveArrived = false;
  for (let attempt = 1; ; attempt++) {
    const { status, state, fault, pauseSeconds } = await put(connection, sent);
    if (state !== undefined) return state;
    mayHaveArrived ||= status === undefined || status < 400 || status >= 500;
    const mayPass = status === undefined || status === 408 || status === 429 || status >= 500;
    const pause = pauseSeconds ?? FIRST_PAUSE_SECONDS * 2 ** (attempt - 1);
    if (!mayPass || attempt === ATTEMPTS || pause > LONGEST_PAUSE_SECONDS) {
      const message = `DataCite at ${connection.account.url} ${fault}`;
      throw mayHaveArrived ? new Error(message) : new Refusal(message);
    }
    await sleep(pause * 1000, undefined, { signal: connection.signal });
  }
}

async function put(connection: Connection, { xml, ...sent }: Deposit): Promise<Answer> {
  const { account, password, userAgent, signal } = connection;
  const credentials = Buffer.from(`${account.username}:${password}`).toString('base64');
  const attributes = { ...sent, xml: xml && Buffer.from(xml).toString('base64') };
  const path = sent.doi.split('/').map(encodeURIComponent).join('/');
  const dispatcher = new EnvHttpProxyAgent({ maxResponseSize: MAX_ANSWER_BYTES });
  try {
    // No redirect is followed, so the password goes to the configured address alone.
    const response = await request(`${account.url}/dois/${path}`, {
      dispatcher,
      signal,
      method: 'PUT',
      headersTimeout: ANSWER_SECONDS * 1000,
      bodyTimeout: ANSWER_SECONDS * 1000,
      headers: {
        authorization: `Basic ${credentials}`,
        'content-type': 'application/vnd.api+json',
        'user-agent': userAgent,
      },
      body: JSON.stringify({ data: { id: sent.doi, type: 'dois', attributes } }),
    });
    const { statusCode: status, headers, body } = response;
    const { data, errors = [] } =
      answerSchema.safeParse(await body.json().catch(() => {})).data ?? {};
    const said = errors
      .map(({ source, title }) => (typeof source === 'string' ? `${source}: ${title}` : title))
      .join('; ')
      .replaceAll(credentials, '***')
      .replaceAll(password, '***');
    // It answers 404 too when the account may not touch the DOI.
    const hint = [401, 403, 404].includes(status)
      ? ` (check doi.url, doi.username, doi.prefix and $${account.passwordEnv})`
      : '';
    return {
      status,
      state: status < 300 ? data?.attributes.state : undefined,
      fault: `answered ${status}${said ? `: ${said.slice(0, 1000)}` : ' without a DOI'}${hint}`,
      pauseSeconds: retryAfterSeconds(headers['retry-after']?.toString()),
    };
  } catch (error) {
    signal?.throwIfAborted();
    return { fault: `did not answer: ${messageOf(error)}` };
  } finally {
    await dispatcher.destroy();
  }
}
