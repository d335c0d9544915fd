import { PLAIN_LETTERS } from '../model/search-words.js';

// One text reaches a library as TeX, as HTML and as Unicode. This brings them to one spelling.

const GREEK_NAMES = (
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho ' +
  'varsigma sigma tau upsilon phi chi psi omega'
).split(' ');

/** `alpha` gives `α`. */
export const GREEK = new Map(
  GREEK_NAMES.map((name, at) => [name, String.fromCharCode(0x3b1 + at)]),
);

const ENTITY = /&(?:amp;)*(?:#(\d{1,6})|#x([\da-f]{1,5})|([a-z]{2,8})) ?;/gi;
const ACCENTED_ENTITY = /^([a-z]{1,2}?)(?:acute|grave|uml|circ|tilde|cedil|ring|slash|caron|lig)$/i;
const TAG = /<\/?(?:i|b|u|em|strong|su[bp]|inf|span|scp|italic|(?:mml:)?m[a-z]{1,6})\b[^<>]*>/gi;

const TEX_ACCENT = /\\(?:['`^"~=.]|[cvuHkrdb](?![a-zA-Z])) ?/g;
const TEX_LETTER = /\\(ss|ae|oe|aa|[oOlLij]|AE|OE|AA)(?![a-zA-Z]) ?/g;
/** Commands that print a sign or change the type. Any other, such as `\log`, counts as its name. */
const TEX_SILENT =
  /^(?:(?:math|text|over|under|wide|long|right|left|big)[a-z]*|rm|it|bf|sc|sl|tt|sf|em|emph|cal|[mh]box|ensuremath|boldsymbol|bm|operatorname|bar|hat|tilde|vec|dot|sqrt|[tdn]?frac|to|pm|mp|times|cdot|sim|simeq|approx|[lg]eq?|lt|gt|ast|star|prime|circ|infty|odot|[lc]?dots|q?quad)$/i;

function entity(whole: string, decimal?: string, hex?: string, name?: string): string {
  if (!name) return String.fromCodePoint(decimal ? Number(decimal) : parseInt(hex ?? '', 16));
  if (name === 'szlig') return 'ss';
  if (name.endsWith('dash')) return '—';
  return GREEK.get(name.toLowerCase()) ?? ACCENTED_ENTITY.exec(name)?.[1] ?? ' ';
}

function texCommand(whole: string, name: string): string {
  if (name === 'ell') return ' l ';
  return TEX_SILENT.test(name) ? ' ' : ` ${name.replace(/^(?:var|up(?!silon))/, '')} `;
}

/** Without markup and accents. Punctuation and capitals stay. */
export function plainText(text: string): string {
  let plain = text;
  if (plain.includes('&')) plain = plain.replace(ENTITY, entity);
  if (plain.includes('<')) plain = plain.replace(TAG, '');
  if (/[\\{]/.test(plain)) {
    plain = plain
      .replace(TEX_ACCENT, '')
      .replace(TEX_LETTER, (_, letter: string) => letter.replace(/aa/i, 'a'))
      .replace(/\\([a-zA-Z]+)/g, texCommand)
      .replace(/\}\{/g, ' ')
      .replace(/[{}]/g, '');
  }
  if (!/[^\0-\x7f]/.test(plain)) return plain;
  // Only the accents of Latin, Greek and Cyrillic go: in other scripts the marks are vowels.
  return plain
    .normalize('NFKD')
    .replace(/[\u0300-\u036f\u00ad\u200b-\u200d]/g, '')
    .normalize('NFC')
    .replace(/[ςßøłđıæœ]/gi, (letter) => PLAIN_LETTERS[letter.toLowerCase()] ?? letter);
}

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}`;
const WORD = new RegExp(
  String.raw`\d+(?:st|nd|rd|th)\b|\p{N}+|[a-z]+|[${UNSPACED}]|(?:(?![a-z${UNSPACED}])[\p{L}\p{M}])+`,
  'gu',
);
const ASCII_WORD = /\d+(?:st|nd|rd|th)\b|\d+|[a-z]+/g;

/** The words of a plain text in lower case. In a script without blanks each character is a word. */
export function wordsOf(plain: string): string[] {
  const lower = plain.toLowerCase();
  if (!/[^\0-\x7f]/.test(lower)) return lower.match(ASCII_WORD) ?? [];
  return lower.replaceAll('ς', 'σ').match(WORD) ?? [];
}

/** Whether one letter added, dropped, changed or swapped with the next turns `a` into `b`. */
export function isOneSlipApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  if (a.length !== b.length) {
    const [short, long] = a.length < b.length ? [a, b] : [b, a];
    return short.slice(at) === long.slice(at + 1);
  }
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at];
  return a.slice(at + (isSwap ? 2 : 1)) === b.slice(at + (isSwap ? 2 : 1));
}
