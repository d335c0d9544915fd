import { MOST_PEOPLE } from './authors.js';
import type { Description } from './description.js';
import { keysOf, TELLING_WORDS, type Evidence } from './evidence.js';
import { datesFit } from './publication.js';

// The reasons why two records that look alike are two works all the same.

/** How long a preprint may wait for its article. */
export const MOST_YEARS_APART = 4;
const SAME_ABSTRACT = 0.8;

const differ = (a: string | undefined, b: string | undefined): boolean =>
  a !== undefined && b !== undefined && a !== b;

function keysDiffer({ a, b }: Evidence, scheme: string): boolean {
  const [mine, theirs] = [keysOf(a, scheme), keysOf(b, scheme)];
  return mine.length > 0 && theirs.length > 0 && !mine.some((key) => theirs.includes(key));
}

const isPreprint = (record: Description): boolean =>
  record.publication.isPreprint || keysOf(record, 'arxiv').length > 0;

export const isBookOrChapter = (record: Description): boolean =>
  ['book', 'chapter'].includes(record.publication.genre ?? '') || keysOf(record, 'isbn').length > 0;

const hasHost = ({ publication }: Description): boolean => publication.host.length > 0;

/** The earlier says that it is a preprint, or names no journal while the later could be an article. */
function mayBePreprintAndArticle({ a, b, sameSource, bothUploaded }: Evidence): boolean {
  const [early, late] = (a.publication.date ?? '') <= (b.publication.date ?? '') ? [a, b] : [b, a];
  if (isPreprint(early)) return true;
  if (hasHost(early) || isBookOrChapter(early) || early.publication.edition) return false;
  const isPublished = (record: Description): boolean =>
    hasHost(record) || keysOf(record, 'doi').length > 0;
  return !(sameSource || bothUploaded) || (isPublished(late) && !isPublished(early));
}

/** An erratum under the paper's own title, or a data set under that of its paper. */
export function areOtherKinds({ a, b }: Evidence): boolean {
  const genres = [a.publication.genre, b.publication.genre];
  if (genres[0] === genres[1]) return false;
  if (genres.includes('notice'))
    return !a.title.notices.some((word) => b.title.notices.includes(word));
  const isKnown = (record: Description): boolean =>
    record.publication.genre !== undefined || hasHost(record) || isPreprint(record);
  if (genres.includes('data')) return isKnown(a) && isKnown(b);
  if (genres.includes('thesis'))
    return [a, b].some((one) => one.publication.genre !== 'thesis' && one.publication.volume);
  return false;
}

/** A book without a statement of edition is the first. */
export function areOtherEditions({ a, b, yearsApart }: Evidence): boolean {
  const [mine, theirs] = [a.publication.edition, b.publication.edition];
  return yearsApart ? (mine ?? '1') !== (theirs ?? '1') : differ(mine, theirs);
}

export function areInOtherPlaces({ a, b, samePlace }: Evidence): boolean {
  const [x, y] = [a.publication, b.publication];
  if (samePlace) return false;
  return differ(x.volume, y.volume) || differ(x.issue, y.issue) || differ(x.page, y.page);
}

/** A publisher gives one work one DOI, but a preprint server or a repository gives it another. */
function haveOtherIdentifiers(pair: Evidence): boolean {
  const { a, b } = pair;
  if (keysDiffer(pair, 'arxiv')) return true;
  if (keysDiffer(pair, 'isbn') && pair.yearsApart !== 0) return true;
  if (!keysDiffer(pair, 'doi') || pair.samePlace) return false;
  if (isPreprint(a) !== isPreprint(b) && hasHost(a) !== hasHost(b)) return false;
  const registrants = (record: Description): string[] =>
    keysOf(record, 'doi').map((key) => key.slice(0, key.indexOf('/')));
  const isOnePublisher = registrants(a).some((prefix) => registrants(b).includes(prefix));
  return isOnePublisher || (hasHost(a) && hasHost(b) && pair.hosts < 0.7);
}

function areTooFarApart(pair: Evidence): boolean {
  const { yearsApart = 0, a, b } = pair;
  if (yearsApart === 0 || pair.samePlace) return false;
  if (mayBePreprintAndArticle(pair)) return yearsApart > MOST_YEARS_APART;
  // An article may be online in one year and in print the next, and sources cite either.
  if (yearsApart > 1 || pair.sameSource || (isBookOrChapter(a) && isBookOrChapter(b))) return true;
  return hasHost(a) && hasHost(b) && pair.hosts < 0.7;
}

