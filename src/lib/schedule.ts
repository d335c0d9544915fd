import cron from 'node-cron';
import { DAY_SECONDS } from './time.js';

// node-cron is the only reader of a schedule, so what wakes and what is due cannot differ.

const DAY_MS = DAY_SECONDS * 1000;
/** The longest wait is for the 29th of February. */
const MOST_DAYS = 8 * 366;

/** Why a schedule is refused, if it is. */
export function scheduleFault(schedule: string): string | undefined {
  if (!cron.validate(schedule)) return 'must be a cron expression, such as "0 4 * * *"';
  const { dayOfMonth, dayOfWeek } = cron.parse(schedule);
  if ([...dayOfMonth, ...dayOfWeek].some((day) => typeof day !== 'number'))
    return 'must name its days without L, W or #';
  // node-cron would wait for a day that is both, where crontab takes any that is either.
  if (new Set(dayOfMonth).size < 31 && new Set(dayOfWeek).size < 7)
    return 'may name days of the month or days of the week, but not both';
  return nextTime(schedule, 0) === undefined ? 'must name a time that comes' : undefined;
}

/** The first time of a schedule after `now`, in milliseconds; `undefined` for one that never comes. */
export function nextTime(schedule: string, now: number): number | undefined {
  const { second, minute, hour, dayOfMonth, month, dayOfWeek } = cron.parse(schedule);
  for (const values of [hour, minute, second]) values.sort((a, b) => a - b);
  const today = Math.floor(now / DAY_MS);
  for (let day = today; day <= today + MOST_DAYS; day++) {
    const date = new Date(day * DAY_MS);
    const isNamed =
      month.includes(date.getUTCMonth() + 1) &&
      dayOfMonth.includes(date.getUTCDate()) &&
      dayOfWeek.includes(date.getUTCDay());
    for (const hours of isNamed ? hour : []) {
      for (const minutes of minute) {
        const start = day * DAY_MS + (hours * 60 + minutes) * 60_000;
        const seconds = second.find((one) => start + one * 1000 > now);
        if (seconds !== undefined) return start + seconds * 1000;
      }
    }
  }
  return undefined;
}
