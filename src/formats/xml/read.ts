import sax from 'sax';
import { InputError, type Warn } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { decodeXml, type Bytes } from './decode.js';
import { dropForbidden } from './escape.js';
import type { XmlElement, XmlNode } from './tree.js';

export interface ReadOptions {
  /** Hears of each fault that was repaired. A document that is well-formed gives none. */
  warn?: Warn;
  limits?: Pick<Limits, 'recordBytes' | 'nesting'>;
  /** The encoding that the transport named, for a document that names none itself. */
  charset?: string;
  /** Also repairs what feeds get wrong (a bare `&`, HTML entities, stray bytes), with a warning. */
  lenient?: boolean;
}

/**
 * Decides, at its start tag, whether an element is wanted whole. It is asked about every element
 * that is not inside a wanted one, and may throw to end the reading.
 */
export type Select = (element: XmlElement, ancestors: readonly XmlElement[]) => boolean;

type OpenElement = XmlElement & { children: XmlNode[] };

/**
 * Streams the wanted elements of a document, and keeps nothing else. Throws an `InputError` with
 * the line when the document is empty, cut short or not XML.
 */
export async function* readElements(
  bytes: Bytes,
  select: Select,
  options: ReadOptions = {},
): AsyncGenerator<XmlElement> {
  const parser = sax.parser(true, { xmlns: true });
  const open: OpenElement[] = [];
  const ready: XmlElement[] = [];
  let wantedDepth = Infinity;
  parser.onerror = (error) => {
    throw new InputError(error.message.split('\n')[0] ?? '', parser.line + 1);
  };
  parser.onopentag = (tag) => {
    const { local, uri, attributes } = tag as sax.QualifiedTag;
    const element: OpenElement = {
      name: local,
      namespace: uri,
      attributes: Object.fromEntries(Object.values(attributes).map((a) => [a.name, a.value])),
      children: [],
      line: parser.line + 1,
    };
    if (open.length > wantedDepth) open.at(-1)?.children.push(element);
    else if (select(element, open)) wantedDepth = open.length;
    open.push(element);
  };
  parser.ontext = parser.oncdata = (text) => {
    if (open.length > wantedDepth) open.at(-1)?.children.push(text);
  };
  parser.onclosetag = () => {
    const element = open.pop();
    if (!element || open.length !== wantedDepth) return;
    ready.push(element);
    wantedDepth = Infinity;
  };
  for await (const text of decodeXml(bytes)) {
    const clean = dropForbidden(text);
    if (clean !== text) options.warn?.('control characters were dropped', parser.line + 1);
    parser.write(clean);
    yield* ready.splice(0);
  }
  parser.close();
}

/** The root of a document that is small enough to hold whole. */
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
