const NON_ASCII = /[^\0-\x7f]+/g;
/** Runs of separators. A single blank, the usual case, needs no replacing and is not matched. */
const SEPARATORS = /[^a-z0-9\x80-\uffff]{2,}|[^a-z0-9 \x80-\uffff]/g;

/** Letters that Unicode does not take apart into a base and an accent. */
export const PLAIN_LETTERS: Record<string, string> = {
  ς: 'σ',
  ß: 'ss',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  æ: 'ae',
  œ: 'oe',
};

/** PostgreSQL refuses a megabyte of words in one row. */
const MAX_CHARACTERS = 200_000;

function folded(letters: string): string {
  return letters
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}+/gu, '')
    .replace(/[ςßøłđıæœ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .replace(/[^\p{L}\p{N}]+/gu, ' ');
}

/** Truncates a text, and turns its non-ASCII letters into lower case without accents. */
export function foldedText(text: string): string {
  return text.slice(0, MAX_CHARACTERS).replace(NON_ASCII, folded).slice(0, MAX_CHARACTERS);
}

/** Separates a folded text's words by single blanks, just as SQLite's `ascii` tokenizer splits. */
export function splitWords(text: string): string {
  return text.toLowerCase().replace(SEPARATORS, ' ').trim();
}

/** Normalises both indexed text and queries, so that every database finds the same items. */
export function searchWords(text: string): string {
  return splitWords(foldedText(text));
}
