import { InputError, type Warn } from '../../src/lib/errors.js';
import type { XmlLimits } from '../../src/lib/xml/builder.js';
import { readVerbatim, type Select } from '../../src/lib/xml/read.js';
import { resolveReferences } from '../../src/lib/xml/references.js';
import { serialize } from '../../src/lib/xml/serialize.js';
import { child, rawText, type XmlElement } from '../../src/lib/xml/tree.js';
import type { Verbatim } from '../../src/lib/xml/verbatim.js';
import { contents, isMarkedDeleted, readHeader, type OaiHeader } from './elements.js';

// A `record` element arrives as text, and is parsed only when its tree is needed.

export interface ParsedRecord extends OaiHeader {
  /** The element inside `metadata`, with its namespaces resolved. A deleted record has none. */
  readonly metadata?: XmlElement;
  readonly about: readonly XmlElement[];
  /** Why the record could not be read, when it could not. The rest of its page still was. */
  readonly fault?: string;
  /** The repository's XML was not well-formed, or its encoding was wrong. */
  readonly repaired: boolean;
}

export interface OaiRecord extends ParsedRecord {
  /** The whole `record` element as the repository wrote it, with the namespaces that it borrowed. */
  readonly raw: string;
  /** The element inside `metadata` likewise. If it was repaired, this is the well-formed result. */
  readonly xml?: string;
}

/** Marks the placeholder of a record that is not well-formed. Its `unreadable` child has the text. */
export const FAULT_ATTRIBUTE = 'sheaf-fault';

const HEADER_FIELDS = {
  identifier: /<(?:[\w.-]{1,50}:)?identifier(?:\s[^<>]*)?>([^<]*)<\//,
  datestamp: /<(?:[\w.-]{1,50}:)?datestamp(?:\s[^<>]*)?>([^<]*)<\//,
};
const UNHEARD = {
  warn() {},
  repair() {},
  fail: (): never => {
    throw new InputError('unreadable');
  },
};

/** Finds a field of the header without parsing the record. Odd markup can mislead it. */
export function peekAtHeader(text: string, name: keyof typeof HEADER_FIELDS): string {
  return resolveReferences(HEADER_FIELDS[name].exec(text)?.[1] ?? '', UNHEARD).trim();
}

export function looksDeleted(text: string): boolean {
  return /status\s*=\s*["']deleted/.test(/header(\s[^<>]*)?>/.exec(text)?.[1] ?? '');
}

const isRoot: Select = () => true;

/** It never throws: a record that cannot be read has a `fault`. */
export function parseRecord(verbatim: Verbatim, limits?: XmlLimits, warn?: Warn): ParsedRecord {
  let repaired = verbatim.isRepaired;
  const note: Warn = (message, line) => {
    repaired = true;
    warn?.(message, line);
  };
  try {
    const [element] = readVerbatim(verbatim, isRoot, { limits, warn: note }) as [XmlElement];
    // Some servers list a deleted record as a bare header, and some keep version 1's `record status`.
    const header = readHeader(element.name === 'header' ? element : child(element, 'header'));
    const { identifier, datestamp, sets } = header;
    const deleted = header.deleted || isMarkedDeleted(element);
    const metadata = deleted ? undefined : contents(element, 'metadata')[0];
    const about = contents(element, 'about');
    const record = { identifier, datestamp, sets, deleted, metadata, about, repaired };
    const fault = element.attributes[FAULT_ATTRIBUTE];
    return fault ? { ...record, fault, repaired: true } : record;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { text } = verbatim;
    const [identifier, datestamp] = [
      peekAtHeader(text, 'identifier'),
      peekAtHeader(text, 'datestamp'),
    ];
    const header = { identifier, datestamp, sets: [], deleted: looksDeleted(text) };
    return { ...header, about: [], fault: error.message, repaired: true };
  }
}

export interface RecordTexts extends Pick<OaiRecord, 'raw' | 'xml'> {
  /** Of the element inside `metadata`. */
  readonly namespace?: string;
  /** The elements inside the `about` containers. */
  readonly about: readonly { readonly name: string; readonly xml: string }[];
}

/** The record was within the limits when it came, and they may have been lowered since. */
const NO_LIMITS = { limits: { recordBytes: Infinity, nesting: Infinity } };

/** Cuts the text of a record into its parts. Each part is well-formed XML by itself. */
export function recordTexts(raw: string, isRepaired: boolean, limits?: XmlLimits): RecordTexts {
  let text = raw;
  if (isRepaired) {
    try {
      const [root] = readVerbatim({ text, line: 1 }, isRoot, { limits }) as [XmlElement];
      if (root.attributes[FAULT_ATTRIBUTE])
        return { raw: rawText(child(root, 'unreadable')), about: [] };
      text = serialize(root);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { raw, about: [] };
    }
  }
  const containers: string[] = [];
  const select: Select = (_, ancestors) => {
    const container = ancestors.length === 2 ? ancestors[1]?.name : undefined;
    return (
      (container === 'metadata' || container === 'about') &&
      containers.push(container) > 0 &&
      'verbatim'
    );
  };
  const parts = readVerbatim({ text, line: 1 }, select, NO_LIMITS).map(
    ({ name, namespace, verbatim }) => ({
      name,
      namespace,
      xml: verbatim?.text ?? '',
    }),
  );
  const about = parts.filter((_, at) => containers[at] === 'about');
  const payload = parts[containers.indexOf('metadata')];
  return { raw, xml: payload?.xml, namespace: payload?.namespace, about };
}

/** A `record` element of a response, which `readResponse` gives as text. */
export function verbatimOf({ verbatim, line }: XmlElement): Verbatim {
  return verbatim ?? { text: '', line, isRepaired: false };
}

export function readRecord(element: XmlElement, warn: Warn, limits?: XmlLimits): OaiRecord {
  const verbatim = verbatimOf(element);
  const record = parseRecord(verbatim, limits, warn);
  const { raw, xml } = recordTexts(verbatim.text, record.repaired, limits);
  return { ...record, raw, xml: record.metadata && xml };
}
