import type { Bytes } from '../lib/bytes.js';
import { InputError } from '../lib/errors.js';
import { excerpt } from '../lib/xml/faults.js';
import { readElements, type Select } from '../lib/xml/read.js';
import { child, children, text, type XmlElement } from '../lib/xml/tree.js';
import type { Entry } from '../model/changes.js';
import { entryFromMarc, type EntryOptions } from './marc/instructions.js';
import { fieldLines, isMarcPart, marcFromXml } from './marc/read-marcxml.js';
import { holdingsWarning, isHoldings, refuseOtherFormat } from './marc/record-kinds.js';
import { metsEntries } from './mets/read.js';

// Finds MARCXML records and METS documents under any wrapper, a saved OAI-PMH response among them.

const HARVEST_HINT = 'sheaf harvest converts other formats';

/** What is counted over a whole input. */
interface Tally {
  metsDocuments: number;
  holdings: number;
  firstHoldingsLine?: number;
}

function isPayload({ name }: XmlElement): boolean {
  return name === 'record' || name === 'mets';
}

function payloadsIn(wrapper: XmlElement | undefined): XmlElement[] {
  return children(wrapper).flatMap((inner) => (isPayload(inner) ? inner : payloadsIn(inner)));
}

function described({ name, namespace }: XmlElement): string {
  return `<${excerpt(name)}>${namespace && ` (${excerpt(namespace)})`}`;
}

/** The MARCXML or METS inside a `record` of OAI-PMH or SRU. */
function unwrap(record: XmlElement, { warn }: EntryOptions): XmlElement[] {
  const header = child(record, 'header');
  const name = excerpt(text(child(header, 'identifier')) ?? 'a record');
  if (header?.attributes.status === 'deleted') {
    warn(
      `${name} is deleted at its source and was passed over; sheaf harvest applies deletions`,
      record.line,
    );
    return [];
  }
  const wrapper = header ? child(record, 'metadata') : record;
  const payloads = payloadsIn(wrapper);
  if (payloads.length > 0) return payloads;
  const [other] = children(wrapper);
  if (other) {
    const message = `${name} holds ${described(other)}, not MARCXML or METS; ${HARVEST_HINT}`;
    throw new InputError(message, other.line);
  }
  warn(`${name} has no metadata and was passed over`, record.line);
  return [];
}

function isMarc({ children: nodes }: XmlElement): boolean {
  return (
    nodes.some((node) => typeof node !== 'string' && isMarcPart(node)) ||
    nodes.every((node) => typeof node === 'string')
  );
}

function noteOaiPart(part: XmlElement, { warn }: EntryOptions): void {
  const { code = 'without a code' } = part.attributes;
  const error = `the OAI-PMH response is the error ${excerpt(code)}: ${excerpt(text(part) ?? '')}`;
  if (part.name === 'resumptionToken') {
    if (text(part)) warn('this is one page of a longer list; sheaf harvest fetches all', part.line);
  } else if (code === 'noRecordsMatch') warn(error, part.line);
  else throw new InputError(error, part.line);
}

function* entriesOf(element: XmlElement, options: EntryOptions, tally: Tally): Generator<Entry> {
  const { limits, warn } = options;
  if (element.name === 'mets')
    yield* metsEntries(element, { limits, warn, idPrefix: `mets ${++tally.metsDocuments}` });
  else if (element.name !== 'record') noteOaiPart(element, options);
  else if (isMarc(element)) {
    const marc = marcFromXml(element, warn);
    refuseOtherFormat(element, marc);
    if (isHoldings(element, marc)) {
      tally.holdings++;
      tally.firstHoldingsLine ??= element.line;
      return;
    }
    const place = { line: element.line, fieldLines: () => fieldLines(element) };
    yield entryFromMarc(marc, { limits, warn, ...place });
  } else for (const inner of unwrap(element, options)) yield* entriesOf(inner, options, tally);
}

export async function* xmlEntries(bytes: Bytes, options: EntryOptions): AsyncGenerator<Entry> {
  let root: XmlElement | undefined;
  let [wanted, others] = [0, 0];
  const select: Select = (element, ancestors) => {
    const { name, line } = element;
    root ??= element;
    if (name === 'datafield' || name === 'controlfield')
      throw new InputError(`<${name}> stands outside any <record>`, line);
    const isOaiPart =
      (name === 'error' && ancestors.at(-1)?.name === 'OAI-PMH') ||
      (name === 'resumptionToken' && ancestors.at(-1)?.name === 'ListRecords');
    if (isPayload(element) || isOaiPart) return ++wanted > 0;
    others++;
    return false;
  };
  const tally: Tally = { metsDocuments: 0, holdings: 0 };
  for await (const element of readElements(bytes, select, options))
    for (const entry of entriesOf(element, options, tally)) yield entry;
  if (tally.holdings > 0) options.warn(holdingsWarning(tally.holdings), tally.firstHoldingsLine);
  if (!root || wanted > 0) return;
  if (/^(collection|metsCollection)$/.test(root.name) && others === 1)
    return options.warn('the collection has no records', root.line);
  const cause =
    root.name === 'OAI-PMH'
      ? 'the OAI-PMH response has no records; only those to GetRecord and ListRecords do'
      : `the document is ${described(root)}, and holds neither MARCXML nor METS`;
  throw new InputError(cause, root.line);
}
