import { fragment } from 'xmlbuilder2';
import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces.js';
import { escapeAttribute, escapeText } from '../../src/lib/xml/escape.js';
import { XSI_NAMESPACE } from '../../src/lib/xml/write.js';

/** Elements by name, in order. A list repeats an element, and `@name` is an attribute. */
export interface Tree {
  readonly [name: string]: string | Tree | readonly (string | Tree)[] | undefined;
}

export function markup(tree: Tree): string {
  const root = fragment();
  append(root, tree);
  return root.end();
}

/** The attributes that make an element the root of another schema. */
export function schemaRoot(namespace: string, schema: string, declaration = 'xmlns'): Tree {
  return {
    [`@${declaration}`]: namespace,
    '@xmlns:xsi': XSI_NAMESPACE,
    '@xsi:schemaLocation': `${namespace} ${schema}`,
  };
}

// xmlbuilder2 does not escape text that looks like `&amp;`, so all text is escaped beforehand.
function append(parent: XMLBuilder, content: string | Tree): void {
  if (typeof content === 'string') {
    parent.txt(escapeText(content));
    return;
  }
  for (const [name, value] of Object.entries(content)) {
    if (name.startsWith('@')) continue;
    for (const one of [value ?? []].flat()) append(parent.ele(name, attributesOf(one)), one);
  }
}

function attributesOf(content: string | Tree): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [name, value] of typeof content === 'string' ? [] : Object.entries(content)) {
    if (name.startsWith('@') && typeof value === 'string') {
      attributes[name.slice(1)] = escapeAttribute(value);
    }
  }
  return attributes;
}
