import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request, type Dispatcher } from 'undici';
import type { S3Config } from '../config/operations.js';
import { codeOf, messageOf, StorageError, UsageError } from '../lib/errors.js';
import { readDocument } from '../lib/xml/read.js';
import { child, text, type XmlElement } from '../lib/xml/tree.js';

interface S3Request {
  readonly method: 'HEAD' | 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Empty for the bucket itself. */
  readonly key: string;
  readonly query?: Record<string, string>;
  readonly headers?: Record<string, string>;
  readonly body?: Buffer;
  /** The store refuses the request after this span of its own clock. It can have no body. */
  readonly validity?: { readonly from: Date; readonly seconds: number };
}

/** Signed requests to one bucket. A failure that may pass is tried again. */
export interface Bucket {
  /** The caller reads the body. */
  stream(request: S3Request): Promise<Dispatcher.ResponseData>;
  ask(request: S3Request): Promise<{ etag: string; xml?: XmlElement }>;
}

export class S3Refusal extends StorageError {
  constructor(
    readonly status: number,
    readonly reason: string | undefined,
  ) {
    const hint = status === 403 ? '; check the keys and files.s3.region' : '';
    super(`the S3 store refused the request (${reason ?? `status ${status}`})${hint}`);
  }
}

interface Signed {
  readonly url: URL;
  readonly headers: Headers;
}

const RETRY_MS = [100, 400, 1600];
const SILENCE_MS = 60_000;
const LASTING_FAULTS = /^(ERR_TLS|CERT_|UNABLE_TO|DEPTH_ZERO|SELF_SIGNED)/;

/** The environment is the only place where keys are looked for. */
function keyOf(
  config: S3Config,
  key: 'accessKeyEnv' | 'secretKeyEnv',
  env: NodeJS.ProcessEnv,
): string {
  const value = env[config[key]]?.trim();
  if (value && /^[!-~]+$/.test(value)) return value;
  const fault = value ? 'holds a character that a key cannot' : 'is not set';
  throw new UsageError(`files.s3.${key}: the environment variable ${config[key]} ${fault}`);
}

async function xmlOf({ body }: Dispatcher.ResponseData): Promise<XmlElement | undefined> {
  // While it joins a file's parts, S3 keeps the connection alive with blanks.
  return readDocument((await body.text()).trim()).catch(() => undefined);
}

async function retried<T>(attempt: () => Promise<T>): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      const isRefusal = error instanceof S3Refusal;
      const lasts = isRefusal
        ? error.status < 500 && error.status !== 429 && error.reason !== 'RequestTimeout'
        : LASTING_FAULTS.test(codeOf(error) ?? '');
      if (lasts || failures === RETRY_MS.length) throw isRefusal ? error : unreachable(error);
      await sleep(RETRY_MS[failures]);
    }
  }
}

export function unreachable(error: unknown): StorageError {
  return new StorageError(`the S3 store is unreachable (${messageOf(error)})`);
}

export async function openBucket(config: S3Config, env: NodeJS.ProcessEnv): Promise<Bucket> {
  const accessKeyId = keyOf(config, 'accessKeyEnv', env);
  const secretAccessKey = keyOf(config, 'secretKeyEnv', env);
  const { AwsV4Signer } = await import('aws4fetch').catch(() => {
    throw new UsageError('files.s3 needs the optional package aws4fetch: npm install aws4fetch');
  });
  const signing = { accessKeyId, secretAccessKey, service: 's3', region: config.region };
  const dispatcher = new Agent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS });

  function sign({ method, key, query, headers, body, validity }: S3Request): Promise<Signed> {
    const url = new URL(key ? `${config.url}/${key}` : config.url);
    url.search = new URLSearchParams(query).toString();
    if (validity) {
      // Only a signature in the query can expire.
      url.searchParams.set('X-Amz-Expires', String(validity.seconds));
      const datetime = validity.from.toISOString().replace(/[:-]|\.\d+/g, '');
      return new AwsV4Signer({
        ...signing,
        method,
        url: url.href,
        headers,
        datetime,
        signQuery: true,
      }).sign();
    }
    // The server checks the body against this, so bytes that changed on the way are not stored.
    const sha256 = createHash('sha256')
      .update(body ?? '')
      .digest('hex');
    return new AwsV4Signer({
      ...signing,
      method,
      url: url.href,
      headers: { ...headers, 'x-amz-content-sha256': sha256 },
    }).sign();
  }

  async function send(wanted: S3Request): Promise<Dispatcher.ResponseData> {
    const { method, body } = wanted;
    const { url, headers } = await sign(wanted);
    const response = await request(url, {
      dispatcher,
      method,
      body,
      headers: Object.fromEntries(headers),
    });
    if (response.statusCode < 300) return response;
    throw new S3Refusal(response.statusCode, text(child(await xmlOf(response), 'Code')));
  }

  return {
    stream: (wanted) => retried(() => send(wanted)),
    ask: (wanted) =>
      retried(async () => {
        const response = await send(wanted);
        const xml = await xmlOf(response);
        // A failure that comes after the status was sent is in the body alone.
        if (xml?.name === 'Error') throw new S3Refusal(500, text(child(xml, 'Code')));
        return { etag: String(response.headers.etag ?? ''), xml };
      }),
  };
}
