import { parseUtc, utcDay } from '../../src/lib/time.js';
import { SOURCE_RESTRICTION } from '../../src/model/source-restrictions.js';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

/** The ways to write a date. `01/02/2030` is left out: it may be in January or in February. */
const SPELLINGS = [
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?!\d)/,
  /^(?<year>\d{4})(?:[-/](?<month>\d\d?)(?:[-/](?<day>\d\d?))?)?(?![\d-])/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})\b/,
  /^(?:(?<day>\d\d?)(?:st|nd|rd|th|\.)? )?(?<month>[a-z]{3})[a-z]*\.?,? (?<year>\d{4})\b/i,
  /^(?<month>[a-z]{3})[a-z]*\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})\b/i,
];

/**
 * The restriction that lasts until the date with which this text starts; `undefined` if it starts
 * with none. Of a month or a year, `edge` says whether its start or its end is meant.
 */
export function embargoUntil(text: string | undefined, edge: 'start' | 'end'): string | undefined {
  const date = text?.trim() ?? '';
  // DSpace writes "never" as the year 10000, and other systems as 9999.
  if (/^(?:9999|\d{5}(?!\d)|forever)/i.test(date)) return SOURCE_RESTRICTION;
  const parts = SPELLINGS.map((spelling) => spelling.exec(date)?.groups).find(Boolean);
  if (!parts) return undefined;
  const { year = '', month, day = '' } = parts;
  const number = month ? Number(month) || MONTHS.indexOf(month.toLowerCase()) + 1 : 1;
  const first = `${year}-${String(number).padStart(2, '0')}-${(day || '1').padStart(2, '0')}`;
  // Some systems write 1970-01-01 or 0001-01-01 for a date that nobody filled in.
  if ((parseUtc(first) ?? 0) <= 0) return undefined;
  if (day || edge === 'start') return `embargo:${first}`;
  return `embargo:${utcDay(Date.UTC(Number(year), month ? number : 12) / 1000)}`;
}
