import { createHash } from 'node:crypto';
import { parseUtc } from '../../src/lib/time.js';
import { child, children, rawText, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { essentialsOf, type Essentials } from './essentials.js';
import type { Entry } from './ledger.js';
import { structureFault } from './structure.js';

export interface Payload {
  namespace: string;
  /** What `xsi:schemaLocation` pairs with the namespace. */
  schema: string | undefined;
  /** A prefix in use that only the envelope declares. */
  borrowed: string | undefined;
  essentials: Essentials | undefined;
  /**
   * A hash of element names and text only, so that layout and generated attributes do not count.
   */
  digest: string | undefined;
}

/** What is kept of a record, or of a bare header, once it has been parsed. */
export interface Item extends Entry {
  datestamp: string;
  sets: string[];
  structureFault: string | undefined;
  /** The roots inside `metadata`. A bare header has no such list. */
  payloads?: Payload[];
  /** Its provenance says that it is another repository's record, passed on unaltered. */
  isPassedOn?: boolean;
}

export function itemOf(element: XmlElement, withDigest: boolean): Item {
  const isRecord = element.name === 'record';
  const header = isRecord ? child(element, 'header') : element;
  const datestamp = text(child(header, 'datestamp')) ?? '';
  const status = header?.attributes.status;
  const statusFault = status !== undefined && status !== 'deleted' && `status is "${status}"`;
  const roots = children(child(element, 'metadata'));
  return {
    identifier: text(child(header, 'identifier')) ?? '',
    datestamp,
    stamp: parseUtc(datestamp) ?? NaN,
    deleted: status === 'deleted',
    sets: children(header, 'setSpec').map((set) => text(set) ?? ''),
    structureFault: statusFault || structureFault(element),
    ...(isRecord && { payloads: roots.map((root) => payloadOf(root, withDigest)) }),
    isPassedOn: children(element, 'about').some(
      (about) => child(about, 'provenance', 'originDescription')?.attributes.altered === 'false',
    ),
  };
}

export function schemaOf(element: XmlElement, namespace: string): string | undefined {
  const [, value] =
    Object.entries(element.attributes).find(([name]) => name.endsWith(':schemaLocation')) ?? [];
  const words = value?.trim().split(/\s+/) ?? [];
  return words.find((_, index) => index % 2 === 1 && words[index - 1] === namespace);
}

/** Whether the set `spec` is `set` or lies below it. */
const within = (spec: string, set: string): boolean => spec === set || spec.startsWith(`${set}:`);

export const isMember = (item: Item, set: string): boolean =>
  item.sets.some((spec) => within(spec, set));

function payloadOf(root: XmlElement, withDigest: boolean): Payload {
  return {
    namespace: root.namespace,
    schema: schemaOf(root, root.namespace),
    borrowed: borrowedBy(root, []),
    essentials: essentialsOf(root),
    digest: withDigest ? createHash('sha256').update(outline(root)).digest('hex') : undefined,
  };
}

function outline(element: XmlElement): string {
  const inner = children(element);
  const content = inner.length > 0 ? inner.map(outline).sort().join('') : rawText(element).trim();
  return `<${element.name}>${content.replace(/\s+/g, ' ')}</>`;
}

/**
 * The first namespace or prefix that the element uses without declaring it. `declared` has the
 * names and values of its ancestors' `xmlns` attributes.
 */
function borrowedBy(element: XmlElement, declared: readonly string[]): string | undefined {
  const names = Object.keys(element.attributes);
  const own = names.filter((name) => name.startsWith('xmlns'));
  const visible =
    own.length === 0
      ? declared
      : [...declared, ...own.flatMap((n) => [n, element.attributes[n] ?? ''])];
  if (element.namespace && !visible.includes(element.namespace)) return element.namespace;
  for (const name of names) {
    const prefix = name.slice(0, Math.max(0, name.indexOf(':')));
    if (prefix && !prefix.startsWith('xml') && !visible.includes(`xmlns:${prefix}`)) return prefix;
  }
  for (const node of element.children) {
    const borrowed = typeof node === 'string' ? undefined : borrowedBy(node, visible);
    if (borrowed) return borrowed;
  }
  return undefined;
}
