import { excerpt, type Faults } from './faults.js';

// Finds where markup ends, and checks comments, processing instructions and DOCTYPEs.

/** Bounds a tag, declaration or DOCTYPE: sax needs some 30 bytes of memory for each character. */
export const LONGEST_TAG = 2 ** 20;

export type MarkupKind = 'comment' | 'cdata' | 'instruction' | 'doctype' | 'tag' | 'bare';

const NAME = String.raw`[\p{L}\p{Nl}_:][\p{L}\p{N}\p{M}_:.·-]*`;
const QUOTED = `(?:"[^"]*"|'[^']*')`;
const TAG_START = /<\/?[A-Za-z_:\u00c0-\uffff]/y;
const TAG_STOP = /[<>]|=\s*(["'])/g;
const DOCTYPE_STOP = /<!--|<\?|["'[\]>]/g;
const CLOSERS: Readonly<Record<string, string>> = { '<!--': '-->', '<?': '?>', '"': '"', "'": "'" };
const INSTRUCTION = new RegExp(String.raw`^<\?(?![^\s?]*:)${NAME}(?:\s|\?>$)`, 'u');
const DECLARATION =
  /^<\?xml\s+version\s*=\s*(["'])1\.\d+\1(?:\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)?(?:\s+standalone\s*=\s*(["'])(?:yes|no)\3)?\s*\?>$/;
const DOCTYPE = new RegExp(
  String.raw`^<!DOCTYPE\s+${NAME}(?:\s+(?:SYSTEM|PUBLIC\s+${QUOTED})\s+${QUOTED})?\s*(?:\[([^]*)\]\s*)?>$`,
  'u',
);
const IN_SUBSET = new RegExp(
  String.raw`\s+|%${NAME};|<!--[^]*?-->|<\?[^]*?\?>|<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION)\s(?:[^<>"']|${QUOTED})*>`,
  'guy',
);

/** `text` must have nine characters from `at` (for `<![CDATA[`), unless the document ends first. */
export function markupKind(text: string, at: number): MarkupKind {
  TAG_START.lastIndex = at;
  if (TAG_START.test(text)) return 'tag';
  if (text.startsWith('<!--', at)) return 'comment';
  if (text.startsWith('<![CDATA[', at)) return 'cdata';
  if (text.startsWith('<?', at)) return 'instruction';
  return text.slice(at, at + 9).toUpperCase() === '<!DOCTYPE' ? 'doctype' : 'bare';
}

function after(text: string, closer: string, from: number): number | undefined {
  const at = text.indexOf(closer, from);
  return at < 0 ? undefined : at + closer.length;
}

/** An unquoted `<` inside a tag ends the tag just before it. */
function tagEnd(text: string, start: number): number | undefined {
  for (let at: number | undefined = start + 1; at !== undefined;) {
    TAG_STOP.lastIndex = at;
    const stop = TAG_STOP.exec(text);
    if (!stop) break;
    if (!stop[1]) return stop[0] === '>' ? stop.index + 1 : stop.index;
    at = after(text, stop[1], TAG_STOP.lastIndex);
  }
  return undefined;
}

function doctypeEnd(text: string, start: number): number | undefined {
  let inSubset = false;
  for (let at: number | undefined = start; at !== undefined;) {
    DOCTYPE_STOP.lastIndex = at;
    const stop = DOCTYPE_STOP.exec(text)?.[0];
    if (stop === undefined) break;
    if (stop === '>' && !inSubset) return DOCTYPE_STOP.lastIndex;
    if (stop === '[' || stop === ']') inSubset = stop === '[';
    at = after(text, CLOSERS[stop] ?? '', DOCTYPE_STOP.lastIndex);
  }
  return undefined;
}

/** The offset after the markup that starts at `at`; `undefined` if it is still incomplete. */
export function markupEnd(kind: MarkupKind, text: string, at: number): number | undefined {
  switch (kind) {
    case 'tag':
      return tagEnd(text, at);
    case 'comment':
      return after(text, '-->', at + 4);
    case 'cdata':
      return after(text, ']]>', at + 9);
    case 'instruction':
      return after(text, '?>', at + 2);
    case 'doctype':
      return doctypeEnd(text, at);
    case 'bare':
      return at + 1;
  }
}

export function checkComment(raw: string, faults: Faults): void {
  const hyphens = raw.indexOf('--', 4);
  if (hyphens < raw.length - 3) faults.warn('a comment holds two hyphens in a row', hyphens);
}

export function checkInstruction(raw: string, isFirst: boolean, faults: Faults): void {
  const isDeclaration = /^<\?xml[\s?]/i.test(raw);
  if (!(isDeclaration ? DECLARATION : INSTRUCTION).test(raw))
    faults.warn(`${excerpt(raw)} is malformed`);
  else if (isDeclaration && !isFirst) faults.warn('the XML declaration is not at the very start');
}

export function checkDoctype(raw: string, isInPlace: boolean, faults: Faults): void {
  const parts = DOCTYPE.exec(raw);
  if (!isInPlace) faults.repair('a DOCTYPE may only stand once, before the root element');
  else if (!parts || parts[1]?.replace(IN_SUBSET, '')) faults.warn('the DOCTYPE is malformed');
}
