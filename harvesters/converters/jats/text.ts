import { script } from '../../../src/formats/marc/source-text.js';
import {
  attribute,
  children,
  descendants,
  rawText,
  text,
  type XmlElement,
  type XmlNode,
} from '../../../src/lib/xml/tree.js';

const NOT_TEXT = new Set([
  'fn',
  'label',
  'object-id',
  'institution-id',
  'contrib-group',
  'annotation',
  'annotation-xml',
]);
const BLOCKS = new Set([
  'p',
  'license-p',
  'sec',
  'list-item',
  'break',
  'td',
  'th',
  'term',
  'def',
  'compound-kwd-part',
]);

/** Running text without its markup and footnotes. Formulas, sub- and superscripts become TeX. */
export function jatsText(node: XmlNode | undefined): string | undefined {
  return node === undefined ? undefined : text(flatten(node));
}

function flatten(node: XmlNode): string {
  if (typeof node === 'string') return node;
  if (NOT_TEXT.has(node.name)) return '';
  if (node.name === 'xref' && /fn|aff|corresp|note/.test(attribute(node, 'ref-type') ?? 'fn'))
    return '';
  if (/^(?:(?:inline|disp)-formula|alternatives|tex-math|math)$/.test(node.name)) {
    const tex = formula(node);
    if (tex) return tex;
  }
  const inside = node.children.map(flatten).join('');
  if (node.name === 'sub' || node.name === 'sup') return script(node.name, inside.trim());
  if (node.name === 'title')
    return /^\s*(?:abstract)?\s*$/i.test(inside)
      ? ''
      : ` ${inside.trim().replace(/[^.:?!]$/, '$&:')} `;
  return BLOCKS.has(node.name) ? ` ${inside} ` : inside;
}

function formula(element: XmlElement): string | undefined {
  const find = (name: string): XmlElement | undefined =>
    element.name === name ? element : descendants(element, name)[0];
  const [source, math] = [find('tex-math'), find('math')];
  // PubMed Central wraps each formula in a whole LaTeX document.
  const body = rawText(source).split(/\\(?:begin|end)\{document\}/);
  const tex = text(body[1] ?? body[0]) ?? (math && (attribute(math, 'alttext') ?? mathToTex(math)));
  if (!tex) return undefined;
  return /^(?:\$|\\[[(]|\\begin)/.test(tex) ? tex.replace(/^\$\$(.*)\$\$$/, '$$$1$$') : `$${tex}$`;
}

function mathToTex(element: XmlElement): string {
  if (NOT_TEXT.has(element.name)) return '';
  const parts = children(element).map(mathToTex);
  const [a = '', b = '', c = ''] = parts;
  switch (element.name) {
    case 'msub':
    case 'munder':
      return `{${a}}_{${b}}`;
    case 'msup':
      return `{${a}}^{${b}}`;
    case 'msubsup':
    case 'munderover':
      return `{${a}}_{${b}}^{${c}}`;
    case 'mover':
      return `\\overset{${b}}{${a}}`;
    case 'mfrac':
      return `\\frac{${a}}{${b}}`;
    case 'msqrt':
      return `\\sqrt{${parts.join('')}}`;
    case 'mroot':
      return `\\sqrt[${b}]{${a}}`;
    case 'mfenced':
      return `${attribute(element, 'open') ?? '('}${parts.join(',')}${attribute(element, 'close') ?? ')'}`;
    default:
      return parts.length > 0
        ? parts.join('')
        : (text(element) ?? '').replace(/[{}%#&$_]/g, '\\$&');
  }
}
