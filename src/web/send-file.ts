import type { Context } from 'koa';
import { mediaType } from '../formats/media-types.js';
import type { StoredFile } from '../model/graph.js';
import type { ByteRange, FileStore } from '../storage/file-store.js';

/** A file that is opened as a page gets an origin of its own, runs no script and loads nothing. */
const SANDBOXED =
  "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

/** Browsers show these with a viewer of their own, which some refuse to start in a sandbox. */
const VIEWED = /^(application\/pdf$|audio\/|video\/)/;
const SHOWN = /^(image\/|text\/plain$|application\/json$)/;

/** Sent as plain text, or a script or link element could load them as Sheaf's own code. */
const ACTIVE = /(java|ecma)script|^text\/css$|^application\/(wasm|node)$/;

/** RFC 6266: a name in safe ASCII for old clients, and the true one percent-encoded. */
function disposition(type: string, name: string): string {
  const flat = name.toWellFormed().replace(/[\0-\x1f\x7f/\\]/g, '_');
  const plain = flat.replace(/[^\x20-\x7e]|["%;]/g, '_');
  const encoded = encodeURIComponent(flat).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const kind = VIEWED.test(type) || SHOWN.test(type) ? 'inline' : 'attachment';
  return `${kind}; filename="${plain}"${plain === flat ? '' : `; filename*=UTF-8''${encoded}`}`;
}

/** For text that a source wrote. XML can hold XHTML, SVG or XSLT, which must not run as Sheaf's page. */
export function markAsForeign(ctx: Context, type: string, name: string): void {
  ctx.set({
    'content-type': `${type}; charset=utf-8`,
    'content-disposition': disposition(type, name),
    'content-security-policy': SANDBOXED,
    'x-content-type-options': 'nosniff',
  });
}

/** The one range that is asked for. Several, or a malformed one, get the whole file (RFC 9110). */
function wantedRange(ctx: Context, size: number, etag: string): Required<ByteRange> | undefined {
  const [, first = '', last = ''] = /^bytes=\s*(\d*)-(\d*)$/i.exec(ctx.get('range')) ?? [];
  const isBackwards = first !== '' && last !== '' && Number(last) < Number(first);
  if (ctx.method !== 'GET' || first + last === '' || isBackwards) return undefined;
  if (![etag, ''].includes(ctx.get('if-range'))) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  if (start >= size) {
    ctx.throw(416, `the file has ${size} bytes`, {
      headers: { 'content-range': `bytes */${size}` },
    });
  }
  return { start, end: first && last ? Math.min(Number(last), size - 1) : size - 1 };
}

function listsEtag(header: string, ...tags: string[]): boolean {
  return header.split(',').some((tag) => ['*', ...tags].includes(tag.trim()));
}

/** Streams stored bytes, whole or in part, in a way that keeps them from acting as Sheaf's pages. */
export async function sendFile(
  store: FileStore,
  ctx: Context,
  name: string,
  { sha256, size, format }: Pick<StoredFile, 'sha256' | 'size' | 'format'>,
): Promise<void> {
  const etag = `"${sha256}"`;
  if (ctx.get('if-match') && !listsEtag(ctx.get('if-match'), etag))
    ctx.throw(412, 'the file has changed');
  const type = ACTIVE.test(mediaType(format)) ? 'text/plain' : mediaType(format);
  ctx.set({
    etag,
    'accept-ranges': 'bytes',
    'x-content-type-options': 'nosniff',
    ...(!VIEWED.test(type) && { 'content-security-policy': SANDBOXED }),
  });
  if (listsEtag(ctx.get('if-none-match'), etag, `W/${etag}`)) {
    ctx.status = 304;
    return;
  }
  const range = wantedRange(ctx, size, etag);
  if (ctx.method !== 'HEAD') ctx.body = await store.open(sha256, range);
  ctx.status = range ? 206 : 200;
  ctx.length = range ? range.end - range.start + 1 : size;
  ctx.set({
    // Plain text cannot declare its own encoding. XML and the rest can, so they get no charset.
    'content-type': type === 'text/plain' ? `${type}; charset=utf-8` : type,
    'content-disposition': disposition(type, name),
    ...(range && { 'content-range': `bytes ${range.start}-${range.end}/${size}` }),
  });
}
