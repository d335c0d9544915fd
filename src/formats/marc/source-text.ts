import sax from 'sax';
import { children, text, type XmlElement } from '../../lib/xml/tree.js';

/** The text of each non-empty child of this name, with white space collapsed. */
export function texts(parent: XmlElement | undefined, name?: string): string[] {
  return children(parent, name)
    .map(text)
    .filter((value) => value !== undefined);
}

const { ENTITIES } = sax.parser();
const BLOCK_MARKUP = /<\/(?:p|div|li|h[1-6])>|<br ?\/?>/i;
const ESCAPED_BLOCK_MARKUP = /&lt;\/(?:p|div|li|h[1-6])&gt;/i;
const BLOCK_TAG =
  /<\/?(?:p|div|br|hr|[ou]l|li|h[1-6]|blockquote|pre|table|tbody|thead|t[rdh])(?: [^<>=]*=[^<>]*| ?\/)?>/gi;
const INLINE_TAG = /<\/?(?:a|b|i|u|em|strong|span|font|code)(?: [^<>=]*=[^<>]*)?>/gi;
const LINK = /<a [^<>]{0,200}?href="(https?:[^"<>]+)"[^<>]*>([^<>]*)<\/a>/gi;

/**
 * Strips the HTML that Zenodo (escaped twice) and Open Journal Systems send as text. A value counts
 * as HTML only if it has block tags such as `</p>`, so that `a<b` and `<p_T>` survive.
 */
export function withoutHtml(value: string): string {
  const html = ESCAPED_BLOCK_MARKUP.test(value) ? decodeEntities(value) : value;
  if (!BLOCK_MARKUP.test(html)) return value;
  const plain = html
    .replace(LINK, (_, url: string, label: string) => (label === url ? url : `${label} (${url})`))
    .replace(/<(su[bp])>([^<>]*)<\/\1>/g, (_, tag: string, inside: string) => script(tag, inside))
    .replace(BLOCK_TAG, ' ')
    .replace(INLINE_TAG, '');
  return decodeEntities(plain).replace(/\s+/g, ' ').trim();
}

/** A `sub` or `sup` as TeX: without its markup, ten to the fifth would read 105. */
export function script(tag: string, inside: string): string {
  return inside && `$${tag === 'sub' ? '_' : '^'}{${inside}}$`;
}

function decodeEntities(html: string): string {
  return html.replace(
    /&(?:#(\d{1,7})|#x([\da-f]{1,6})|(\w+));/gi,
    (whole, decimal?: string, hex?: string, name?: string) => {
      if (name) return typeof ENTITIES[name] === 'string' ? ENTITIES[name] : whole;
      const code = decimal ? Number(decimal) : parseInt(hex ?? '', 16);
      if (code > 0x10ffff) return whole;
      return String.fromCodePoint(code).replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/u, ' ');
    },
  );
}
