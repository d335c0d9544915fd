import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../../lib/errors.js';
import { dropForbidden } from '../../lib/xml/escape.js';
import type { MarcField, MarcRecord, Subfield } from '../../model/marc.js';
import { decodeMarc8 } from './marc8.js';

const [ESCAPE, FIELD_END, SUBFIELD_START] = [0x1b, 0x1e, 0x1f];
const [LEADER_LENGTH, ENTRY_LENGTH] = [24, 12];

type Remark = (message: string) => void;
type Decode = (bytes: Buffer) => string;
type RawField = readonly [tag: string, bytes: Buffer];

function split(bytes: Buffer, separator: number): Buffer[] {
  const parts: Buffer[] = [];
  let start = 0;
  for (let end; (end = bytes.indexOf(separator, start)) >= 0; start = end + 1)
    parts.push(bytes.subarray(start, end));
  return [...parts, bytes.subarray(start)];
}

function listedField(entry: string, data: Buffer): Buffer | undefined {
  if (!/^...\d{9}$/s.test(entry)) return undefined;
  const [length, start] = [Number(entry.slice(3, 7)), Number(entry.slice(7))];
  const startsRight = start === 0 || data[start - 1] === FIELD_END;
  const endsRight = length > 0 && data.indexOf(FIELD_END, start) === start + length - 1;
  return startsRight && endsRight ? data.subarray(start, start + length - 1) : undefined;
}

/**
 * Some exporters write a wrong directory: they count characters instead of bytes, or overflow its
 * digits. Such a record is split at its field terminators instead.
 */
function rawFields(record: Buffer, warn: Remark): RawField[] {
  const end = record.indexOf(FIELD_END, LEADER_LENGTH);
  if (end < 0 || (end - LEADER_LENGTH) % ENTRY_LENGTH !== 0)
    throw new InputError('its directory is damaged');
  const entries = record.toString('latin1', LEADER_LENGTH, end).match(/.{12}/gs) ?? [];
  const data = record.subarray(end + 1);
  const found = split(data, FIELD_END);
  if (found.at(-1)?.length === 0) found.pop();
  if (found.length !== entries.length)
    throw new InputError(
      `its directory lists ${entries.length} fields, but it has ${found.length}`,
    );
  const listed = entries.flatMap((entry) => listedField(entry, data) ?? []);
  const isRight = new Set(listed.map(({ byteOffset }) => byteOffset)).size === entries.length;
  if (!isRight) warn('its directory has wrong positions, so the fields were read in their order');
  return (isRight ? listed : found).map((bytes, at) => [entries[at]?.slice(0, 3) ?? '', bytes]);
}

/** Position 9 of the leader is often wrong. MARC-8 is hardly ever valid UTF-8, so the bytes decide. */
function decoderOf(record: Buffer, warn: Remark): Decode {
  const saysUtf8 = record.toString('latin1', 9, 10) === 'a';
  if (!isUtf8(record)) {
    if (saysUtf8) throw new InputError('its leader says UTF-8, but its bytes are not UTF-8');
    return decodeMarc8;
  }
  if (!saysUtf8 && !isAscii(record))
    warn('its leader says MARC-8, but it was read as UTF-8, which it is');
  else if (!saysUtf8 && record.includes(ESCAPE)) return decodeMarc8;
  return (bytes) => bytes.toString();
}

function fieldOf([tag, bytes]: RawField, decode: Decode, warn: Remark): MarcField {
  const [head = bytes, ...parts] = split(bytes, SUBFIELD_START);
  if (tag.startsWith('00') && parts.length === 0) return { tag, value: decode(bytes) };
  const start = decode(head);
  if (parts.length === 0 && start.length > 2 && !/^\d+$/.test(tag)) return { tag, value: start };
  const subfields = parts
    .filter((part) => part.length > 0)
    .map((part): Subfield => {
      const text = decode(part);
      const [code = ''] = text;
      return [code, text.slice(code.length)];
    });
  if (start.slice(2).trim()) {
    warn(`the text before the first subfield of ${tag} became $a`);
    subfields.unshift(['a', start.slice(2)]);
  }
  return { tag, ind1: start[0] ?? ' ', ind2: start[1] ?? ' ', subfields };
}

/** Reads one ISO 2709 record, given without its terminator, or throws an `InputError`. */
export function marcFromIso2709(record: Buffer, warn: Remark): MarcRecord {
  const raw = rawFields(record, warn);
  const decode = decoderOf(record, warn);
  const fields = raw.map((field) => {
    const clean = (bytes: Buffer): string => {
      const text = decode(bytes);
      const kept = dropForbidden(text);
      if (kept !== text) warn(`control characters were dropped from field ${field[0]}`);
      return kept;
    };
    try {
      return fieldOf(field, clean, warn);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`field ${field[0]} is neither UTF-8 nor MARC-8: ${error.message}`);
    }
  });
  const leader = record.toString('latin1', 0, LEADER_LENGTH);
  return { leader: `${leader.slice(0, 9)}a${leader.slice(10)}`, fields };
}
