import { createReadStream, createWriteStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { codeOf, InputError, messageOf } from '../lib/errors.js';
import { decodeLoosely } from './tex/encoding.js';

/** Maps each name in the archive to the path of its unpacked bytes. */
export type SourceFiles = ReadonlyMap<string, string>;

interface Source {
  /** What the archive is by its content, as a file's format. */
  readonly format: '.tar' | '.tar.gz' | '.tex' | '.tex.gz' | '.pdf' | '.ps';
  readonly files: SourceFiles;
}

const MAX_ENTRIES = 10_000;
const MAX_LINK_STEPS = 8;

/**
 * Unpacks into numbered files in `folder`. No name from the archive reaches the file system or a
 * command line, and links exist only in the map, so nothing can lead out of the folder.
 */
export async function unpack(archive: string, folder: string, maxBytes: number): Promise<Source> {
  const spend = allowance(maxBytes);
  try {
    const zipped = (await headOf(archive)).toString('hex', 0, 2) === '1f8b';
    const plain = zipped ? await gunzip(archive, join(folder, 'source'), spend) : archive;
    if (!zipped) spend((await stat(archive)).size);
    const head = (await headOf(plain)).toString('latin1');
    if (isTar(head)) {
      const files = await untar(plain, folder, allowance(maxBytes));
      return { format: zipped ? '.tar.gz' : '.tar', files };
    }
    if (head.startsWith('%PDF-')) return { format: '.pdf', files: new Map() };
    if (head.startsWith('%!PS')) return { format: '.ps', files: new Map() };
    if (head === '') throw new InputError('the source is empty');
    if (!(await isTex(plain))) throw new InputError('the source is neither tar, gzip, TeX nor PDF');
    return { format: zipped ? '.tex.gz' : '.tex', files: new Map([['main.tex', plain]]) };
  } catch (error) {
    const isOurFault = error instanceof Error && 'syscall' in error;
    if (codeOf(error) === 'ENOENT') throw new InputError('the source does not exist');
    if (codeOf(error) === 'EISDIR') throw new InputError('the source is a folder, not an archive');
    if (error instanceof InputError || isOurFault) throw error;
    throw new InputError(`the source archive is damaged: ${messageOf(error)}`);
  }
}

type Spend = (bytes: number) => void;

export function allowance(maxBytes: number): Spend {
  let spent = 0;
  return (bytes) => {
    if ((spent += bytes) <= maxBytes) return;
    throw new InputError(`it unpacks to more than ${maxBytes} bytes (limits.unpackedBytes)`);
  };
}

export async function headOf(path: string, length = 512): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

export async function gunzip(from: string, to: string, spend: Spend): Promise<string> {
  async function* counted(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      spend(chunk.length);
      yield chunk;
    }
  }
  await pipeline(createReadStream(from), createGunzip(), counted, createWriteStream(to));
  return to;
}

/**
 * Rejects a server's error page. Read as a paper without figures, it would detach the stored ones.
 */
async function isTex(path: string): Promise<boolean> {
  const head = (await headOf(path, 2 ** 16)).toString('latin1');
  const isBinary = /^(?!\xff\xfe|\xfe\xff).{0,511}[\0-\x08]/s.test(head);
  return !isBinary && !/^\s*</.test(head) && /[\\%]/.test(head);
}

/** Old tar files have no `ustar` mark, but all have octal numbers at these places. */
function isTar(head: string): boolean {
  return head.startsWith('ustar', 257) || /^[^]{99}\0[0-7 \0]{56}/.test(head);
}

async function untar(tar: string, folder: string, spend: Spend): Promise<SourceFiles> {
  const files = new Map<string, string>();
  const links = new Map<string, string>();
  // tar-stream's types omit the options that it documents.
  const entries = extract({ filenameEncoding: 'latin1', allowUnknownFormat: true } as object);
  const input = createReadStream(tar).on('error', (error) => entries.destroy(error));
  input.pipe(entries);
  let count = 0;
  try {
    for await (const entry of entries) {
      if (++count > MAX_ENTRIES) throw new InputError(`it has more than ${MAX_ENTRIES} entries`);
      const { type, size = 0, linkname } = entry.header;
      spend(size);
      const name = normalName(decodeName(entry.header.name));
      if (type === 'file' || type === 'contiguous-file') {
        const path = join(folder, String(count));
        await pipeline(entry, createWriteStream(path));
        files.set(name, path);
        continue;
      }
      if (linkname) {
        const base = type === 'symlink' ? posix.dirname(name) : '';
        links.set(name, normalName(posix.join(base, decodeName(linkname))));
      }
      entry.resume();
    }
  } finally {
    input.destroy();
  }
  for (const name of links.keys()) {
    let target = name;
    for (let step = 0; step < MAX_LINK_STEPS; step++) target = links.get(target) ?? target;
    const path = files.get(target);
    if (path) files.set(name, path);
  }
  return files;
}

/** Names are read byte for byte, except those in PAX headers, which come decoded. */
function decodeName(name: string): string {
  return /[^\0-\xff]/.test(name) ? name : decodeLoosely(Buffer.from(name, 'latin1'));
}

/** A path from the archive's top, which `..` cannot climb above. */
export function normalName(name: string): string {
  return posix.normalize(`/${name}`).slice(1).normalize('NFC');
}
