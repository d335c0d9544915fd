import { escapeText } from './escape.js';
import type { XmlElement } from './tree.js';
import { element } from './write.js';

type Bindings = ReadonlyMap<string, string>;

const NAME = /^[\p{L}_][\p{L}\p{N}\p{M}_.·-]*$/u;
const RESERVED = /^http:\/\/www\.w3\.org\/(XML\/1998\/namespace|2000\/xmlns\/)$/;

const plain = (name: string): string =>
  NAME.test(name) ? name : `_${name.replace(/[^\p{L}\p{N}_.-]/gu, '_')}`;

/**
 * Writes a tree that was read leniently as well-formed XML. A prefix that was never declared is left
 * out. Comments and processing instructions are not in the tree.
 */
export function serialize(node: XmlElement | string, outer: Bindings = new Map()): string {
  if (typeof node === 'string') return escapeText(node);
  const bindings = new Map(outer);
  const attributes: Record<string, string> = {};
  const given = Object.entries(node.attributes);
  for (const [key, uri] of given) {
    const prefix = /^xmlns(?::|$)(.*)/.exec(key)?.[1];
    if (prefix === undefined || RESERVED.test(uri)) continue;
    if (prefix && (!uri || !NAME.test(prefix) || /^xml(ns)?$/.test(prefix))) continue;
    bindings.set(prefix, uri);
    attributes[prefix ? key : 'xmlns'] = uri;
  }
  const written = new Set<string>();
  for (const [key, value] of given.filter(([one]) => !/^xmlns(:|$)/.test(one))) {
    const colon = key.indexOf(':');
    const [prefix, name] = [key.slice(0, Math.max(colon, 0)), plain(key.slice(colon + 1))];
    const uri = prefix && (prefix === 'xml' ? prefix : (bindings.get(prefix) ?? ''));
    if (written.has(`${uri} ${name}`) || (!uri && name === 'xmlns')) continue;
    written.add(`${uri} ${name}`);
    attributes[uri ? `${prefix}:${name}` : name] = value;
  }
  const namespace = RESERVED.test(node.namespace) ? '' : node.namespace;
  const isDefault = (bindings.get('') ?? '') === namespace;
  const prefix = isDefault ? '' : [...bindings].find(([, uri]) => uri === namespace)?.[0];
  if (prefix === undefined) bindings.set('', (attributes.xmlns = namespace));
  const content = node.children.map((child) => serialize(child, bindings)).join('');
  return element((prefix ? `${prefix}:` : '') + plain(node.name), attributes, content);
}
