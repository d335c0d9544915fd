import { isUtf8 } from 'node:buffer';
import { InputError } from '../../src/lib/errors.js';
import { readElements, type Select } from '../../src/lib/xml/read.js';
import type { XmlElement } from '../../src/lib/xml/tree.js';
import { OAI_NAMESPACE } from '../protocol.js';
import { itemOf, type Item } from './items.js';
import { orderFault, structureFault, type Named } from './structure.js';

/** A response, with each record reduced to an `Item` as it was parsed. */
export interface OaiDocument {
  /** Without its children. */
  root: XmlElement | undefined;
  /** The name of the verb's element. */
  verb: string | undefined;
  /** `responseDate`, `request` and `error`. */
  head: XmlElement[];
  items: Item[];
  /** The other children of the verb's element. */
  parts: XmlElement[];
  /** Whether it could be read to its end, if only with repairs. */
  readable: boolean;
  encodingFault: string | undefined;
  xmlFault: string | undefined;
  structureFault: string | undefined;
}

/** How many live records of a page can later be compared with GetRecord. */
const DIGESTS = 3;
const CHUNK = 2 ** 16;
const HEAD = ['responseDate', 'request', 'error'];

export async function readResponse(body: Buffer): Promise<OaiDocument> {
  const document: OaiDocument = {
    root: undefined,
    verb: undefined,
    head: [],
    items: [],
    parts: [],
    readable: false,
    encodingFault: encodingFault(body),
    xmlFault: undefined,
    structureFault: undefined,
  };
  const top: Named[] = [];
  const inner: Named[] = [];
  const select: Select = (element, { length: depth }) => {
    const { name, namespace } = element;
    if (depth === 0) {
      document.root ??= element;
      if (name !== 'OAI-PMH') throw new InputError(`the root is ${name}`);
      return false;
    }
    (depth === 1 ? top : inner).push({ name, namespace });
    if (depth > 1 || HEAD.includes(name)) return true;
    document.verb ??= name;
    return false;
  };
  const warn = (message: string, line?: number): void => {
    document.xmlFault ??= line === undefined ? message : `line ${line}: ${message}`;
  };
  let live = 0;
  try {
    for await (const element of readElements(chunks(body), select, { warn, lenient: true })) {
      if (HEAD.includes(element.name)) document.head.push(element);
      else if (element.name !== 'record' && element.name !== 'header') document.parts.push(element);
      else {
        const item = itemOf(element, live < DIGESTS);
        if (!item.deleted) live += 1;
        document.items.push(item);
      }
    }
    document.readable = document.root !== undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    document.xmlFault = undefined;
    warn(error.message, error.line);
  }
  document.structureFault =
    document.root?.namespace === OAI_NAMESPACE
      ? (orderFault('OAI-PMH', top) ??
        (document.verb && orderFault(document.verb, inner)) ??
        document.parts.map(structureFault).find(Boolean))
      : `the root is not in the namespace ${OAI_NAMESPACE}`;
  return document;
}

function* chunks(body: Buffer): Generator<Buffer> {
  for (let at = 0; at < body.length; at += CHUNK) yield body.subarray(at, at + CHUNK);
}

function encodingFault(body: Buffer): string | undefined {
  const start = body.toString('latin1', 0, 200);
  const declared = /^\W*<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(start)?.[1];
  if (declared && declared.toUpperCase() !== 'UTF-8') return `it declares the encoding ${declared}`;
  return isUtf8(body) ? undefined : 'it holds bytes that are not UTF-8';
}
