import { counted } from '../lib/counts.js';
import { keysOf, type Evidence } from './evidence.js';
import { keyLabel, schemeOf } from './identifiers.js';
import {
  areInOtherPlaces,
  areOtherEditions,
  areOtherKinds,
  hasCommonTitle,
  isBookOrChapter,
  OBJECTIONS,
} from './objections.js';
import { datesFit } from './publication.js';
import type { TitleLikeness } from './titles.js';

export interface Verdict {
  /** From 0 to 1. It orders the pairs, and is no probability. */
  readonly score: number;
  readonly reason: string;
  readonly sharesKey: boolean;
}

/** These name one record of one system. A DOI, an ISBN or a 035 may be on several works. */
const STRONG_SCHEMES = ['arxiv', '970', 'oai'];

const TITLES: Record<TitleLikeness, string> = {
  same: 'same title',
  subtitle: 'same title but for a subtitle',
  extended: 'nearly the same title',
  reworded: 'similar titles',
  notice: 'different titles',
  numbered: 'titles with different numbers',
  different: 'different titles',
};

function agreements({ titles, authors, yearsApart, samePlace, abstracts = 0 }: Evidence): string[] {
  const people = (): string | undefined => {
    if (!authors) return undefined;
    if (authors.count === 0) return 'different authors';
    return authors.ofMore === 1 ? 'same authors' : 'authors in common';
  };
  return [
    titles && TITLES[titles],
    people(),
    yearsApart === 0 ? 'same year' : yearsApart && `${counted(yearsApart, 'year')} apart`,
    samePlace && 'same volume and page',
    abstracts >= 0.6 && 'similar abstracts',
  ].filter((text) => typeof text === 'string');
}

/** Whether two records that share only this weak key, and not their title, may be one work. */
function mayBeRetitled(pair: Evidence, key: string): boolean {
  const { a, b, authors } = pair;
  if (schemeOf(key) !== 'doi' || pair.isDoiCrowded || pair.sameSource) return false;
  if (isBookOrChapter(a) || isBookOrChapter(b) || areInOtherPlaces(pair)) return false;
  if (keysOf(a, 'arxiv').length > 0 && keysOf(b, 'arxiv').length > 0) return false;
  return (authors?.ofFewer ?? 1) >= 0.5;
}

function scoreOfKey(pair: Evidence, key: string): number | undefined {
  const { titles, authors } = pair;
  const isStrong = STRONG_SCHEMES.includes(schemeOf(key));
  const isAlike = titles === 'same' || titles === 'subtitle' || titles === 'extended';
  if (titles === 'notice' && pair.titleOverlap >= 0.5) return undefined;
  if (isStrong) return isAlike ? 1 : 0.9;
  if (titles === 'notice' || titles === 'numbered') return undefined;
  if (areOtherKinds(pair) || areOtherEditions(pair)) return undefined;
  if (!isAlike) return mayBeRetitled(pair, key) ? 0.7 + 0.2 * pair.titleOverlap : undefined;
  // A book's chapters may each have an "Introduction", and its volumes their own subtitles.
  const mayBeParts = schemeOf(key) !== 'doi' || pair.isDoiCrowded;
  const isDoubtful = titles !== 'same' || hasCommonTitle(pair);
  const authorsDiffer = (authors?.ofFewer ?? 1) < 0.5;
  if (isDoubtful && (authorsDiffer || (mayBeParts && areInOtherPlaces(pair)))) return undefined;
  const genres = [pair.a.publication.genre, pair.b.publication.genre];
  if (genres.includes('book') && genres.includes('chapter')) return undefined;
  return authorsDiffer ? 0.8 : titles === 'same' ? 1 : 0.97;
}

function scoreOfLikeness(pair: Evidence): number {
  const { authors, yearsApart, a, b } = pair;
  const title = pair.titles === 'same' ? 1 : 0.5 + 0.4 * pair.titleOverlap;
  const people = authors ? (authors.ofFewer + authors.ofMore) / 2 : 0.4;
  const isSameDate = yearsApart === 0 && datesFit(a.publication, b.publication);
  const date = isSameDate ? 1 : Math.max(0, 0.8 - 0.3 * (yearsApart ?? 1));
  const place = pair.samePlace ? 1 : Math.max(pair.hosts, pair.abstracts ?? 0);
  return 0.45 * title + 0.25 * people + 0.15 * date + 0.1 * place;
}

/** `undefined` unless the two are likely to describe one work. */
export function judge(pair: Evidence): Verdict | undefined {
  let best: { score: number; key: string } | undefined;
  // Of equally good keys the reason names the last, so that a DOI goes before a 035.
  for (const key of pair.sharedKeys) {
    const score = scoreOfKey(pair, key);
    if (score !== undefined && score >= (best?.score ?? 0)) best = { score, key };
  }
  if (best) {
    const reason = [`same ${keyLabel(best.key)}`, ...agreements(pair)].join(', ');
    return { score: best.score, reason, sharesKey: true };
  }
  if (OBJECTIONS.some((objects) => objects(pair))) return undefined;
  return { score: scoreOfLikeness(pair), reason: agreements(pair).join(', '), sharesKey: false };
}