/** A source spells a journal one way, so two spellings are a conference paper and its article. */
function areInOtherJournals({
  a,
  b,
  sameSource,
  bothUploaded,
  hosts,
  samePlace,
}: Evidence): boolean {
  if (!hasHost(a) || !hasHost(b) || samePlace) return false;
  if (sameSource) return a.publication.host.join() !== b.publication.host.join();
  return bothUploaded && hosts < 0.3;
}

/** Whether the title alone says little: it is short, or one source has it again and again. */
export function hasCommonTitle({ titleLength, namesakes }: Evidence): boolean {
  return titleLength < TELLING_WORDS || (namesakes > 2 && titleLength < 2 * TELLING_WORDS);
}

/** Whether the two may be issues of a column, which has the same title and author every time. */
function mayBeColumn(pair: Evidence): boolean {
  const { a, b, namesakes, titleLength, sameSource, bothUploaded } = pair;
  if (pair.samePlace) return false;
  const isShort = titleLength < TELLING_WORDS;
  // Nobody posts a column as a preprint.
  if ((isPreprint(a) || isPreprint(b)) && (!isShort || namesakes <= 2)) return false;
  const isSameAbstract = (pair.abstracts ?? 0) >= SAME_ABSTRACT;
  const isOneCatalogue = sameSource || bothUploaded;
  if (!datesFit(a.publication, b.publication)) {
    if (namesakes > (isOneCatalogue ? 2 : 1)) return true;
    if (isSameAbstract) return false;
    if (isShort) return true;
    const isLong = titleLength >= 2 * TELLING_WORDS;
    return (sameSource || (bothUploaded && !isLong)) && !mayBePreprintAndArticle(pair);
  }
  if (!isOneCatalogue || !hasCommonTitle(pair)) return false;
  if (isSameAbstract && (!isShort || namesakes <= 2)) return false;
  // Uploads come from many places, so a few alike are likelier copies than a source's would be.
  return sameSource || namesakes > (isShort ? 2 : 3) || (isShort && hasHost(a) && hasHost(b));
}

function lackCommonAuthors(pair: Evidence): boolean {
  const { authors, titles, titleLength } = pair;
  if (authors) return authors.ofFewer < 0.5 && (authors.count < 3 || titles !== 'same');
  if (pair.samePlace || (pair.abstracts ?? 0) >= SAME_ABSTRACT) return false;
  if (titles !== 'same' || hasCommonTitle(pair)) return true;
  return pair.sameSource && titleLength < 2 * TELLING_WORDS;
}

/** The same people write "… in Kenya" and "… in Uganda", so another word needs other support. */
function titlesSayTooLittle(pair: Evidence): boolean {
  const { titles, authors, abstracts, a, b } = pair;
  if (titles === 'same') return false;
  if (titles !== 'subtitle' && titles !== 'extended' && titles !== 'reworded') return true;
  if (pair.samePlace) return false;
  if (pair.sameSource && isPreprint(a) === isPreprint(b)) return true;
  const isSameIssue = pair.yearsApart === 0 && pair.hosts >= 0.5;
  if (titles === 'subtitle') return pair.titleLength < 2 && !isSameIssue;
  const isLargeTeam = [a, b].some(
    ({ authors: { groups, people } }) => groups.length > 0 || people.length >= MOST_PEOPLE,
  );
  if (abstracts !== undefined)
    return abstracts < (isLargeTeam || titles === 'reworded' ? 0.85 : 0.6);
  if (isLargeTeam || (authors?.ofMore ?? 0) < 0.5) return true;
  if (titles === 'extended') return !isSameIssue && pair.titleOverlap < 0.8;
  return !isSameIssue || pair.bothUploaded;
}

const haveOtherAbstracts = ({ abstracts = 1, titles, titleLength }: Evidence): boolean =>
  abstracts < 0.2 && (titles !== 'same' || titleLength < TELLING_WORDS);

/** Any one of these keeps apart two records that share no key. */
export const OBJECTIONS: readonly ((pair: Evidence) => boolean)[] = [
  titlesSayTooLittle,
  lackCommonAuthors,
  haveOtherIdentifiers,
  haveOtherAbstracts,
  areOtherKinds,
  areOtherEditions,
  areInOtherPlaces,
  areInOtherJournals,
  areTooFarApart,
  mayBeColumn,
];
