import { hash } from 'node:crypto';
import type { S3Config } from '../config/operations.js';
import { codeOf, messageOf, StorageError, UsageError } from '../lib/errors.js';
import { HttpClient, type HttpResponse } from '../lib/http/client.js';
import { Retries } from '../lib/http/retry.js';
import { readDocument } from '../lib/xml/read.js';
import { child, text, type XmlElement } from '../lib/xml/tree.js';

interface S3Request {
  readonly method: 'HEAD' | 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Empty for the bucket itself. */
  readonly key: string;
  readonly query?: Record<string, string>;
  readonly headers?: Record<string, string>;
  readonly body?: Buffer;
  /** The store refuses the request once this time is over by its clock. Only without a `body`. */
  readonly validity?: { readonly from: Date; readonly seconds: number };
}

/** Signed requests to one bucket. Transient failures are retried. */
export interface Bucket {
  /** The caller reads the body. */
  stream(request: S3Request): Promise<HttpResponse>;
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

const RETRY_POLICY = { retries: 3, backoffSeconds: 0.1, factor: 4 };
const TLS_FAULTS = /^(ERR_TLS|CERT_|UNABLE_TO|DEPTH_ZERO|SELF_SIGNED)/;

async function xmlOf({ body }: HttpResponse): Promise<XmlElement | undefined> {
  // While it joins a file's parts, S3 keeps the connection alive with blanks.
  return readDocument((await body.text()).trim()).catch(() => undefined);
}

async function retried<T>(attempt: () => Promise<T>): Promise<T> {
  for (const retries = new Retries(RETRY_POLICY); ;) {
    try {
      return await attempt();
    } catch (error) {
      const isRefusal = error instanceof S3Refusal;
      const isPermanent = isRefusal
        ? error.status < 500 && error.status !== 429 && error.reason !== 'RequestTimeout'
        : TLS_FAULTS.test(codeOf(error) ?? '');
      if (isPermanent || !(await retries.next())) throw isRefusal ? error : unreachable(error);
    }
  }
}

export function unreachable(error: unknown): StorageError {
  return new StorageError(`the S3 store is unreachable (${messageOf(error)})`);
}

export async function openBucket(config: S3Config, env: NodeJS.ProcessEnv): Promise<Bucket> {
  /** Keys come from the environment alone, never from a file or a metadata service. */
  function keyOf(key: 'accessKeyEnv' | 'secretKeyEnv'): string {
    const value = env[config[key]]?.trim();
    if (value && /^[!-~]+$/.test(value)) return value;
    const fault = value ? 'holds a character that a key cannot' : 'is not set';
    throw new UsageError(`files.s3.${key}: the environment variable ${config[key]} ${fault}`);
  }
  const keys = { accessKeyId: keyOf('accessKeyEnv'), secretAccessKey: keyOf('secretKeyEnv') };
  const { AwsV4Signer } = await import('aws4fetch').catch(() => {
    throw new UsageError('files.s3 needs the optional package aws4fetch: npm install aws4fetch');
  });
  const signing = { ...keys, service: 's3', region: config.region };
  const http = new HttpClient({ direct: true, silenceSeconds: 60 });

  async function send(wanted: S3Request): Promise<HttpResponse> {
    const { method, key, query, body, validity } = wanted;
    const url = new URL(key ? `${config.url}/${key}` : config.url);
    url.search = new URLSearchParams(query).toString();
    const headers = { ...wanted.headers };
    // Only a signature in the query can expire. One in the headers lets the store verify the body.
    if (validity) url.searchParams.set('X-Amz-Expires', String(validity.seconds));
    else headers['x-amz-content-sha256'] = hash('sha256', body ?? '');
    const datetime = validity?.from.toISOString().replace(/[:-]|\.\d+/g, '');
    const unsigned = { method, url: url.href, headers, datetime, signQuery: Boolean(validity) };
    const signed = await new AwsV4Signer({ ...signing, ...unsigned }).sign();
    const request = { method, body, headers: Object.fromEntries(signed.headers) };
    const response = await http.send(signed.url, request);
    if (response.status < 300) return response;
    throw new S3Refusal(response.status, text(child(await xmlOf(response), 'Code')));
  }

  return {
    stream: (wanted) => retried(() => send(wanted)),
    ask: (wanted) =>
      retried(async () => {
        const response = await send(wanted);
        const xml = await xmlOf(response);
        // S3 may fail after it has sent status 200, and then says so in the body.
        if (xml?.name === 'Error') throw new S3Refusal(500, text(child(xml, 'Code')));
        return { etag: response.header('etag') ?? '', xml };
      }),
  };
}
