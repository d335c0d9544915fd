import { escapeAttribute } from './escape.js';
import { markupEnd, markupKind } from './markup.js';
import { BUILT_IN, type Namespaces, type StartTag } from './namespaces.js';

// Takes an element out of a document as its own text, without building its tree.

export interface Verbatim {
  /** A document of its own: its start tag also declares the namespaces that it borrowed. */
  readonly text: string;
  /** Where it started in the larger document. */
  readonly line: number;
  /** Characters in it were dropped, or their encoding was guessed. Parsing may find more faults. */
  readonly isRepaired: boolean;
}

const START_TAG = /<[^\s<>/!?"'=]+(?:\s[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*){0,1000}|\/)?>/y;
const UNPREFIXED_TAG = /<[^\s<>/:!?]+[\s/>]/;
const [SLASH, GREATER_THAN] = [0x2f, 0x3e];

const endsName = (code: number): boolean => code === GREATER_THAN || !(code > 0x20);

function isSameName(text: string, one: number, other: number): boolean {
  let length = 0;
  for (let code; !endsName((code = text.charCodeAt(one + length))); length++)
    if (code !== text.charCodeAt(other + length)) return false;
  return endsName(text.charCodeAt(other + length));
}

/**
 * Finds the end tag of the element whose content starts at `from`, by matching tags alone. Gives
 * `irregular` when they do not match: only the full parser can then tell where the element ends.
 */
export function skipContent(text: string, from: number): number | 'unfinished' | 'irregular' {
  /** Where the name of each open element starts. */
  const open: number[] = [];
  for (let at = text.indexOf('<', from), next; at >= 0; at = next) {
    next = text.indexOf('<', at + 1);
    const isEndTag = text.charCodeAt(at + 1) === SLASH;
    if (isEndTag && open.length === 0) return at;
    if (next < 0) break;
    if (isEndTag) {
      if (!isSameName(text, open.pop() ?? 0, at + 2)) return 'irregular';
      continue;
    }
    START_TAG.lastIndex = at;
    if (START_TAG.test(text)) {
      if (text.charCodeAt(START_TAG.lastIndex - 2) !== SLASH) open.push(at + 1);
      continue;
    }
    const kind = markupKind(text, at);
    if (kind !== 'comment' && kind !== 'cdata' && kind !== 'instruction') return 'irregular';
    const end = markupEnd(kind, text, at);
    if (end === undefined) break;
    next = text.indexOf('<', end);
  }
  return 'unfinished';
}

/** Adds to an element's start tag the declarations around it that its text seems to use. */
export function standalone(text: string, tag: StartTag, around: Namespaces): string {
  const seen = new Set(tag.declared?.keys());
  let borrowed = '';
  for (let scope = around; scope !== BUILT_IN && scope.outer; scope = scope.outer) {
    for (const [prefix, uri] of scope.declared) {
      if (seen.has(prefix)) continue;
      seen.add(prefix);
      // A prefix can also be used in a value, as in xsi:type="dcterms:W3CDTF".
      if (uri && (prefix ? text.includes(`${prefix}:`) : UNPREFIXED_TAG.test(text)))
        borrowed += ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`;
    }
  }
  const nameEnd = 1 + tag.qualifiedName.length;
  return [text.slice(0, nameEnd), borrowed, text.slice(nameEnd)].join('');
}
