import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, InputError, messageOf } from '../lib/errors.js';
import type { Limits } from '../lib/limits.js';

/** Guards against gzip bombs. A real catalogue unpacks to about ten times its size. */
const HIGHEST_RATIO = 500;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export async function* gunzip(
  packed: AsyncIterable<Buffer>,
  { fileBytes, recordBytes }: Limits,
): AsyncGenerator<Buffer> {
  const unpacker = createGunzip({ chunkSize: 2 ** 16 });
  // The callback can ignore errors: a failure of either stream is thrown by the loop below.
  pipeline(Readable.from(packed, { objectMode: false }), unpacker, () => undefined);
  let size = 0;
  try {
    for await (const chunk of unpacker as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > fileBytes)
        throw new InputError(
          `the input unpacks to more than ${fileBytes} bytes (limits.fileBytes)`,
        );
      if (size > Math.max(recordBytes, HIGHEST_RATIO * (unpacker.bytesWritten + 2 ** 12)))
        throw new InputError(`the input unpacks to more than ${HIGHEST_RATIO} times its size`);
      yield chunk;
    }
  } catch (error) {
    if (codeOf(error) === 'Z_BUF_ERROR') throw new InputError('the gzip file is cut short');
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new InputError(`the gzip file is damaged: ${messageOf(error)}`);
  }
}
