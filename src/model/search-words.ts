const NON_ASCII = /[^\0-\x7f]/;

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
const OVERLONG_WORD = /(\S{100})\S+/gu;
const MOST_CHARACTERS = 200_000;

/**
 * The words of a text between single blanks, without case or accents. The index and the query both
 * pass through here, so the databases' own rules play no part.
 */
export function searchWords(text: string): string {
  const start = text.slice(0, MOST_CHARACTERS);
  const words = NON_ASCII.test(start)
    ? start
        .normalize('NFKD')
        .toLowerCase()
        .replace(/\p{M}+/gu, '')
        .replace(/[ςßøłđıæœ]/g, (letter) => PLAIN[letter] ?? letter)
        .replace(/[^\p{L}\p{N}]+/gu, ' ')
    : start.toLowerCase().replace(/[^a-z0-9]+/g, ' ');
  return words.replace(OVERLONG_WORD, '$1').slice(0, MOST_CHARACTERS).trim();
}
