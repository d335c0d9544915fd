import { DAY_SECONDS, parseUtc, utcSeconds } from '../../src/lib/time.js';

/** A span of datestamps, in seconds since the epoch. Both ends are inclusive, and may be open. */
export interface Window {
  readonly from?: number;
  readonly until?: number;
}

/** What a source says of its dates, in seconds. */
export interface Calendar {
  /** Its granularity: 1 or a day. */
  readonly step: number;
  readonly earliest?: number;
}

const floor = (time: number, step: number): number => Math.floor(time / step) * step;

export function windowOf(from: string | undefined, until: string | undefined): Window {
  const end = parseUtc(until ?? '');
  return {
    from: parseUtc(from ?? ''),
    until: end !== undefined && !until?.includes('T') ? end + DAY_SECONDS - 1 : end,
  };
}

/** The same records, without the bounds that arXiv refuses: before its start, or in the future. */
export function withinCalendar(
  { from, until }: Window,
  { earliest }: Calendar,
  now: number,
): Window {
  return {
    from: from !== undefined && earliest !== undefined && from < earliest ? undefined : from,
    until: until !== undefined && until >= now ? undefined : until,
  };
}

/** The bounds of a request. They must share one granularity, and days always work. */
export function datesOf({ from, until }: Window, step: number): { from?: string; until?: string } {
  const isWholeDays = (from ?? 0) % DAY_SECONDS === 0 && ((until ?? -1) + 1) % DAY_SECONDS === 0;
  const write = (time: number | undefined): string | undefined =>
    time === undefined
      ? undefined
      : utcSeconds(time).slice(0, step === DAY_SECONDS || isWholeDays ? 10 : undefined);
  return { from: write(from), until: write(until) };
}

/**
 * Two windows that cover this one, cut at a datestamp inside it. There are none when it is one
 * step wide, or when the source does not keep to the dates that it is asked for.
 */
export function split(
  window: Window,
  datestamp: number,
  { step, earliest }: Calendar,
  now: number,
): [Window, Window] | undefined {
  const { from, until } = window;
  const [at, last] = [floor(datestamp, step), floor(until ?? now, step)];
  if (at < floor(from ?? at, step) || at > floor(until ?? at, step)) return undefined;
  const cut = at < last ? at + step : at;
  const first = from ?? earliest;
  if (first !== undefined && cut === floor(first, step)) return undefined;
  return [
    { from, until: cut - 1 },
    { from: cut, until },
  ];
}
