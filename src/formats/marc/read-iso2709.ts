import { InputError } from '../../lib/errors.js';
import type { Entry } from '../../model/changes.js';
import { entryFromMarc, type EntryOptions } from './instructions.js';
import { marcFromIso2709 } from './iso2709-record.js';

const RECORD_END = 0x1d;
/** What editors, tapes and DOS leave between records: a BOM, line ends, blanks, NUL and Ctrl-Z. */
const PADDING = new Set([0xef, 0xbb, 0xbf, 0x0a, 0x0d, 0x20, 0x00, 0x1a]);

function unpadded(bytes: Buffer): Buffer {
  const start = bytes.findIndex((byte) => !PADDING.has(byte));
  return bytes.subarray(start < 0 ? bytes.length : start);
}

/** Whether an input starts with a leader and the first entry of a directory. */
export function isIso2709(head: Buffer): boolean {
  return /^\d{5}[^<\n]{7}\d{5}[^<\n]{7}(\w{3}\d{9}|\x1e)/.test(unpadded(head).toString('latin1'));
}

function entryOf(record: Buffer, position: number, options: EntryOptions): Entry {
  const about = (message: string): string => `record ${position}: ${message}`;
  try {
    const marc = marcFromIso2709(record, (message) => options.warn(about(message), position));
    return entryFromMarc(marc, { ...options, line: position });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const fault = { message: about(error.message), line: position };
    return { line: position, record: { marc: { fields: [] } }, operations: [], fault };
  }
}

/** Splits at record terminators, not by stated lengths, so a damaged record spoils no other. */
export async function* iso2709Entries(
  chunks: AsyncIterable<Buffer>,
  options: EntryOptions,
): AsyncGenerator<Entry> {
  const { recordBytes } = options.limits;
  const parts: Buffer[] = [];
  let [position, size] = [1, 0];
  const append = (part: Buffer): void => {
    parts.push(part);
    if ((size += part.length) <= recordBytes) return;
    const message = `record ${position} is larger than ${recordBytes} bytes (limits.recordBytes)`;
    throw new InputError(message, position);
  };
  for await (const chunk of chunks) {
    let start = 0;
    for (let end; (end = chunk.indexOf(RECORD_END, start)) >= 0; start = end + 1) {
      append(chunk.subarray(start, end + 1));
      const record = unpadded(Buffer.concat(parts.splice(0))).subarray(0, -1);
      if (record.length === 0) continue;
      size = 0;
      yield entryOf(record, position++, options);
    }
    append(chunk.subarray(start));
  }
  if (unpadded(Buffer.concat(parts)).length > 0)
    throw new InputError(`the input is cut short: record ${position} does not end`, position);
}
