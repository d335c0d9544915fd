import { excerpt, type Faults } from './faults.js';

const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
const QUALIFIED_NAME = /^[^:]+(?::[^:\d.-][^:]*)?$/;

/** A parsed start tag. Tags with identical text share one object. */
export interface StartTag {
  readonly qualifiedName: string;
  readonly prefix: string;
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  /** The namespaces that it declares, by prefix. */
  readonly declared?: ReadonlyMap<string, string>;
  /** Its attributes that have a prefix and declare nothing. */
  readonly prefixed: readonly (readonly [prefix: string, name: string])[];
  readonly isEmpty: boolean;
}

export interface Namespaces {
  readonly declared: ReadonlyMap<string, string>;
  readonly outer?: Namespaces;
}

export const BUILT_IN: Namespaces = { declared: new Map([['xml', XML_NAMESPACE]]) };

function split(name: string, faults: Faults): [prefix: string, name: string] {
  if (!QUALIFIED_NAME.test(name)) faults.warn(`the name ${excerpt(name)} has a misplaced colon`);
  const colon = name.indexOf(':');
  return [name.slice(0, Math.max(colon, 0)), name.slice(colon + 1)];
}

function isAllowed(prefix: string, uri: string): boolean {
  if (prefix === 'xmlns' || uri === XMLNS_NAMESPACE || (prefix && !uri)) return false;
  return (prefix === 'xml') === (uri === XML_NAMESPACE);
}

export function startTag(
  qualifiedName: string,
  attributes: Readonly<Record<string, string>>,
  isEmpty: boolean,
  faults: Faults,
): StartTag {
  let declared: Map<string, string> | undefined;
  const prefixed: [string, string][] = [];
  for (const [key, value] of Object.entries(attributes)) {
    const [prefix, name] = key === 'xmlns' ? [key, ''] : split(key, faults);
    if (prefix === 'xmlns') {
      if (!isAllowed(name, value))
        faults.warn(`${excerpt(key)} cannot be bound to "${excerpt(value)}"`);
      (declared ??= new Map()).set(name, value);
    } else if (prefix) prefixed.push([prefix, name]);
  }
  const [prefix, name] = split(qualifiedName, faults);
  return { qualifiedName, prefix, name, attributes, declared, prefixed, isEmpty };
}

export function namespaceOf(prefix: string, inner: Namespaces, faults: Faults): string {
  for (let level: Namespaces | undefined = inner; level; level = level.outer) {
    const uri = level.declared.get(prefix);
    if (uri !== undefined) return uri;
  }
  if (prefix) faults.warn(`the prefix ${excerpt(prefix)} is not declared`);
  return '';
}

export function checkPrefixedAttributes(tag: StartTag, inner: Namespaces, faults: Faults): void {
  const names = tag.prefixed.map(
    ([prefix, name]) => `${namespaceOf(prefix, inner, faults) || prefix} ${name}`,
  );
  if (names.length > 1 && new Set(names).size < names.length)
    faults.warn(`<${excerpt(tag.qualifiedName)}> has one attribute under two prefixes`);
}
