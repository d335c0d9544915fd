import type { Unit } from '../model/changes.js';
import { titleOf } from '../model/marc.js';
import { originKey } from '../model/match-keys.js';
import { filesOfUnit } from '../model/operations.js';
import { addPins, releasePins } from '../storage/pins.js';
import {
  deleteReview,
  insertReview,
  listReviews,
  loadReview,
  reviewsAbout,
  updateReview,
  type StoredReview,
} from '../storage/reviews.js';
import type { Sql } from '../storage/sql.js';
import { inputDigest } from '../upload/apply/incoming-record.js';
import { stagedHashes, type Candidate, type SubmitRequest } from '../upload/batch.js';
import { partNamed } from '../upload/files/staging.js';

/** What an entry of the review queue keeps, so that it can be applied later. */
export interface WaitingUnit {
  readonly request: SubmitRequest;
  readonly unit: Unit;
}

export function reviewPinOwner(id: number): string {
  return `review:${id}`;
}

/** Keeps an input that comes again, such as a record harvested twice, to one entry. */
function subjectOf(unit: Unit, { collection }: SubmitRequest): string {
  const origin = unit[0]?.origin;
  return origin
    ? originKey(origin.source, origin.identifier)
    : inputDigest(collection === undefined ? unit : [collection, unit]);
}

const storable = (text: string): string => text.replaceAll('\0', '');

/**
 * A deposit that has changed gets a new entry number, so nobody accepts what they have not seen.
 */
async function saveEntry(
  sql: Sql,
  earlier: number | undefined,
  review: Omit<StoredReview, 'id'>,
  isDeposit: boolean,
): Promise<number> {
  if (earlier === undefined) return insertReview(sql, review);
  if (isDeposit && (await loadReview(sql, earlier))?.request !== review.request) {
    await deleteReview(sql, earlier);
    return insertReview(sql, review);
  }
  await updateReview(sql, earlier, review);
  return earlier;
}

async function enqueue(
  sql: Sql,
  request: SubmitRequest,
  candidate: Candidate,
  earlier: number | undefined,
  now: number,
): Promise<number> {
  const { unit, given, waiting } = candidate;
  if (!waiting) throw new Error('the unit is not waiting');
  const parts = filesOfUnit(unit).flatMap(({ location = '' }) => {
    const part = partNamed(request.access, location);
    return part ? [[location, part] as const] : [];
  });
  const access = { ...request.access, parts: Object.fromEntries(parts) };
  const { mode, match, collection, input } = request;
  const marc = given.find((entry) => entry.record?.marc)?.record?.marc;
  const review = {
    subject: subjectOf(given, request),
    cause: waiting.cause,
    reason: storable(waiting.reason),
    input: storable(input),
    line: waiting.line ?? null,
    title: storable((marc && titleOf(marc)) ?? given[0]?.origin?.identifier ?? '') || null,
    created: now,
    request: JSON.stringify({
      request: { mode, match, collection, input, access },
      unit,
    } satisfies WaitingUnit),
  };
  const isUpload = !given[0]?.origin;
  const id = await saveEntry(sql, earlier, review, isUpload && waiting.cause === 'held');
  const hashes = [...stagedHashes(unit), ...parts.map(([, part]) => part.sha256)];
  await addPins(sql, reviewPinOwner(id), hashes, now);
  candidate.problems = candidate.problems.map((problem) =>
    problem.severity === 'error' ? { ...problem, review: id } : problem,
  );
  return id;
}

/**
 * Adds the units that must wait to the review queue, and removes the entries of units that have now
 * been applied. Returns the checksums whose pins were released.
 */
export async function updateReviewQueue(
  sql: Sql,
  request: SubmitRequest,
  candidates: readonly Candidate[],
  now: number,
): Promise<string[]> {
  const isEmpty = (await listReviews(sql, 0, 1)).length === 0;
  const concerned = candidates
    .filter(({ waiting }) => waiting || !isEmpty)
    .map((one) => [subjectOf(one.given, request), one] as const);
  const subjects = concerned.map(([subject]) => subject);
  const entries = await reviewsAbout(sql, subjects);
  const released: string[] = [];
  for (const [subject, candidate] of concerned) {
    const earlier = entries.get(subject);
    if (earlier !== undefined) released.push(...(await releasePins(sql, reviewPinOwner(earlier))));
    if (candidate.waiting)
      entries.set(subject, await enqueue(sql, request, candidate, earlier, now));
    else if (earlier !== undefined && entries.delete(subject)) await deleteReview(sql, earlier);
  }
  return released;
}
