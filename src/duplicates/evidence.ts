import { compareAuthors, type AuthorLikeness } from './authors.js';
import type { Description } from './description.js';
import { schemeOf } from './identifiers.js';
import { plainText, wordsOf } from './plain-text.js';
import { hostLikeness, yearsApart } from './publication.js';
import { compareTitles, type TitleLikeness } from './titles.js';

/** What the rest of the library says about a pair. */
export interface Surroundings {
  /** The most records that one source has under either title. */
  readonly namesakes: number;
  /** Whether more than these two records have their DOI, as the chapters of a book may. */
  readonly isDoiCrowded: boolean;
}

/** How two records agree and differ. `judge` weighs it. */
export interface Evidence extends Surroundings {
  readonly a: Description;
  readonly b: Description;
  readonly sharedKeys: readonly string[];
  /** `undefined` if either has no title. */
  readonly titles: TitleLikeness | undefined;
  readonly titleOverlap: number;
  /** The number of words in the shorter title. */
  readonly titleLength: number;
  readonly authors: AuthorLikeness | undefined;
  readonly yearsApart: number | undefined;
  readonly hosts: number;
  /** The share of words that the abstracts have in common. */
  readonly abstracts: number | undefined;
  /** The same volume and first page. */
  readonly samePlace: boolean;
  /** One source lists both, so it takes them for two works. */
  readonly sameSource: boolean;
  readonly bothUploaded: boolean;
}

/** A title with fewer words could be anyone's, or a column's. */
export const TELLING_WORDS = 4;

/** Chinese and Japanese need about two characters for a word. */
export function lengthOf(words: readonly string[]): number {
  return words.reduce((sum, word) => sum + (word.length === 1 && word > '\u0e00' ? 0.5 : 1), 0);
}

export const keysOf = ({ keys }: Description, scheme: string): string[] =>
  keys.filter((key) => schemeOf(key) === scheme);

function abstractLikeness(a: string, b: string): number | undefined {
  if (!a || !b) return undefined;
  const telling = (text: string): Set<string> =>
    new Set(wordsOf(plainText(text)).filter((word) => word.length > 3 || word > '\u0e00'));
  const [mine, theirs] = [telling(a), telling(b)];
  // A few words are a note such as "No abstract available".
  if (Math.min(mine.size, theirs.size) < 12) return undefined;
  return (2 * [...mine].filter((word) => theirs.has(word)).length) / (mine.size + theirs.size);
}

function titleLikeness(a: Description, b: Description): ReturnType<typeof compareTitles> {
  const main = compareTitles(a.title, b.title);
  const isAlsoCalled = ({ otherTitles }: Description, { title }: Description): boolean =>
    title.words.length >= TELLING_WORDS &&
    otherTitles.some(({ letters }) => letters === title.letters);
  const isTranslated =
    main.likeness !== 'notice' &&
    main.likeness !== 'numbered' &&
    (isAlsoCalled(a, b) || isAlsoCalled(b, a));
  return isTranslated ? { likeness: 'same', overlap: 1 } : main;
}

export function gatherEvidence(a: Description, b: Description, around: Surroundings): Evidence {
  const titles = a.title.letters && b.title.letters ? titleLikeness(a, b) : undefined;
  const [x, y] = [a.publication, b.publication];
  return {
    ...around,
    a,
    b,
    sharedKeys: a.keys.filter((key) => b.keys.includes(key)),
    titles: titles?.likeness,
    titleOverlap: titles?.overlap ?? 0,
    titleLength: Math.min(lengthOf(a.title.words), lengthOf(b.title.words)),
    authors: compareAuthors(a.authors, b.authors),
    yearsApart: yearsApart(x, y),
    hosts: hostLikeness(x, y),
    abstracts: abstractLikeness(a.abstract, b.abstract),
    samePlace: Boolean(x.volume && x.page && x.volume === y.volume && x.page === y.page),
    sameSource: a.sources.some((source) => b.sources.includes(source)),
    bothUploaded: a.sources.length + b.sources.length === 0,
  };
}
