import { escapeAttribute, escapeText } from './escape.js';

export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

type Attributes = Readonly<Record<string, string | number | undefined>>;

/** An element around `markup`, which is XML already. Attributes without a value are left out. */
export function element(name: string, attributes: Attributes, markup = ''): string {
  let start = `<${name}`;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) start += ` ${key}="${escapeAttribute(String(value))}"`;
  }
  return markup ? `${start}>${markup}</${name}>` : `${start}/>`;
}

export function textElement(name: string, text: string, attributes: Attributes = {}): string {
  return element(name, attributes, escapeText(text));
}
