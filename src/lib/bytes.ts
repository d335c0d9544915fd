export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A bigger chunk's text would go to V8's large-object space, where allocation is slow. */
const CHUNK = 2 ** 15;

async function* inChunks(bytes: Bytes): AsyncGenerator<Buffer> {
  for await (const { buffer, byteOffset, length } of bytes) {
    for (let at = 0; at < length; at += CHUNK)
      yield Buffer.from(buffer, byteOffset + at, Math.min(CHUNK, length - at));
  }
}

/**
 * Calls `read` with the first `length` bytes, and with all the bytes in chunks of at most 32 KiB.
 * Closes the source however the reading ends.
 */
export async function* withHead<T>(
  bytes: Bytes,
  length: number,
  read: (head: Buffer, all: AsyncIterable<Buffer>) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const rest = inChunks(bytes);
  try {
    let start = Buffer.alloc(0);
    while (start.length < length) {
      const next = await rest.next();
      if (next.done) break;
      start = Buffer.concat([start, next.value]);
    }
    const all = async function* (): AsyncGenerator<Buffer> {
      yield start;
      yield* rest;
    };
    yield* read(start.subarray(0, length), all());
  } finally {
    await rest.return(undefined);
  }
}
