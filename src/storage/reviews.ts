import { forList, select, selectCount, type Sql } from './sql.js';

export interface ReviewSummary {
  readonly id: number;
  /** `held` on request, `refused` for a fault, or `stale` for an old 005. */
  readonly cause: 'held' | 'refused' | 'stale';
  readonly reason: string;
  /** The file or source that it came from. */
  readonly input: string;
  readonly line: number | null;
  readonly title: string | null;
  /** Milliseconds since the epoch. */
  readonly created: number;
}

export interface StoredReview extends ReviewSummary {
  /** Identifies the input. A later entry with the same subject replaces this one. */
  readonly subject: string;
  /** All that is needed to apply it, as JSON. */
  readonly request: string;
}

export async function insertReview(sql: Sql, review: Omit<StoredReview, 'id'>): Promise<number> {
  const [row] = await sql('reviews').insert(review).returning<{ id: number }[]>('id');
  if (!row) throw new Error('the review entry was not stored');
  return row.id;
}

export async function updateReview(
  sql: Sql,
  id: number,
  review: Omit<StoredReview, 'id'>,
): Promise<void> {
  await sql('reviews').where({ id }).update(review);
}

/** Oldest first. */
export function listReviews(sql: Sql, afterId: number, limit: number): Promise<ReviewSummary[]> {
  const columns = 'id, cause, reason, input, line, title, created';
  const text = `select ${columns} from reviews where id > ? order by id limit ?`;
  return select(sql, text, [afterId, limit]);
}

export async function countReviews(sql: Sql): Promise<number> {
  return selectCount(sql, 'select count(*) from reviews');
}

export async function loadReview(sql: Sql, id: number): Promise<StoredReview | undefined> {
  return (await select<StoredReview>(sql, 'select * from reviews where id = ?', [id]))[0];
}

export async function reviewsAbout(
  sql: Sql,
  subjects: readonly string[],
): Promise<Map<string, number>> {
  const text = 'select subject, id from reviews where subject in (...)';
  const rows = await forList<{ subject: string; id: number }>(sql, text, subjects);
  return new Map(rows.map((row) => [row.subject, row.id]));
}

/** False when it was gone already. */
export async function deleteReview(sql: Sql, id: number): Promise<boolean> {
  return (await sql('reviews').where({ id }).delete()) > 0;
}

/** Whether anything from this file or source waits for review. */
export async function hasReviewsOf(sql: Sql, input: string): Promise<boolean> {
  return (await sql('reviews').where({ input }).first('id')) !== undefined;
}
