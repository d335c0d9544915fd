const NON_ASCII = /[^\0-\x7f]+/g;
/** What stands between words, unless it is one blank already, as it mostly is. */
const SEPARATORS = /[^a-z0-9\x80-\uffff]{2,}|[^a-z0-9 \x80-\uffff]/g;

/** Letters that Unicode does not take apart into a base and an accent. */
const PLAIN: Record<string, string> = {
  ς: 'σ',
  ß: 'ss',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  æ: 'ae',
  œ: 'oe',
};

/** PostgreSQL refuses longer words, and a megabyte of them in one row. */
const OVERLONG_WORD = /( [^ ]{100})[^ ]+/g;
const MOST_CHARACTERS = 200_000;

function folded(letters: string): string {
  return letters
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}+/gu, '')
    .replace(/[ςßøłđıæœ]/g, (letter) => PLAIN[letter] ?? letter)
    .replace(/[^\p{L}\p{N}]+/gu, ' ');
}

/**
 * The words of a text between single blanks, without case or accents. The index and the query both
 * pass through here, so the databases' own rules play no part.
 */
export function searchWords(text: string): string {
  return ` ${text.slice(0, MOST_CHARACTERS)}`
    .replace(NON_ASCII, folded)
    .toLowerCase()
    .replace(SEPARATORS, ' ')
    .replace(OVERLONG_WORD, '$1')
    .slice(0, MOST_CHARACTERS)
    .toWellFormed()
    .trim();
}
