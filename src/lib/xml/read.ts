import type { Bytes } from '../bytes.js';
import { InputError, type Warn } from '../errors.js';
import { DEFAULT_LIMITS } from '../limits.js';
import type { Select, XmlLimits } from './builder.js';
import { decodeXml, type DecodeOptions } from './decode.js';
import { detached } from './references.js';
import { Scanner } from './scanner.js';
import type { XmlElement } from './tree.js';
import type { Verbatim } from './verbatim.js';

export type { Select };

export interface ReadOptions extends DecodeOptions {
  limits?: XmlLimits;
  /** Tells of each verbatim element whether its characters were repaired. */
  findsRepairs?: boolean;
}

const MAX_WARNINGS = 1000;
/** Text with a `<` ahead of the XML declaration: PHP's notices in HTML, or mail or HTTP headers. */
const PREAMBLE = /^\s*(?:<br\b|<b>|[^<\s])(?:(?!<\/(?!b>))[^]){0,8192}?(?=<\?xml\s)/;

/** Drops a warning that repeats on the same line, and all warnings after `MAX_WARNINGS`. */
function throttled(warn: Warn | undefined): Warn {
  let said: Set<string> | undefined;
  return (message, line) => {
    said ??= new Set();
    const key = `${line} ${message}`;
    if (!warn || said.size > MAX_WARNINGS || said.has(key)) return;
    said.add(key);
    warn(said.size > MAX_WARNINGS ? 'further repairs are not listed' : detached(message), line);
  };
}

function withoutPreamble(start: string, warn: Warn): string {
  const preamble = PREAMBLE.exec(start)?.[0];
  if (!preamble?.includes('<')) return start;
  warn('text before the XML declaration was passed over', 1);
  return preamble.replace(/[^\n]/g, '') + start.slice(preamble.length);
}

/**
 * Streams the wanted elements of a document, and keeps nothing else. Throws an `InputError` with
 * the line when the document is empty, cut short or not XML.
 */
export async function* readElements(
  bytes: Bytes,
  select: Select,
  { limits = DEFAULT_LIMITS, lenient = false, ...options }: ReadOptions = {},
): AsyncGenerator<XmlElement> {
  const warn = throttled(options.warn);
  const repairs: number[] = [];
  const scanner = new Scanner(select, { warn, limits, lenient, repairs });
  let [isStart, removed] = [true, 0];
  const found: number[] = [];
  const onRepair = options.findsRepairs
    ? (place: number): void => void found.push(place)
    : undefined;
  for await (const decoded of decodeXml(bytes, { ...options, warn, lenient, onRepair })) {
    const text: string = isStart ? withoutPreamble(decoded, warn) : decoded;
    removed += decoded.length - text.length;
    for (const place of found.splice(0).sort((a, b) => a - b)) repairs.push(place - removed);
    for (const element of scanner.write(text, false)) yield element;
    isStart &&= text === '';
  }
  yield* scanner.write('', true);
}

/** The wanted elements of a verbatim element, which is read as leniently as a feed. */
export function readVerbatim(
  { text, line }: Pick<Verbatim, 'text' | 'line'>,
  select: Select,
  { limits = DEFAULT_LIMITS, warn }: Pick<ReadOptions, 'limits' | 'warn'> = {},
): XmlElement[] {
  const options = { warn: throttled(warn), limits, lenient: true, line };
  return [...new Scanner(select, options).write(text, true)];
}

/** Reads a whole document into memory, and returns its root. */
export async function readDocument(
  input: Bytes | string,
  options: ReadOptions = {},
): Promise<XmlElement> {
  const bytes = typeof input === 'string' ? [Buffer.from(input)] : input;
  let root: XmlElement | undefined;
  for await (const element of readElements(bytes, () => true, options)) root = element;
  if (!root) throw new InputError('the document is empty');
  return root;
}
