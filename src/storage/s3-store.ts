import { open, readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { S3Config } from '../config/operations.js';
import { StorageError } from '../lib/errors.js';
import { escapeText } from '../lib/xml/escape.js';
import { child, children, text } from '../lib/xml/tree.js';
import { isSha256, LostBytesError, type FileStore } from './file-store.js';
import { openBucket, S3Refusal, unreachable, type Bucket } from './s3-bucket.js';

const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;

/** An upload of the same bytes may wait this long. Up to a second is lost to the store's rounding. */
const DELETE_VALID_SECONDS = 4;
const DELETE_ATTEMPTS = 3;

const NOT_S3 = 'files.s3.url did not answer as an S3 bucket does; it must include the bucket';

/** One part is in memory at a time. The object appears only when all are there. */
async function putInParts(bucket: Bucket, key: string, path: string, size: number): Promise<void> {
  const started = await bucket.ask({ method: 'POST', key, query: { uploads: '' } });
  const uploadId = text(child(started.xml, 'UploadId'));
  if (!uploadId) throw new StorageError(NOT_S3);
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS)));
    const parts: string[] = [];
    for (let offset = 0; offset < size; offset += buffer.length) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, offset);
      if (bytesRead !== Math.min(buffer.length, size - offset))
        throw new StorageError(`${path} was not read in full`);
      const partNumber = String(parts.length + 1);
      const body = buffer.subarray(0, bytesRead);
      const query = { partNumber, uploadId };
      const { etag } = await bucket.ask({ method: 'PUT', key, query, body });
      parts.push(
        `<Part><PartNumber>${partNumber}</PartNumber><ETag>${escapeText(etag)}</ETag></Part>`,
      );
    }
    const body = Buffer.from(
      `<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`,
    );
    const headers = { 'content-type': 'application/xml' };
    const { xml } = await bucket.ask({ method: 'POST', key, query: { uploadId }, headers, body });
    if (!xml) throw new StorageError('the S3 store did not confirm that it has the whole file');
  } catch (error) {
    await bucket.ask({ method: 'DELETE', key, query: { uploadId } }).catch(() => {});
    throw error;
  } finally {
    await file.close();
  }
}

/** The time by the store's clock, or `undefined` when it has no such key. */
async function storeTimeIfExists(bucket: Bucket, key: string): Promise<Date | undefined> {
  try {
    const { header, body } = await bucket.stream({ method: 'HEAD', key });
    await body.dump();
    return new Date(Date.parse(header('date') ?? '') || Date.now());
  } catch (error) {
    if (error instanceof S3Refusal && error.status === 404) return undefined;
    throw error;
  }
}

/**
 * The delete is dated before `isUnwanted` is asked, and soon expires. So a process that is paused
 * in between cannot delete a copy that an upload has stored meanwhile.
 */
async function removeIf(
  bucket: Bucket,
  key: string,
  isUnwanted: () => Promise<boolean>,
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const from = await storeTimeIfExists(bucket, key);
    if (!from || !(await isUnwanted())) return;
    const validity = { from, seconds: DELETE_VALID_SECONDS };
    try {
      await bucket.ask({ method: 'DELETE', key, validity });
      return;
    } catch (error) {
      const mayHaveExpired = error instanceof S3Refusal && error.status === 403;
      if (!mayHaveExpired || attempt === DELETE_ATTEMPTS) throw error;
    }
  }
}

/** Turns a connection that breaks in mid-file into a `StorageError`, so that the work is retried. */
function withStorageErrors(body: Readable): Readable {
  const bytes: Readable = new Readable({
    read: () => void body.resume(),
    destroy: (error, done) => (body.destroy(), done(error)),
  });
  body
    .on('data', (chunk) => bytes.push(chunk) || body.pause())
    .on('end', () => bytes.push(null))
    .on('error', (error) => bytes.destroy(unreachable(error)));
  // Without a listener, a failure before the caller starts to read would end the process.
  return bytes.on('error', () => {});
}

/** Keeps each file as `PREFIX/ab/abcdef…`: the layout of a folder, so either can be copied to the other. */
export async function s3Store(config: S3Config, env: NodeJS.ProcessEnv): Promise<FileStore> {
  const bucket = await openBucket(config, env);
  const keyOf = (sha256: string): string => `${config.prefix}${sha256.slice(0, 2)}/${sha256}`;
  return {
    async put(path, { sha256, size }) {
      const key = keyOf(sha256);
      if (size > PART_BYTES) return putInParts(bucket, key, path, size);
      const { etag } = await bucket.ask({ method: 'PUT', key, body: await readFile(path) });
      if (!etag) throw new StorageError(NOT_S3);
    },
    async open(sha256, { start, end } = { start: 0 }) {
      const isPart = start > 0 || end !== undefined;
      const headers = isPart ? { range: `bytes=${start}-${end ?? ''}` } : undefined;
      const key = keyOf(sha256);
      try {
        const { status, body } = await bucket.stream({ method: 'GET', key, headers });
        if (!isPart || status === 206) return withStorageErrors(body);
        await body.dump();
        throw new StorageError('the S3 store does not serve ranges of a file');
      } catch (error) {
        if (!(error instanceof S3Refusal)) throw error;
        if (error.status === 416) return Readable.from([]);
        throw error.reason === 'NoSuchKey' ? new LostBytesError(sha256) : error;
      }
    },
    remove: (sha256, isUnwanted) => removeIf(bucket, keyOf(sha256), isUnwanted),
    removalMs: (DELETE_VALID_SECONDS + 1) * 1000,
    async *list() {
      for (let marker: string | undefined = ''; marker !== undefined;) {
        const query: Record<string, string> = { prefix: config.prefix, ...(marker && { marker }) };
        const { xml } = await bucket.ask({ method: 'GET', key: '', query });
        if (xml?.name !== 'ListBucketResult') throw new StorageError(NOT_S3);
        const keys = children(xml, 'Contents').map((entry) => text(child(entry, 'Key')) ?? '');
        // Others may use the bucket too, also below this prefix.
        for (const key of keys) {
          const name = key.slice(-64);
          if (isSha256(name) && key === keyOf(name)) yield name;
        }
        marker = text(child(xml, 'IsTruncated')) === 'true' ? keys.at(-1) : undefined;
      }
    },
  };
}
