import { z } from 'zod';
import type { DoiAccount } from '../config/doi.js';
import { messageOf } from '../lib/errors.js';
import { HttpClient } from '../lib/http/client.js';
import { Retries } from '../lib/http/retry.js';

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

const RETRY_POLICY = { retries: 3, backoffSeconds: 0.5, maxWaitSeconds: 300 };

const answerSchema = z.object({
  data: z.object({ attributes: z.object({ state: z.string() }) }).optional(),
  errors: z.array(z.object({ source: z.unknown().optional(), title: z.string() })).optional(),
});

/** `status` is absent when DataCite did not answer, and `state` when the deposit failed. */
type Answer = { status?: number; state?: string; fault: string; waitSeconds?: number };

/**
 * Creates or updates a DOI, and gives its state at DataCite: `draft`, `registered` or `findable`.
 * Retries are safe, since a PUT names its DOI.
 */
export async function deposit(connection: Connection, sent: Deposit): Promise<string> {
  let mayHaveArrived = false;
  for (const retries = new Retries({ ...RETRY_POLICY, signal: connection.signal }); ;) {
    const { status, state, fault, waitSeconds } = await put(connection, sent);
    if (state !== undefined) return state;
    mayHaveArrived ||= status === undefined || status < 400 || status >= 500;
    const isTransient = status === undefined || status === 408 || status === 429 || status >= 500;
    if (isTransient && (await retries.next(waitSeconds))) continue;
    const message = `DataCite at ${connection.account.url} ${fault}`;
    throw mayHaveArrived ? new Error(message) : new Refusal(message);
  }
}

async function put(connection: Connection, { xml, ...sent }: Deposit): Promise<Answer> {
  const { account, password, userAgent, signal } = connection;
  const credentials = Buffer.from(`${account.username}:${password}`).toString('base64');
  const attributes = { ...sent, xml: xml && Buffer.from(xml).toString('base64') };
  const path = sent.doi.split('/').map(encodeURIComponent).join('/');
  const http = new HttpClient({ silenceSeconds: 60, maxResponseBytes: 64 * 2 ** 20 });
  try {
    // No redirect is followed, so the password goes to the configured address alone.
    const { status, waitSeconds, body } = await http.send(new URL(`${account.url}/dois/${path}`), {
      signal,
      method: 'PUT',
      headers: {
        authorization: `Basic ${credentials}`,
        'content-type': 'application/vnd.api+json',
        'user-agent': userAgent,
      },
      body: JSON.stringify({ data: { id: sent.doi, type: 'dois', attributes } }),
    });
    const { data, errors = [] } =
      answerSchema.safeParse(await body.json().catch(() => {})).data ?? {};
    const said = errors
      .map(({ source, title }) => (typeof source === 'string' ? `${source}: ${title}` : title))
      .join('; ')
      .replaceAll(credentials, '***')
      .replaceAll(password, '***');
    // DataCite also answers 404 when the account may not touch the DOI.
    const hint = [401, 403, 404].includes(status)
      ? ` (check doi.url, doi.username, doi.prefix and $${account.passwordEnv})`
      : '';
    const fault = `answered ${status}${said ? `: ${said.slice(0, 1000)}` : ' without a DOI'}${hint}`;
    return { status, state: status < 300 ? data?.attributes.state : undefined, fault, waitSeconds };
  } catch (error) {
    signal?.throwIfAborted();
    return { fault: `did not answer: ${messageOf(error)}` };
  } finally {
    await http.close();
  }
}
