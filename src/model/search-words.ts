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

/** PostgreSQL refuses a megabyte of words in one row. */
const MOST_CHARACTERS = 200_000;

function folded(letters: string): string {
  return letters
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}+/gu, '')
    .replace(/[ςßøłđıæœ]/g, (letter) => PLAIN[letter] ?? letter)
    .replace(/[^\p{L}\p{N}]+/gu, ' ');
}

/** The start of a text, in which all that is not ASCII is a small letter or a digit without accents. */
export function foldedText(text: string): string {
  return text.slice(0, MOST_CHARACTERS).replace(NON_ASCII, folded).slice(0, MOST_CHARACTERS);
}

/** A folded text as words between single blanks. SQLite's `ascii` tokenizer finds the same ones. */
export function splitWords(text: string): string {
  return text.toLowerCase().replace(SEPARATORS, ' ').trim();
}

/** The index and the query both pass through here, so the databases' own rules play no part. */
export function searchWords(text: string): string {
  return splitWords(foldedText(text));
}
