import { expect } from 'chai';
import { readEntries } from '../../src/formats/input.js';
import { InputError } from '../../src/lib/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../../src/lib/limits.js';
import type { Entry } from '../../src/model/changes.js';
import { fieldLine } from '../../src/model/marc-text.js';

export function* chunked(input: string | Uint8Array, size: number) {
  const bytes = Buffer.from(input);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** All the entries of an input, the lines of their fields, and its warnings as `LINE: message`. */
export async function read(
  input: string | Buffer | Iterable<Buffer>,
  limits: Partial<Limits> = {},
) {
  const bytes = typeof input === 'string' || Buffer.isBuffer(input) ? [Buffer.from(input)] : input;
  const [entries, warnings] = [[] as Entry[], [] as string[]];
  const warn = (message: string, line?: number) => warnings.push(`${line}: ${message}`);
  for await (const entry of readEntries(bytes, { limits: { ...DEFAULT_LIMITS, ...limits }, warn }))
    entries.push(entry);
  return {
    entries,
    warnings,
    fields: entries.map((entry) =>
      entry.record?.marc?.fields.map((field) => fieldLine(field).replace(/^(00.) {3}/, '$1 ')),
    ),
  };
}

/** The `InputError` that the reading ends with, as `LINE: message`. */
export async function refusal(reading: Promise<unknown>): Promise<string> {
  const error: unknown = await reading.then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).to.be.instanceOf(InputError);
  return `${(error as InputError).line}: ${(error as InputError).message}`;
}

/** One record of ISO 2709. In a field's text each character is a byte, and `$` starts a subfield. */
export function iso2709(coding: 'a' | ' ', ...fields: [tag: string, text: string][]): Buffer {
  const digits = (number: number, width: number) => String(number).padStart(width, '0');
  let [directory, data] = ['', ''];
  for (const [tag, text] of fields) {
    directory += tag + digits(text.length + 1, 4) + digits(data.length, 5);
    data += `${text.replace(/(?<!\x1b)\$(?=[a-z])/g, '\x1f')}\x1e`;
  }
  const base = 25 + directory.length;
  const leader = `${digits(base + data.length + 1, 5)}nam ${coding}22${digits(base, 5)} a 4500`;
  return Buffer.from(`${leader}${directory}\x1e${data}\x1d`, 'latin1');
}
