import { memoize } from './memoize.js';

export const DAY_SECONDS = 86_400;

/** Seconds since the epoch as `YYYY-MM-DDThh:mm:ssZ`. */
export const utcSeconds = memoize(
  (seconds: number): string => `${new Date(seconds * 1000).toISOString().slice(0, 19)}Z`,
);

/** The day of that time, as `YYYY-MM-DD`. */
export function utcDay(seconds: number): string {
  return utcSeconds(seconds).slice(0, 10);
}

/** As `utcSeconds`, for the milliseconds that the queues and tokens keep. No time stays no time. */
export function utcTime(milliseconds: number): string;
export function utcTime(milliseconds: number | null | undefined): string | null;
export function utcTime(milliseconds: number | null | undefined): string | null {
  return typeof milliseconds === 'number' ? utcSeconds(Math.floor(milliseconds / 1000)) : null;
}

/** Reads a real UTC day or second, and nothing looser, as seconds since the epoch. */
export function parseUtc(text: string): number | undefined {
  if (!/^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?$/.test(text) || text.startsWith('0000'))
    return undefined;
  const seconds = Date.parse(text) / 1000;
  return !Number.isNaN(seconds) && utcSeconds(seconds).startsWith(text) ? seconds : undefined;
}
