import { lazyPackage } from './lazy.js';
import { DAY_SECONDS } from './time.js';

// node-cron also fires the schedules. Parsing them with it keeps "due" and "fired" in agreement.
const cron = lazyPackage<typeof import('node-cron')>('node-cron');

const DAY_MS = DAY_SECONDS * 1000;
/** A schedule for the 29th of February can wait eight years, as from 2096 to 2104. */
const MAX_DAYS_AHEAD = 8 * 366;

/** What is wrong with a cron expression, or `undefined` if Sheaf accepts it. */
export function scheduleFault(schedule: string): string | undefined {
  if (!cron().validate(schedule)) return 'must be a cron expression, such as "0 4 * * *"';
  const { dayOfMonth, dayOfWeek } = cron().parse(schedule);
  if ([...dayOfMonth, ...dayOfWeek].some((day) => typeof day !== 'number'))
    return 'must name its days without L, W or #';
  // Given both, crontab runs when either matches, but node-cron only when both do.
  if (new Set(dayOfMonth).size < 31 && new Set(dayOfWeek).size < 7)
    return 'may name days of the month or days of the week, but not both';
  return nextTime(schedule, 0) === undefined ? 'must name a time that comes' : undefined;
}

/** The first time of a schedule after `now`, in milliseconds; `undefined` for one that never comes. */
export function nextTime(schedule: string, now: number): number | undefined {
  const { second, minute, hour, dayOfMonth, month, dayOfWeek } = cron().parse(schedule);
  for (const values of [hour, minute, second]) values.sort((a, b) => a - b);
  const today = Math.floor(now / DAY_MS);
  for (let day = today; day <= today + MAX_DAYS_AHEAD; day++) {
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
