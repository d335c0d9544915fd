import { CronExpressionParser } from 'cron-parser';

/** The first time of a schedule after `now`, in milliseconds; `undefined` for one that never comes. */
export function nextTime(schedule: string, now: number): number | undefined {
  try {
    return CronExpressionParser.parse(schedule, { currentDate: now, tz: 'UTC' }).next().getTime();
  } catch {
    return undefined;
  }
}
