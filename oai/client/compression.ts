import { pipeline, Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';

const OPTIONS = { chunkSize: 2 ** 16 };

/** Goes by the first bytes: proxies unpack but keep `Content-Encoding`, and file servers omit it. */
function unpackerFor(start: Buffer, encoding: string): Transform | undefined {
  if (start[0] === 0x1f && start[1] === 0x8b) return createGunzip(OPTIONS);
  if (/^(?:\xef\xbb\xbf)?\s*<[?!\w]/.test(start.toString('latin1', 0, 200))) return undefined;
  if (/\bbr\b/i.test(encoding)) return createBrotliDecompress(OPTIONS);
  if (!/deflate/i.test(encoding) || start.length < 2) return undefined;
  // IIS leaves out the zlib header.
  const hasHeader = start.readUInt8(0) % 16 === 8 && start.readUInt16BE(0) % 31 === 0;
  return hasHeader ? createInflate(OPTIONS) : createInflateRaw(OPTIONS);
}

export async function* unpacked(
  body: AsyncGenerator<Buffer, void>,
  encoding = '',
): AsyncGenerator<Buffer, void> {
  let start: Buffer = Buffer.alloc(0);
  while (start.length < 8) {
    const next = await body.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* whole(): AsyncGenerator<Buffer, void> {
    yield start;
    yield* body;
  }
  const unpacker = unpackerFor(start, encoding);
  if (!unpacker) return yield* whole();
  yield* pipeline(Readable.from(whole()), unpacker, () => {}) as AsyncIterable<Buffer>;
}
