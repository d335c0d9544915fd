import type { Context } from 'koa';
import { isUtf8 } from 'node:buffer';

/**
 * A request's body. What the caller leaves unread is drained, so that an error reaches the client.
 */
export async function* requestBytes(ctx: Context): AsyncGenerator<Buffer> {
  try {
    yield* ctx.req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch {
    // The error's code, ECONNRESET, would otherwise be mistaken for a lost database.
    ctx.throw(400, 'the request broke off');
  } finally {
    ctx.req.resume();
  }
}

async function readWhole(ctx: Context, limit: number): Promise<Buffer> {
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
  return Buffer.concat(chunks);
}

/** The text of a request body that must be small. */
export async function readText(ctx: Context, limit = 64 * 1024): Promise<string> {
  return (await readWhole(ctx, limit)).toString();
}

/** For text that will be stored: bytes that are not UTF-8 are refused, never replaced. */
export async function readUtf8(ctx: Context, limit: number): Promise<string> {
  const bytes = await readWhole(ctx, limit);
  if (!isUtf8(bytes)) ctx.throw(400, 'the request body is not UTF-8');
  return new TextDecoder().decode(bytes);
}

/** Of a repeated parameter, the first value. */
export function queryValue(ctx: Context, name: string): string | undefined {
  return [ctx.query[name]].flat()[0];
}
