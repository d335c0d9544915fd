import { isUtf8 } from 'node:buffer';
import { InputError } from '../../lib/errors.js';

// How pickles spell strings.

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** Python 2's `str` is bytes, and Invenio keeps UTF-8 in it. */
export function utf8Text(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new InputError('the MoreInfo pickle holds text that is not UTF-8');
  return bytes.toString();
}

/** A `str` as Python 2's `repr` writes it. */
export function quotedText(line: string): string {
  const inside = /^(['"])(.*)\1$/s.exec(line)?.[2];
  if (inside === undefined) throw new InputError('the MoreInfo pickle has an unquoted string');
  const bytes = inside.replace(
    /\\(?:x([\da-fA-F]{2})|([0-7]{1,3})|(.))/gs,
    (whole, hex?: string, octal?: string, letter?: string) =>
      letter === undefined
        ? String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8))
        : (ESCAPES[letter] ?? whole),
  );
  return utf8Text(Buffer.from(bytes, 'latin1'));
}

/** Python's `raw-unicode-escape`: Latin-1, with `\u` and `\U` for the rest. */
export function escapedText(line: string): string {
  return line.replace(/\\(?:u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})/g, (escape) =>
    String.fromCodePoint(parseInt(escape.slice(2), 16)),
  );
}
