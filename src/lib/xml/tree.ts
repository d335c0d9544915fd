import type { Verbatim } from './verbatim.js';

export interface XmlElement {
  /** Without its prefix. */
  readonly name: string;
  /** Empty when the element is in no namespace. */
  readonly namespace: string;
  /** By their names as written, with prefixes and `xmlns` declarations. */
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlNode[];
  /** The line of its start tag, from 1. */
  readonly line: number;
  /** @internal In place of the children, for a reader that asked for the element's text. */
  readonly verbatim?: Verbatim;
}

export type XmlNode = XmlElement | string;

// Look-ups go by local name: real files use any prefix, the wrong namespace, or none.

export function children(parent: XmlElement | undefined, name?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (node): node is XmlElement =>
      typeof node !== 'string' && (name === undefined || node.name === name),
  );
}

/** The first element down this path of names. */
export function child(parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  let found = parent;
  for (const name of path) found = found && firstNamed(found.children, name);
  return found;
}

function firstNamed(nodes: readonly XmlNode[], name: string): XmlElement | undefined {
  for (const node of nodes) if (typeof node !== 'string' && node.name === name) return node;
  return undefined;
}

/** The elements of this name at any depth, but not those inside one another. */
export function descendants(parent: XmlElement | undefined, name: string): XmlElement[] {
  return children(parent).flatMap((node) => (node.name === name ? node : descendants(node, name)));
}

/** All the text inside, exactly as it stands. */
export function rawText(node: XmlNode | undefined): string {
  if (node === undefined || typeof node === 'string') return node ?? '';
  const [first] = node.children;
  if (node.children.length === 1 && typeof first === 'string') return first;
  return node.children.map(rawText).join('');
}

/** The text inside, with each run of white space as one blank; `undefined` when there is none. */
export function text(node: XmlNode | undefined): string | undefined {
  // A single blank, the usual case, needs no replacing and is not matched.
  return (
    rawText(node)
      .replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ')
      .trim() || undefined
  );
}

/** An attribute by its local name, in any case and under any prefix. */
export function attribute(element: XmlElement | undefined, name: string): string | undefined {
  if (!element) return undefined;
  const wanted = name.toLowerCase();
  if (Object.hasOwn(element.attributes, name)) return element.attributes[name];
  const found = Object.keys(element.attributes).find(
    (key) => !key.startsWith('xmlns') && key.slice(key.indexOf(':') + 1).toLowerCase() === wanted,
  );
  return found === undefined ? undefined : element.attributes[found];
}
