import type { Verdict } from './judge.js';

/** Two records that were judged to be one work, before other pairs are taken into account. */
export interface Match extends Verdict {
  readonly records: readonly [number, number];
  /** Of each record. */
  readonly sources: readonly [readonly string[], readonly string[]];
  readonly hasCommonTitle: boolean;
}

/** Scores that are closer than this decide nothing. */
const MARGIN = 0.015;

const areOneCatalogue = (a: readonly string[], b: readonly string[]): boolean =>
  a.length + b.length === 0 || a.some((source) => b.includes(source));

/**
 * A record may look like two records of one source that are not duplicates of each other, such as a
 * conference paper and its article. It can be only one of them, so the better match stands. If
 * neither is better, both stand, unless the title is a common one: then they are issues of a column.
 */
export function withoutOutdone(matches: readonly Match[]): Match[] {
  const byRecord = new Map<number, Match[]>();
  for (const match of matches)
    for (const id of match.records) {
      const list = byRecord.get(id);
      if (list) list.push(match);
      else byRecord.set(id, [match]);
    }
  const areMatched = (a: number, b: number): boolean =>
    byRecord.get(a)?.some(({ records }) => records.includes(b)) ?? false;
  const rivalsAt = (match: Match, end: 0 | 1): Match[] => {
    const [id, far] = [match.records[end], end === 0 ? 1 : 0] as const;
    return (byRecord.get(id) ?? []).filter((other) => {
      const otherFar = other.records[0] === id ? 1 : 0;
      return (
        other !== match &&
        areOneCatalogue(match.sources[far], other.sources[otherFar]) &&
        !areMatched(match.records[far], other.records[otherFar])
      );
    });
  };
  const outdone = new Set<Match>();
  const kept: Match[] = [];
  for (const match of matches.toSorted((a, b) => b.score - a.score)) {
    const rivals = match.sharesKey ? [] : [...rivalsAt(match, 0), ...rivalsAt(match, 1)];
    const standing = rivals.filter((rival) => !outdone.has(rival));
    if (standing.some(({ score }) => score > match.score + MARGIN)) outdone.add(match);
    else if (!match.hasCommonTitle || standing.every(({ score }) => score < match.score - MARGIN))
      kept.push(match);
  }
  return kept;
}
