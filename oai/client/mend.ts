import { InputError, type Warn } from '../../src/lib/errors.js';
import { escapeAttribute, escapeText } from '../../src/lib/xml/escape.js';
import { readElements, type ReadOptions, type Select } from '../../src/lib/xml/read.js';
import { FAULT_ATTRIBUTE, looksDeleted } from './record.js';

// Servers paste stored text into their pages unchecked, so one broken record breaks the page on
// every try. The bytes are handled as Latin-1 here, which leaves any ASCII-based encoding intact.

const MAX_BYTES = 256 * 2 ** 20;

const MAX_KEPT_BYTES = 4 * 2 ** 20;

const ROOT_START = /<\?xml\s|<(?:[\w.-]{1,50}:)?OAI-PMH[\s>]/;
const ROOT_END = /<\/(?:[\w.-]{1,50}:)?OAI-PMH\s*>/g;
const RECORD_START = /<((?:[\w.-]{1,50}:)?)record(?:\s[^<>]*)?>\s*<\1header[\s>]/g;
const LIST_END =
  /<(?:[\w.-]{1,50}:)?resumptionToken[\s>/]|<\/(?:[\w.-]{1,50}:)?(?:ListRecords|GetRecord)\s*>/;

const isItem: Select = (_, ancestors) => ancestors.length === 2;

async function faultOf(document: string, options: ReadOptions): Promise<string | undefined> {
  try {
    const items = readElements([Buffer.from(document, 'latin1')], isItem, options);
    while (!(await items.next()).done);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message;
  }
}

/** Replaces a broken record: its header, the fault as an attribute, and its XML as plain text. */
function placeholder(record: string, fault: string): string {
  const field = (name: string): string =>
    `<${name}>${new RegExp(`[<:]${name}>([^<]*)</`).exec(record)?.[1] ?? ''}</${name}>`;
  const reason = escapeAttribute(fault.replace(/[^ -~]/g, '?'));
  const status = looksDeleted(record) ? ' status="deleted"' : '';
  const header = `<header${status}>${field('identifier')}${field('datestamp')}</header>`;
  // The placeholder must itself stay within the limit on a record's size.
  const text = escapeText(record.slice(0, MAX_KEPT_BYTES).trimEnd());
  return `<record ${FAULT_ATTRIBUTE}="${reason}">${header}<unreadable>${text}</unreadable></record>`;
}

async function replaceBrokenRecords(page: string, options: ReadOptions): Promise<string> {
  const starts = [...page.matchAll(RECORD_START)].map(({ index }) => index);
  const last = starts.at(-1);
  const tailAt = last === undefined ? -1 : page.slice(last).search(LIST_END);
  if (last === undefined || tailAt < 0) return page;
  const [head, tail] = [page.slice(0, starts[0]), page.slice(last + tailAt)];
  const records: string[] = [];
  for (const [at, start] of starts.entries()) {
    const record = page.slice(start, starts[at + 1] ?? last + tailAt);
    const fault = await faultOf(head + record + tail, options);
    // Replacing a record that contains the token would make this look like the last page.
    const isReplaceable = fault !== undefined && !record.includes('resumptionToken');
    records.push(isReplaceable ? placeholder(record, fault) : record);
  }
  return head + records.join('') + tail;
}

/**
 * Repairs a complete page that is not well-formed: drops text around the root, and replaces each
 * broken record with a placeholder. A page that was cut short is left as it is.
 */
export async function* mended(
  body: AsyncIterable<Buffer>,
  options: ReadOptions,
  warn: Warn,
): AsyncGenerator<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > MAX_BYTES)
      throw new InputError(`it is not well-formed, and too long to mend (over ${MAX_BYTES} bytes)`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString('latin1');
  const [start, end] = [text.search(ROOT_START), [...text.matchAll(ROOT_END)].at(-1)];
  if (start < 0 || !end) return yield* chunks;
  const page = text.slice(start, end.index + end[0].length);
  if (text.replace(/^\xef\xbb\xbf/, '').trim() !== page)
    warn('text outside the OAI-PMH element was dropped');
  yield Buffer.from(await replaceBrokenRecords(page, options), 'latin1');
}
