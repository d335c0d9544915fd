import type { Context } from 'koa';

/** A request's body. What the caller leaves unread is dropped, so that a refusal reaches the client. */
export async function* requestBytes(ctx: Context): AsyncGenerator<Buffer> {
  try {
    yield* ctx.req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch {
    // Its code, ECONNRESET, would otherwise be taken for a lost database.
    ctx.throw(400, 'the request broke off');
  } finally {
    ctx.req.resume();
  }
}

/** The text of a request body that must be small. */
export async function readText(ctx: Context, limit = 64 * 1024): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of requestBytes(ctx)) {
    size += chunk.length;
    if (size > limit)
      ctx.throw(413, `the request body is larger than ${limit} bytes`, {
        headers: { connection: 'close' },
      });
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** A query parameter that is given once, or the first of several. */
export function queryValue(ctx: Context, name: string): string | undefined {
  return [ctx.query[name]].flat()[0];
}
