import cron from 'node-cron';
import type { Library } from '../../src/core/library.js';
import { messageOf } from '../../src/lib/errors.js';
import { nextTime } from '../../src/lib/schedule.js';
import { readHarvestState, writeHarvestState } from '../../src/storage/harvests.js';
import type { Stoppable } from '../../src/tasks/worker.js';
import { harvestTask } from './source.js';
import { queueOnce } from './status.js';

const SCHEDULE = 'schedule';
/** Catches a tick that was lost to a sleeping machine or a database that was away. */
const LOOK_AGAIN_MS = 60_000;

/**
 * Queues a run if the schedule has come round since any process last looked. That one rule makes a
 * run happen once however many servers there are, and makes up for one that fell into a downtime.
 */
function queueIfDue(library: Library, name: string, schedule: string): Promise<void> {
  const { database, clock, config } = library;
  return database.write(async ({ sql }) => {
    const now = clock();
    const last = await readHarvestState<{ at: number }>(sql, name, SCHEDULE);
    const isDue = last !== undefined && (nextTime(schedule, last.at) ?? Infinity) <= now;
    if (isDue) await queueOnce(sql, harvestTask(config, name), now);
    // A time in the future is left by a clock that was wrong.
    if (isDue || !last || last.at > now + LOOK_AGAIN_MS)
      await writeHarvestState(sql, name, SCHEDULE, { at: now });
  });
}

export async function startHarvestSchedule(library: Library): Promise<Stoppable> {
  const { config, log } = library;
  const stops: (() => Promise<void>)[] = [];
  for (const [name, { schedule }] of Object.entries(config.sources)) {
    if (schedule === undefined) continue;
    let looking = Promise.resolve();
    const look = (): void => {
      looking = looking
        .then(() => queueIfDue(library, name, schedule))
        .catch((error: unknown) => log.error({ source: name }, messageOf(error)));
    };
    const ticks = cron.schedule(schedule, look, { timezone: 'UTC', suppressMissedWarning: true });
    // node-cron skips a tick that comes while the process is busy.
    ticks.on('execution:missed', look);
    const timer = setInterval(look, LOOK_AGAIN_MS);
    look();
    await looking;
    stops.push(async () => {
      clearInterval(timer);
      await ticks.destroy();
      await looking;
    });
  }
  return { stop: async () => void (await Promise.all(stops.map((stop) => stop()))) };
}
