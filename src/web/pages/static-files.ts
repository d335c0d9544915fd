import type { Context } from 'koa';
import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { packagePath } from '../../config/package.js';

export interface StaticFiles {
  /** A file's URL path. It changes with the content, so browsers may cache it for ever. */
  pathOf(name: string): string;
  send(ctx: Context, name: string): void;
}

/** Only the names listed here are served, so no request can reach another file. */
function locations(): Map<string, string> {
  const own = packagePath('assets', 'static');
  const katex = dirname(createRequire(import.meta.url).resolve('katex'));
  const fonts = readdirSync(join(katex, 'fonts')).map((name) => `fonts/${name}`);
  return new Map([
    ...readdirSync(own).map((name) => [name, join(own, name)] as const),
    ...['katex.min.css', ...fonts].map((name) => [name, join(katex, name)] as const),
  ]);
}

export function staticFiles(): StaticFiles {
  const paths = locations();
  const loaded = new Map<string, { bytes: Buffer; digest: string }>();
  const load = (name: string): { bytes: Buffer; digest: string } | undefined => {
    const path = paths.get(name);
    if (path && !loaded.has(name)) {
      const bytes = readFileSync(path);
      loaded.set(name, { bytes, digest: hash('sha1', bytes).slice(0, 10) });
    }
    return loaded.get(name);
  };
  return {
    pathOf: (name) => `/assets/${name}?v=${load(name)?.digest}`,
    send(ctx, name) {
      const { bytes, digest } = load(name) ?? ctx.throw(404, 'there is no such file');
      ctx.set({
        'cache-control': ctx.query.v === digest ? 'max-age=31536000, immutable' : 'max-age=86400',
        'x-content-type-options': 'nosniff',
      });
      ctx.type = extname(name);
      ctx.body = bytes;
    },
  };
}
