import type { Context } from 'koa';

/** The text of a request body that must be small. */
export async function readText(ctx: Context, limit = 64 * 1024): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of ctx.req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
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
