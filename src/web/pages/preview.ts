import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import type { Library } from '../../core/library.js';
import type { ObjectDisplay } from '../../model/plugins.js';
import { embeddable, fullImage, withoutIcons, type ShownFile } from './files.js';

type Preview =
  | { readonly kind: 'image' | 'audio' | 'video'; readonly path: string }
  | { readonly kind: 'text'; readonly text: string; readonly isCut: boolean }
  | { readonly kind: 'table'; readonly rows: string[][]; readonly isCut: boolean };

const READ_BYTES = 32 * 1024;
const MAX_ROWS = 100;
const MAX_COLUMNS = 40;

const PREVIEW_TYPES = {
  table: /^text\/(csv|tab-separated-values)$/,
  text: /^text\/|^application\/json$/,
  audio: /^audio\//,
  video: /^video\//,
};

function decode(bytes: Buffer): string {
  if (/^(fffe|feff)/.test(bytes.toString('hex', 0, 2))) return iconv.decode(bytes, 'utf-16');
  // The end may be cut inside a character.
  const fitsUtf8 = [0, 1, 2, 3].some(
    (cut) =>
      (cut === 0 || bytes.length === READ_BYTES) && isUtf8(bytes.subarray(0, bytes.length - cut)),
  );
  return iconv.decode(bytes, fitsUtf8 ? 'utf8' : 'windows-1252');
}

/** Cells between commas, semicolons or tabs, whichever the first line has most of. */
function readTable(text: string): string[][] {
  const body = text.replace(/^(?:(?:#[: ].*)?(?:\r\n?|\n))*/, '').trimEnd();
  const head = body.replace(/"[^"]*"/g, '').split(/[\r\n]/, 1)[0] ?? '';
  const [mark] = [',', ';', '\t'].sort((a, b) => head.split(b).length - head.split(a).length);
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${mark}\\r\\n]*))(${mark}|\\r\\n?|\\n|$)`, 'g');
  const rows: string[][] = [[]];
  for (const [, quoted, bare = '', end] of body.matchAll(cell)) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? bare);
    if (!end) break;
    if (end !== mark) rows.push([]);
  }
  return rows;
}

/** Previews the first unrestricted file whose media type suits `kind`. */
export async function previewOf(
  library: Library,
  kind: ObjectDisplay['preview'],
  files: readonly ShownFile[],
): Promise<Preview | undefined> {
  if (!kind) return undefined;
  const shown =
    kind === 'image' ? fullImage(files) : embeddable(withoutIcons(files), PREVIEW_TYPES[kind])[0];
  if (!shown || shown.file.size === 0) return undefined;
  if (kind !== 'text' && kind !== 'table') return { kind, path: shown.path };
  const { sha256, size } = shown.file;
  let start: string;
  try {
    const range = { start: 0, end: Math.min(size, READ_BYTES) - 1 };
    start = decode(await buffer(await library.files.open(sha256, range)));
  } catch (error) {
    // The description is still worth showing.
    library.log.error({ err: error, sha256 }, 'a file could not be read for its preview');
    return undefined;
  }
  const isCut = size > READ_BYTES;
  const text = isCut ? start.slice(0, start.lastIndexOf('\n') + 1) || start : start;
  if (kind === 'text') return { kind, text, isCut };
  const rows = readTable(text);
  return {
    kind,
    rows: rows.slice(0, MAX_ROWS + 1).map((row) => row.slice(0, MAX_COLUMNS)),
    isCut: isCut || rows.length > MAX_ROWS + 1 || rows.some((row) => row.length > MAX_COLUMNS),
  };
}
