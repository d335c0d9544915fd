import type { Library } from '../core/library.js';
import { nextTime } from '../lib/schedule.js';
import { readSetting, writeSetting } from '../storage/settings.js';
import type { Sql } from '../storage/sql.js';
import { insertTask, listTasks } from '../storage/tasks.js';
import type { TaskHandlers, TaskRun } from '../tasks/run.js';
import type { PeriodicJob } from '../tasks/worker.js';
import { releaseEndedBackups } from './backup/pin.js';
import { verify } from './verify/verify.js';

const VERIFY = 'verify';
/** The setting with the time when the schedule last fired, or when a server first saw it. */
const LAST_TICK = 'verify-scheduled';
const MAX_LOGGED = 100;

/** An interrupted run starts over. A run that finds problems ends as a failed task. */
async function runVerify(library: Library, { task, signal }: TaskRun): Promise<void> {
  const { log } = library;
  const { problems, warnings, ...counts } = await verify(library, { signal });
  for (const warning of warnings) log.warn({ task: task.id }, warning);
  for (const { subject, message } of problems.slice(0, MAX_LOGGED))
    log.error({ task: task.id, subject }, message);
  log.info({ task: task.id, ...counts }, 'verified');
  const [first] = problems;
  if (first) {
    throw new Error(
      `${first.subject}: ${first.message} (problems: ${counts.problemCount}; sheaf verify lists them)`,
    );
  }
}

/** The last tick is stored, so several servers queue one run, and a missed run is made up for. */
export async function queueVerifyIfDue({ config, database, clock }: Library): Promise<void> {
  const { schedule } = config.verify;
  if (schedule === undefined) return;
  const stateIn = async (sql: Sql): Promise<'new' | 'due' | 'early'> => {
    const last = await readSetting(sql, LAST_TICK);
    // A time far in the future is left by a clock that was wrong.
    if (last === undefined || Number(last) > clock() + 3600_000) return 'new';
    return (nextTime(schedule, Number(last)) ?? Infinity) <= clock() ? 'due' : 'early';
  };
  if ((await stateIn(database.sql)) === 'early') return;
  await database.write(async ({ sql }) => {
    const state = await stateIn(sql);
    if (state === 'early') return;
    await writeSetting(sql, LAST_TICK, String(clock()));
    const open = await listTasks(sql, { lane: VERIFY, statuses: ['queued', 'running'] }, 1);
    const task = { kind: VERIFY, lane: VERIFY, label: 'check the whole library', payload: {} };
    if (state === 'due' && open.length === 0) await insertTask(sql, task, clock());
  });
}

export const MAINTENANCE_HANDLERS: TaskHandlers = { [VERIFY]: runVerify };

export const MAINTENANCE_JOBS: readonly PeriodicJob[] = [
  { name: 'verify schedule', everyMs: 1000, run: queueVerifyIfDue },
  { name: 'ended backups', everyMs: 60_000, run: releaseEndedBackups },
];
