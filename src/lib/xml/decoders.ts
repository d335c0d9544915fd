import iconv from 'iconv-lite';
import { isAscii, isUtf8 } from 'node:buffer';
import { isWestern, UTF_8 } from './encoding.js';

/** Decodes the next chunk. A last call without bytes flushes the decoder. */
type Decoder = (bytes?: Buffer) => string;

/** `before` is the text decoded ahead of the fault in this chunk, for working out its line. */
interface DecodingFaults {
  readonly warn: (message: string, before: string) => void;
  /** Warns when reading leniently, and throws otherwise. */
  readonly repair: (message: string, before: string) => void;
  /** Notes a character that may not be the one that was meant, by its place in the call's text. */
  readonly guess: (at: number) => void;
}

const NOTHING = Buffer.alloc(0);
/** This many bytes, from the first non-ASCII one, decide between UTF-8 and the named encoding. */
const EVIDENCE = 2 ** 16;

/** In bytes read as Latin-1: a valid sequence of UTF-8, or else one stray byte. */
const SEQUENCE_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}|([\x80-\xff])/g;

/** What UTF-8's accented letters, quotes and dashes look like when they are read as windows-1252. */
const MISREAD_UTF_8 = /Ã[¡-ª¬-º¼-¿Ÿ]|â€/;

/** The length without a trailing UTF-8 sequence that is incomplete. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    if (byte < 0xc0) continue;
    const length = byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    return length > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** Windows' quotes and dashes, in a document that calls itself Latin-1. */
const BEYOND_LATIN_1 = /[^\0-\xff]/g;

function guessed(text: string, characters: RegExp, faults: DecodingFaults): string {
  for (const { index } of text.matchAll(characters)) faults.guess(index);
  return text;
}

function withStrayBytes(bytes: Buffer, reason: string, faults: DecodingFaults): string {
  let [text, from] = ['', 0];
  for (const { 1: stray, index } of bytes.toString('latin1').matchAll(SEQUENCE_OR_STRAY)) {
    if (stray === undefined) continue;
    text += bytes.toString('utf8', from, index);
    const hex = bytes.toString('hex', index, index + 1).toUpperCase();
    if (from === 0) faults.repair(`the byte 0x${hex} is not UTF-8, ${reason}`, text);
    faults.guess(text.length);
    text += iconv.decode(bytes.subarray(index, (from = index + 1)), 'windows-1252');
  }
  return text + bytes.toString('utf8', from);
}

function utf8Decoder(reason: string, faults: DecodingFaults): Decoder {
  let pending: Buffer = NOTHING;
  return (next) => {
    const bytes =
      pending.length > 0 ? Buffer.concat([pending, next ?? NOTHING]) : (next ?? NOTHING);
    const whole = bytes.subarray(0, wholeLength(bytes));
    pending = Buffer.from(bytes.subarray(whole.length));
    // Half a character at the very end is no fault of the encoding: the document is cut short.
    if (!next) return pending.length > 0 ? '\ufffd' : '';
    return isUtf8(whole) ? whole.toString() : withStrayBytes(whole, reason, faults);
  };
}

function iconvDecoder(name: string, faults: DecodingFaults): Decoder {
  const western = isWestern(name);
  const decoder = iconv.getDecoder(western ? 'windows-1252' : name);
  const coversUnicode = /^(utf|gb18030)/i.test(name);
  return (bytes) => {
    const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
    const undecoded = coversUnicode ? -1 : text.indexOf('\ufffd');
    const misread = western ? text.search(MISREAD_UTF_8) : -1;
    if (undecoded >= 0)
      faults.repair(`a byte is not ${name}, the encoding that is named`, text.slice(0, undecoded));
    if (misread >= 0)
      faults.repair(`the document mixes ${name} with UTF-8`, text.slice(0, misread));
    if (undecoded >= 0) guessed(text, /\ufffd/g, faults);
    if (misread >= 0) guessed(text, new RegExp(MISREAD_UTF_8, 'g'), faults);
    return western && !name.includes('1252') ? guessed(text, BEYOND_LATIN_1, faults) : text;
  };
}

/** Many programs mislabel UTF-8. Text in other encodings is hardly ever valid UTF-8, so check. */
function namedOrUtf8Decoder(name: string, faults: DecodingFaults): Decoder {
  let pending: Buffer = NOTHING;
  let chosen: Decoder | undefined;
  const choose = (): Decoder => {
    const start = pending.findIndex((byte) => byte >= 0x80);
    const evidence = pending.subarray(start, start + EVIDENCE);
    const whole = evidence.subarray(0, wholeLength(evidence));
    if (start < 0 || !isUtf8(whole)) return iconvDecoder(name, faults);
    const before = pending.toString('latin1', 0, start);
    faults.warn(
      `the document is said to be ${name}, but it was read as UTF-8, which it is`,
      before,
    );
    const decode = utf8Decoder(`as the text before it is, though ${name} is named`, faults);
    return (bytes) => guessed(decode(bytes), /[^\0-\x7f]+/g, faults);
  };
  return (bytes) => {
    if (chosen) return chosen(bytes);
    if (bytes && pending.length === 0 && isAscii(bytes)) return bytes.toString('latin1');
    pending = Buffer.concat([pending, bytes ?? NOTHING]);
    if (bytes && pending.length < 2 * EVIDENCE) return '';
    chosen = choose();
    return bytes ? chosen(pending) : chosen(pending) + chosen();
  };
}

export function decoderFor(name: string, faults: DecodingFaults): Decoder {
  if (name === UTF_8)
    return utf8Decoder('the encoding of the document; declare another if it has one', faults);
  return /^UTF-(16|32)/.test(name) ? iconvDecoder(name, faults) : namedOrUtf8Decoder(name, faults);
}
