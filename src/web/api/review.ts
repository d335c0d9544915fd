import { z } from 'zod';
import { utcTime } from '../../lib/time.js';
import {
  acceptReview,
  discardReview,
  showReview,
  type ReviewDetail,
} from '../../review/decisions.js';
import { countReviews, listReviews, type ReviewSummary } from '../../storage/reviews.js';
import { originalJson } from './original-json.js';
import { AFTER, ID, LIMIT, NEXT, nextPage, pageOf } from './paging.js';
import { route, type JsonOf } from './route.js';
import { REPORT, REVIEW_DETAIL, REVIEW_ENTRY } from './work-schemas.js';

export function reviewJson(entry: ReviewSummary): JsonOf<typeof REVIEW_ENTRY> {
  const { id, cause, reason, input, line, title, created } = entry;
  return { id, cause, reason, input, line, title, created: utcTime(created) };
}

export function reviewDetailJson(detail: ReviewDetail): JsonOf<typeof REVIEW_DETAIL> {
  const { mode, obstacle = null, differences, retry = null } = detail;
  const originals = detail.originals.map(originalJson);
  return { ...reviewJson(detail), mode, obstacle, differences, originals, retry };
}

export const REVIEW_ROUTES = [
  route({
    method: 'get',
    path: '/review',
    name: 'listReviewEntries',
    summary: 'What waits for review, oldest first.',
    scope: 'admin',
    query: { after: AFTER, limit: LIMIT },
    response: z.object({ total: z.int(), entries: z.array(REVIEW_ENTRY), next: NEXT }),
    async handle(call) {
      const { sql } = call.library.database;
      const { after, limit } = call.query;
      const [entries, last] = pageOf(await listReviews(sql, after, limit + 1), limit);
      return {
        total: await countReviews(sql),
        entries: entries.map(reviewJson),
        next: nextPage(call, 'after', last?.id),
      };
    },
  }),
  route({
    method: 'get',
    path: '/review/{id}',
    name: 'getReviewEntry',
    summary: 'An entry, with the difference that accepting it would make, and its originals.',
    scope: 'admin',
    params: { id: ID },
    response: REVIEW_DETAIL,
    handle: async ({ library, params }) => reviewDetailJson(await showReview(library, params.id)),
  }),
  route({
    method: 'post',
    path: '/review/{id}/accept',
    name: 'acceptReviewEntry',
    summary: 'Applies an entry. One that cannot be applied stays, and the answer is 409.',
    scope: 'admin',
    params: { id: ID },
    response: REPORT,
    handle: ({ library, params }) => acceptReview(library, params.id),
  }),
  route({
    method: 'post',
    path: '/review/{id}/discard',
    name: 'discardReviewEntry',
    summary: 'Removes an entry, and the files that came with it.',
    scope: 'admin',
    params: { id: ID },
    response: z.object({ discarded: z.int() }),
    async handle({ library, params }) {
      await discardReview(library, params.id);
      return { discarded: params.id };
    },
  }),
];
