import iconv from 'iconv-lite';
import { InputError, type Warn } from '../errors.js';

export const UTF_8 = 'UTF-8';

const DECLARED = /<\?xml\s[^<>]*?encoding\s*=\s*["']\s*([^"'<>]{1,40}?)\s*["']/i;

/** Encodings by their first bytes in hex: a byte-order mark, or zeros around an ASCII character. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^efbbbf/, UTF_8],
  [/^(fffe|(?!00)..00)0000/, 'UTF-32LE'],
  [/^0000(feff|00(?!00))/, 'UTF-32BE'],
  [/^(fffe|(?!00)..00..00)/, 'UTF-16LE'],
  [/^(feff|00(?!00)..00)/, 'UTF-16BE'],
];

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

function family(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^a-z\d]|[bl]e$/g, '')
    .replace(/^(iso10646)?ucs2$|^unicode$/, 'utf16')
    .replace(/^(iso10646)?ucs4$/, 'utf32');
}

/** Text labelled Latin-1 is nearly always windows-1252, which adds quotes and dashes to it. */
export function isWestern(name: string): boolean {
  return /^(iso88591|latin1|l1|(windows|cp)1252)$/.test(family(name));
}

function isAsciiCompatible(name: string): boolean {
  const sample = '<?xml a="1"?>';
  return iconv.encodingExists(name) && iconv.decode(Buffer.from(sample), name) === sample;
}

/** The encoding shown by the first bytes, or else by the XML declaration, or else by `charset`. */
export function encodingOf(head: Buffer, charset: string | undefined, warn: Warn): string {
  if (head.toString('hex', 0, 4) === '4c6fa794')
    throw new InputError('the encoding EBCDIC is not supported; convert the input to UTF-8', 1);
  const marked = markedEncoding(head);
  const declared = DECLARED.exec(iconv.decode(head, marked ?? 'latin1'))?.[1];
  const named = declared ?? (charset && isAsciiCompatible(charset) ? charset : UTF_8);
  if (marked === undefined && isAsciiCompatible(named))
    return family(named) === 'utf8' ? UTF_8 : named;
  if (marked === undefined && !/^utf(16|32)$/.test(family(named)))
    throw new InputError(`the encoding ${named} is not supported; convert the input to UTF-8`, 1);
  const actual = marked ?? UTF_8;
  if (declared !== undefined && family(declared) !== family(actual))
    warn(`the document says that it is ${declared}, but it was read as ${actual}, which it is`, 1);
  return actual;
}
