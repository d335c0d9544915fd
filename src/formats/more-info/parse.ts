import { InputError, messageOf } from '../../lib/errors.js';
import type { Limits } from '../../lib/limits.js';
import type { Json, MoreInfo } from '../../model/more-info.js';
import { readPickle } from './pickle.js';

const BASE64 = /^[\w+/-]+={0,2}$/;

/** Refuses integers that JavaScript would round, which would silently alter a long identifier. */
function checkIntegers(json: string): void {
  const outsideStrings = json.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  for (const [digits] of outsideStrings.matchAll(/(?<![\d.])\d{16,}(?![\d.eE])/g)) {
    if (String(Number(digits)) !== digits)
      throw new InputError(
        `MoreInfo holds the integer ${digits.slice(0, 40)}, which would be rounded; put it in quotes`,
      );
  }
}

function fromJson(text: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (error) {
    throw new InputError(`MoreInfo is not valid JSON: ${messageOf(error)}`);
  }
  checkIntegers(text);
  return value;
}

function decode(text: string): Json {
  if (/^[{[]/.test(text)) return fromJson(text);
  const packed = text.replace(/\s+/g, '');
  if (!BASE64.test(packed)) throw new InputError('MoreInfo is neither JSON nor base64');
  const bytes = Buffer.from(packed, 'base64');
  const unpacked = bytes.toString().trim();
  if (!unpacked.startsWith('{')) return readPickle(bytes);
  if (!Buffer.from(bytes.toString()).equals(bytes))
    throw new InputError('MoreInfo in base64 JSON is not UTF-8');
  return fromJson(unpacked);
}

function isObject(value: Json): value is Record<string, Json> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Bounds depth and expanded size: a small pickle can reuse one value often, or contain itself. */
function checkSize(root: Json, { nesting, recordBytes }: MoreInfoLimits): void {
  let size = 0;
  const visit = (value: Json, depth: number): void => {
    size += typeof value === 'string' ? value.length + 1 : 1;
    if (size > recordBytes)
      throw new InputError(`MoreInfo is larger than ${recordBytes} bytes (limits.recordBytes)`);
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new InputError('MoreInfo holds a number that is not finite');
    if (typeof value !== 'object' || value === null) return;
    if (depth > nesting)
      throw new InputError(`MoreInfo is nested deeper than ${nesting} (limits.nesting)`);
    if (isObject(value)) for (const key of Object.keys(value)) size += key.length;
    for (const inner of Object.values(value)) visit(inner, depth + 1);
  };
  visit(root, 1);
}

type MoreInfoLimits = Pick<Limits, 'nesting' | 'recordBytes'>;

/** MoreInfo from JSON, base64 JSON, or a base64 Python pickle of plain data. */
export function parseMoreInfo(text: string, limits: MoreInfoLimits): MoreInfo {
  const value = decode(text.trim());
  checkSize(value, limits);
  if (!isObject(value) || !Object.values(value).every(isObject))
    throw new InputError('MoreInfo must have the form {"namespace": {"key": value}}');
  // A round trip through JSON makes the value the same whether or not its upload is queued first.
  return JSON.parse(JSON.stringify(value)) as MoreInfo;
}
