const MARKS: Readonly<Record<string, string>> = {
  '`': '\u0300',
  "'": '\u0301',
  '^': '\u0302',
  '~': '\u0303',
  '=': '\u0304',
  u: '\u0306',
  '.': '\u0307',
  '"': '\u0308',
  r: '\u030a',
  H: '\u030b',
  v: '\u030c',
  d: '\u0323',
  c: '\u0327',
  k: '\u0328',
};
const LETTERS: Readonly<Record<string, string>> = {
  aa: 'å',
  AA: 'Å',
  ae: 'æ',
  AE: 'Æ',
  oe: 'œ',
  OE: 'Œ',
  ss: 'ß',
  o: 'ø',
  O: 'Ø',
  l: 'ł',
  L: 'Ł',
  i: 'ı',
};

const ACCENT =
  /\\([`'^~=."]|[urHvdck](?![A-Za-z])) ?(?:\{\\?([A-Za-z])\}|\\([ij])(?![A-Za-z]) ?|([A-Za-z]))/g;
const LETTER = /\\(aa|AA|ae|AE|oe|OE|ss|[oOlLi])(?![A-Za-z])(?:\{\}| (?=\p{Ll}))?/gu;

/** Spells names as arXiv's other formats do: `Rold\'an` is `Roldán`. Other TeX stays. */
export function accentsToUnicode(tex: string): string {
  return tex
    .replace(ACCENT, (_, mark: string, braced?: string, dotless?: string, plain?: string) =>
      `${braced ?? dotless ?? plain}${MARKS[mark]}`.normalize(),
    )
    .replace(LETTER, (whole, name: string) => LETTERS[name] ?? whole)
    .replace(/\{([^\x00-\x7f]\p{M}?)\}/gu, '$1')
    .replace(/~|\\ /g, ' ');
}
