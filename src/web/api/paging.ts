import { z } from 'zod';
import { wholeNumber } from '../parameters.js';
import type { Call } from './route.js';

export const ID = wholeNumber(1);

export const LIMIT = wholeNumber(1, 200).default(50).describe('The most that a page holds.');

export const AFTER = wholeNumber(0).default(0).describe('Only those with a higher number.');

export const NEXT = z.string().nullable().describe('The URL of the next page; null on the last.');

/** The request's URL with one parameter changed, or null when there is no next page. */
export function nextPage(
  { library, ctx }: Call,
  parameter: string,
  value: number | undefined,
): string | null {
  if (value === undefined) return null;
  const query = new URLSearchParams(ctx.querystring);
  query.set(parameter, String(value));
  return `${library.site.baseUrl}${ctx.path}?${query.toString()}`;
}

/** Splits rows that were read with `limit + 1` into a page and, if more follow, its last row. */
export function pageOf<Row>(rows: readonly Row[], limit: number): [page: Row[], last?: Row] {
  return [rows.slice(0, limit), rows.length > limit ? rows[limit - 1] : undefined];
}
