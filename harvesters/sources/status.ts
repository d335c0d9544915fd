import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { nextTime } from '../../src/lib/schedule.js';
import { utcTime } from '../../src/lib/time.js';
import {
  emptyReport,
  hasErrors,
  type Problem,
  type Report,
  type Status,
} from '../../src/model/report.js';
import { readHarvestState, writeHarvestState } from '../../src/storage/harvests.js';
import { keysWithOriginals } from '../../src/storage/originals.js';
import type { Sql } from '../../src/storage/sql.js';
import {
  insertTask,
  listTasks,
  type NewTask,
  type Task,
  type TaskStatus,
} from '../../src/storage/tasks.js';
import { isOwned } from '../../src/tasks/leases.js';
import { shownUrl } from '../../src/upload/files/download.js';
import type { HarvestProgress } from '../run/store.js';
import type { HarvestOptions } from './options.js';
import {
  HARVEST,
  harvestTask,
  laneOf,
  RECONVERT,
  sourceOf,
  type HarvestPayload,
} from './source.js';

/** Times are `YYYY-MM-DDThh:mm:ssZ`. */
export interface RunSummary {
  /** Its number in `sheaf tasks`. */
  readonly task: number;
  /** `partial`: it came to its end, but with errors. */
  readonly status: TaskStatus | 'partial';
  readonly options: HarvestOptions;
  readonly started: string | null;
  readonly finished: string | null;
  readonly counts: Readonly<Record<Status, number>>;
  readonly warnings: readonly Problem[];
  readonly errors: readonly Problem[];
}

export interface SourceStatus {
  readonly name: string;
  readonly url: string;
  readonly schedule: string | null;
  /** Of a run that waits in the queue, or else by the schedule. */
  readonly nextRun: string | null;
  /** The latest run that has started. */
  readonly lastRun: RunSummary | null;
  /** When a run last brought the source up to date without an error. */
  readonly lastSuccess: string | null;
  /** Some records were made by another converter or filter than today's, and no reconversion is running. */
  readonly reconversionDue: boolean;
  /** Why its filter or a converter cannot be loaded. Nobody can then tell whether one is due. */
  readonly pluginError: string | null;
}

const SUCCESS = 'success';

/** What a run has stored, with the error that ended or postponed it. */
export function reportOfRun({ progress, error, label, status }: Task): Report {
  const report = (progress as HarvestProgress | null)?.report ?? emptyReport();
  if (error === null || status === 'running') return report;
  const failure: Problem = { severity: 'error', message: error, file: label };
  return { ...report, problems: [...report.problems, failure] };
}

function summaryOf(task: Task): RunSummary {
  const report = reportOfRun(task);
  const { problems, ...counts } = report;
  return {
    task: task.id,
    status: task.status === 'done' && hasErrors(report) ? 'partial' : task.status,
    options: (task.payload as HarvestPayload).options,
    started: utcTime(task.started),
    finished: utcTime(task.finished),
    counts,
    warnings: problems.filter(({ severity }) => severity === 'warning'),
    errors: problems.filter(({ severity }) => severity === 'error'),
  };
}

/** The runs of a source, newest first, for as long as `tasks.keepDays` keeps them. */
export async function sourceHistory(
  { database }: Library,
  name: string,
  limit = 20,
): Promise<RunSummary[]> {
  return (await listTasks(database.sql, { kind: HARVEST, lane: laneOf(name) }, limit)).map(
    summaryOf,
  );
}

/** The source's runs that are queued or running, oldest first. */
export async function openRuns(sql: Sql, lane: string): Promise<Task[]> {
  return (await listTasks(sql, { lane, statuses: ['queued', 'running'] })).reverse();
}

async function reconversionStatus(
  library: Library,
  name: string,
  open: readonly Task[],
): Promise<Pick<SourceStatus, 'reconversionDue' | 'pluginError'>> {
  const { config, database, clock } = library;
  const notDue = { reconversionDue: false, pluginError: null };
  // Halfway through a reconversion, the check would read every original that is done.
  if (open.some((task) => task.kind === RECONVERT && isOwned(task, clock()))) return notDue;
  if ((await keysWithOriginals(database.sql, name, undefined, 1)).length === 0) return notDue;
  // It loads the converters, which a source without originals does not need.
  const { isReconversionDue, loadRecipe } = await import('../originals/recipe.js');
  try {
    const recipe = await loadRecipe(library, sourceOf(config, { source: name, options: {} }));
    return { ...notDue, reconversionDue: await isReconversionDue(database.sql, recipe) };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { ...notDue, pluginError: error.message };
  }
}

/** Each configured source. */
export function sourceStatuses(library: Library): Promise<SourceStatus[]> {
  const { config, database, clock } = library;
  const { sql } = database;
  return Promise.all(
    Object.entries(config.sources).map(async ([name, { url, schedule }]) => {
      const lane = laneOf(name);
      const open = await openRuns(sql, lane);
      const waiting = open.find(({ kind, status }) => kind === HARVEST && status === 'queued');
      const recent = await listTasks(sql, { kind: HARVEST, lane }, open.length + 5);
      const last = recent.find(({ started }) => started !== null);
      const scheduled = schedule === undefined ? undefined : nextTime(schedule, clock());
      return {
        name,
        url: shownUrl(url),
        schedule: schedule ?? null,
        nextRun: utcTime(waiting ? Math.max(waiting.notBefore, clock()) : scheduled),
        lastRun: last ? summaryOf(last) : null,
        lastSuccess: utcTime((await readHarvestState<{ at: number }>(sql, name, SUCCESS))?.at),
        ...(await reconversionStatus(library, name, open)),
      };
    }),
  );
}

/** A run that fetched only a part says nothing of whether the source is up to date. */
export async function noteSuccess(
  { database, clock }: Library,
  { source, options: { ids, from, until, sets } }: HarvestPayload,
): Promise<void> {
  if (ids || from || until || sets) return;
  await database.write(({ sql }) => writeHarvestState(sql, source, SUCCESS, { at: clock() }));
}

export function isSameRun(
  one: Pick<Task, 'kind' | 'payload'>,
  other: Pick<Task, 'kind' | 'payload'>,
): boolean {
  return one.kind === other.kind && JSON.stringify(one.payload) === JSON.stringify(other.payload);
}

/** Queues the run unless the same one waits already, and gives the number of the one that waits. */
export async function queueOnce(sql: Sql, task: NewTask, now: number): Promise<number> {
  const waiting = (await openRuns(sql, task.lane)).find(
    (other) => other.status === 'queued' && isSameRun(other, task),
  );
  return waiting?.id ?? (await insertTask(sql, task, now)) ?? 0;
}

/**
 * "Run now": queues a run of a configured source for `sheaf serve`, and gives its task's number.
 * Throws a `UsageError` for an unknown source or wrong options.
 */
export async function queueHarvest(
  { config, database, clock }: Library,
  name: string,
  options: HarvestOptions = {},
): Promise<number> {
  if (!Object.hasOwn(config.sources, name)) throw new UsageError(`there is no source ${name}`);
  const task = harvestTask(config, name, options);
  return database.write(({ sql }) => queueOnce(sql, task, clock()));
}
