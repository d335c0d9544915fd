import type { Library } from '../core/library.js';
import { readAhead } from '../lib/read-ahead.js';
import { allLiveRecords, countRecords, readLiveRecords } from '../storage/live-records.js';
import type { Sql } from '../storage/sql.js';
import { Candidates } from './candidates.js';
import { describe } from './description.js';
import { gatherEvidence } from './evidence.js';
import { judge } from './judge.js';
import { hasCommonTitle } from './objections.js';
import { withoutOutdone, type Match } from './rivals.js';

export interface DuplicatePair {
  /** The lower number first. */
  readonly records: readonly [number, number];
  /** From 0 to 1. */
  readonly score: number;
  readonly reason: string;
}

export type OnProgress = (step: 'reading' | 'comparing', done: number, total: number) => void;

const PAIRS_AT_ONCE = 100;

async function readAll(sql: Sql, onProgress?: OnProgress): Promise<Candidates> {
  const candidates = new Candidates();
  const total = await countRecords(sql);
  let done = 0;
  for await (const batch of readAhead(allLiveRecords(sql))) {
    for (const record of batch) {
      candidates.add(describe(record));
      done++;
    }
    onProgress?.('reading', done, Math.max(done, total));
  }
  return candidates;
}

async function compare(
  sql: Sql,
  candidates: Candidates,
  onProgress?: OnProgress,
): Promise<Match[]> {
  const { sketches, crowded } = candidates;
  const pairs = candidates.pairs();
  const total = pairs.count();
  const matches: Match[] = [];
  let done = 0;
  for (const batch of pairs.batches(PAIRS_AT_ONCE)) {
    const ids = batch.flat().map((place) => sketches.id(place));
    const records = await readLiveRecords(sql, ids, describe);
    for (const places of batch) {
      const [a, b] = places.map((place) => records.get(sketches.id(place)));
      // One of them was deleted while the others were read.
      if (!a || !b) continue;
      const evidence = gatherEvidence(a, b, {
        namesakes: Math.max(...places.map((place) => sketches.namesakes(place))),
        isDoiCrowded: places.every((place) => crowded.has(place)),
      });
      const verdict = judge(evidence);
      if (!verdict) continue;
      matches.push({
        score: verdict.score,
        reason: verdict.reason,
        sharesKey: verdict.sharesKey,
        records: [a.id, b.id],
        sources: [a.sources, b.sources],
        hasCommonTitle: hasCommonTitle(evidence),
      });
    }
    onProgress?.('comparing', (done += batch.length), total);
  }
  return matches;
}

/**
 * The pairs of live records that are likely to describe one work, the likeliest first. It takes no
 * lock and no snapshot, so a record that changes meanwhile may be missed until the next run.
 */
export async function findDuplicates(
  library: Library,
  onProgress?: OnProgress,
): Promise<DuplicatePair[]> {
  const { sql } = library.database;
  const matches = await compare(sql, await readAll(sql, onProgress), onProgress);
  return withoutOutdone(matches)
    .map(({ records, score, reason }) => ({
      records,
      score: Math.round(score * 100) / 100,
      reason,
    }))
    .sort(
      (a, b) => b.score - a.score || a.records[0] - b.records[0] || a.records[1] - b.records[1],
    );
}
