import { parseUtc, utcSeconds } from '../../src/lib/time.js';

/** A date as servers write it, also as `20210311`, in seconds since the epoch. Without a zone it is UTC. */
export function readTime(written = ''): number | undefined {
  const extended = written
    .replace(/^(\d{4})([/.]?)(\d\d)\2(\d\d)(?=$|[T ]|\d{6}\b)/, '$1-$3-$4')
    .replace(/^(\d{4}-\d\d-\d\d)T?(\d\d)(\d\d)(\d\d)(?!\d)/, '$1T$2:$3:$4');
  const [, day, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:[.,]\d+)?)? ?(Z|[+-]\d\d:?\d\d)?Z?$/.exec(
      extended,
    ) ?? [];
  const seconds = Date.parse(`${day}T${time}${zone}`) / 1000;
  // Date.parse takes the 31st of February for a day in March.
  return parseUtc(day ?? '') === undefined || Number.isNaN(seconds) ? undefined : seconds;
}

/** The same date as the protocol writes it, however the source did. */
export function validDate(written: string | undefined, otherwise: string): string {
  if (written !== undefined && parseUtc(written) !== undefined) return written;
  const seconds = readTime(written);
  if (seconds === undefined) return otherwise;
  const isDay = /^\d{4}[/.]?\d\d[/.]?\d\d$/.test(written ?? '');
  const repaired = utcSeconds(seconds).slice(0, isDay ? 10 : undefined);
  return parseUtc(repaired) === undefined ? otherwise : repaired;
}

/** Sorts headers. A datestamp that cannot be read counts as the oldest. */
export function byNewest(a: { datestamp: string }, b: { datestamp: string }): number {
  return (readTime(b.datestamp) ?? 0) - (readTime(a.datestamp) ?? 0);
}
