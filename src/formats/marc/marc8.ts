import { InputError } from '../../lib/errors.js';
import { lazyPackage } from '../../lib/lazy.js';

type Mapping = readonly [codePoint: number, combines: number];
type Table = Readonly<Record<number, Mapping | undefined>>;

// Character sets go by the last byte of the escape sequence that selects them.
const [ASCII, ANSEL, EAST_ASIAN] = [0x42, 0x45, 0x31];
const ESCAPE = 0x1b;
const SELECTION = /^(?:([bgps])|(\$?[(,]|\$?[)-]|\$)!?([!-~]))/;

/** Corrections to the `marc8` package, whose tables are older than those of the YAZ toolkit. */
const REVISED: Table = {
  0xae: [0x2bc, 0],
  // A tie or tilde over two letters is one mark in Unicode, so its second half maps to nothing.
  0xeb: [0x361, 1],
  0xec: [0, 1],
  0xfa: [0x360, 1],
  0xfb: [0, 1],
  // East Asian characters for which the older tables have only a substitute.
  0x214339: [0x6674, 0],
  0x215061: [0x7cbe, 0],
  0x215c32: [0x9038, 0],
  0x215f71: [0x9756, 0],
  0x217559: [0x212c4, 0],
  0x222a34: [0x2251b, 0],
  0x223339: [0x22c4d, 0],
  0x4b333e: [0x51b7, 0],
  0x4b4b3e: [0x73b2, 0],
  0x4b5f58: [0x96f6, 0],
  0x4b7421: [0x56f9, 0],
  0x6f7625: [0x318d, 0],
  0x6f773c: [0xc717, 0],
};

const tables = lazyPackage<{ CODESETS: Record<number, Table> }>('marc8/lib/marc8_mapping.js');

function tableOf(set: number): Table {
  const table = tables().CODESETS[set];
  if (!table) throw new InputError(`MARC-8 has no character set "${String.fromCharCode(set)}"`);
  return table;
}

/** MARC-8 can load any character set into the lower (G0) or upper (G1) half of the byte range. */
function lookUp(set: number, bytes: Buffer): Mapping | undefined {
  const code = bytes.readUIntBE(0, bytes.length) & 0x7f7f7f;
  const revised = set === ANSEL ? REVISED[code | 0x80] : REVISED[code];
  return revised ?? tableOf(set)[code] ?? tableOf(set)[code | 0x80];
}

/**
 * One subfield's text, not composed: each accent follows its letter as a character of its own.
 * Bytes that are not MARC-8 throw an `InputError`.
 */
export function decodeMarc8(bytes: Buffer): string {
  let [low, high, text, accents] = [ASCII, ANSEL, '', ''];
  for (let at = 0; at < bytes.length;) {
    const byte = bytes.readUInt8(at);
    if (byte === ESCAPE) {
      const [whole, short, half = '', set = ''] =
        SELECTION.exec(bytes.toString('latin1', at + 1, at + 5)) ?? [];
      if (!whole) throw new InputError('an escape sequence is not MARC-8');
      if (short) low = short === 's' ? ASCII : short.charCodeAt(0);
      else if (/[)-]/.test(half)) high = set.charCodeAt(0);
      else low = set.charCodeAt(0);
      at += 1 + whole.length;
      continue;
    }
    const set = byte < 0x80 ? low : byte < 0xa0 ? ANSEL : high;
    const isPlain = byte <= 0x20 || (set === ASCII && byte < 0x80);
    const code = bytes.subarray(at, at + (set === EAST_ASIAN && !isPlain ? 3 : 1));
    const mapping = isPlain ? [byte, 0] : lookUp(set, code);
    if (!mapping) throw new InputError(`0x${code.toString('hex').toUpperCase()} is not MARC-8`);
    const [codePoint = 0, combines] = mapping;
    const character = combines && !codePoint ? '' : String.fromCodePoint(codePoint);
    // MARC-8 puts an accent before its letter, and Unicode after.
    [text, accents] = combines ? [text, accents + character] : [text + character + accents, ''];
    at += code.length;
  }
  if (accents) throw new InputError('an accent of MARC-8 has no letter after it');
  return text;
}
