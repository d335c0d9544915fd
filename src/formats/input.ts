import { withHead, type Bytes } from '../lib/bytes.js';
import { InputError, type Warn } from '../lib/errors.js';
import type { Limits } from '../lib/limits.js';
import type { Entry } from '../model/changes.js';
import { gunzip, isGzip } from './gzip.js';
import { isIso2709, iso2709Entries } from './marc/read-iso2709.js';
import { xmlEntries } from './xml-input.js';

interface InputOptions {
  readonly limits: Limits;
  readonly warn: Warn;
}

const HEAD_BYTES = 512;

/** Kinds of file that are often uploaded by mistake, told by their first bytes read as Latin-1. */
const OTHER_KINDS: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04/, 'a ZIP archive'],
  [/^[^]{257}ustar/, 'a tar archive'],
  [/^BZh\d/, 'packed with bzip2'],
  [/^\xfd7zXZ/, 'packed with xz'],
  [/^\x28\xb5\x2f\xfd/, 'packed with zstd'],
  [/^\x1f\x8b/, 'packed with gzip twice'],
  [/^%PDF-/, 'a PDF file'],
  [/^(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"/, 'JSON'],
  [/^(\xef\xbb\xbf)?\s*=LDR /, 'MARC in the mnemonic text form'],
];

function unpackedEntries(
  head: Buffer,
  all: AsyncIterable<Buffer>,
  options: InputOptions,
): AsyncIterable<Entry> {
  if (isIso2709(head)) return iso2709Entries(all, options);
  const kind = OTHER_KINDS.find(([start]) => start.test(head.toString('latin1')))?.[1];
  if (kind)
    throw new InputError(
      `the input is ${kind}; Sheaf reads MARCXML, METS and ISO 2709, plain or in gzip`,
    );
  return xmlEntries(all, options);
}

/** Detects an input's format and yields its entries. A broken input throws an `InputError`. */
export function readEntries(bytes: Bytes, options: InputOptions): AsyncGenerator<Entry> {
  const read = (head: Buffer, all: AsyncIterable<Buffer>): AsyncIterable<Entry> =>
    unpackedEntries(head, all, options);
  return withHead(bytes, HEAD_BYTES, (head, all) =>
    isGzip(head) ? withHead(gunzip(all, options.limits), HEAD_BYTES, read) : read(head, all),
  );
}
