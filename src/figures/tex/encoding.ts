import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const INPUTENC =
  /^[^%\n]{0,200}?\\(?:usepackage\s*\[([\w, -]{1,80})\]\s*\{inputenc\}|inputencoding\s*\{([\w-]{1,20})\})/m;

/** Where inputenc's name for an encoding is not iconv's, or is used for its Windows superset. */
const ENCODINGS = new Map([
  ['latin1', 'windows-1252'],
  ['ansinew', 'windows-1252'],
  ['applemac', 'macintosh'],
  ['macce', 'maccenteuro'],
]);

/** The legacy encoding that a document declares with inputenc. */
export function declaredEncoding(tex: string): string | undefined {
  const [, options, single] = INPUTENC.exec(tex) ?? [];
  const name = (options ?? single)?.split(',').at(-1)?.trim() ?? '';
  const encoding = ENCODINGS.get(name) ?? name;
  return !/^(utf|ascii)/.test(encoding) && iconv.encodingExists(encoding) ? encoding : undefined;
}

/** Bytes that are valid UTF-8 are hardly ever anything else, whatever the file declares. */
export function decodeLoosely(bytes: Buffer, legacy = 'windows-1252'): string {
  if (/^(fffe|feff)/.test(bytes.toString('hex', 0, 2))) return iconv.decode(bytes, 'utf-16');
  return iconv.decode(bytes, isUtf8(bytes) ? 'utf8' : legacy);
}
