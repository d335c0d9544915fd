import type { Library } from '../core/library.js';
import { groupBy } from '../lib/plain-data.js';
import { hasEnded } from '../lib/process-names.js';
import type { Sql } from '../storage/sql.js';
import { firstOpenTasks, updateTasks, type Task } from '../storage/tasks.js';

export function leaseEnd({ clock, config }: Library): number {
  return clock() + config.tasks.leaseSeconds * 1000;
}

/** Calls `renew` often enough to keep a lease, until the timer is cleared. */
export function keepLease(library: Library, renew: (sql: Sql) => Promise<unknown>): NodeJS.Timeout {
  const { database, config } = library;
  return setInterval(
    () => {
      database.write(({ sql }) => renew(sql)).catch((error: unknown) => library.log.debug(error));
    },
    (config.tasks.leaseSeconds * 1000) / 4,
  );
}

export function isOwned(task: Task, now: number): boolean {
  return task.owner !== null && task.leaseEnd > now && !hasEnded(task.owner);
}

/** Each lane's running task, or else its oldest queued one, if `owner` may take it now. */
async function claimable(sql: Sql, owner: string, now: number): Promise<Task[]> {
  const lanes = groupBy(await firstOpenTasks(sql), (task) => task.lane);
  return [...lanes.values()]
    .flatMap((tasks) => tasks.find((task) => task.status === 'running') ?? tasks[0] ?? [])
    .filter((task) => task.notBefore <= now && (task.owner === owner || !isOwned(task, now)));
}

export async function claimTask(
  library: Library,
  owner: string,
  wants: (task: Task) => boolean,
): Promise<Task | undefined> {
  const { database, clock } = library;
  // Check outside a transaction first, so that an idle worker never takes the write lock.
  if (!(await claimable(database.sql, owner, clock())).some(wants)) return undefined;
  return database.write(async ({ sql }) => {
    const task = (await claimable(sql, owner, clock())).find(wants);
    if (!task) return undefined;
    const claim = {
      status: 'running',
      owner,
      leaseEnd: leaseEnd(library),
      started: task.started ?? clock(),
    } as const;
    await updateTasks(sql, { id: task.id }, claim);
    return { ...task, ...claim };
  });
}
