import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { withProblems, type Report } from '../../src/model/report.js';
import { deleteTask, type NewTask, type Task } from '../../src/storage/tasks.js';
import { isOwned } from '../../src/tasks/leases.js';
import { runInForeground } from '../../src/tasks/queue.js';
import { finishDownloads } from '../files/tasks.js';
import { runReconversion } from '../originals/reconvert.js';
import type { HarvestOptions } from '../sources/options.js';
import { HARVEST, harvestTask, RECONVERT, type HarvestPayload } from '../sources/source.js';
import { isSameRun, openRuns, reportOfRun } from '../sources/status.js';
import { runHarvest } from './harvest.js';
import type { HarvestProgress, HarvestRun } from './store.js';

export interface ForegroundHarvestOptions extends HarvestOptions {
  /** Stops the run after the page that is being stored. The next run goes on from there. */
  readonly signal?: AbortSignal;
  /** Hears of each stored page. It gets `undefined` while another run of the source goes first. */
  readonly onProgress?: (progress: HarvestProgress | undefined) => void;
}

function unfinished(task: Task, report: Report): Report {
  const message =
    task.error !== null && task.status === 'queued'
      ? `task ${task.id} goes on then under sheaf serve, or with the next sheaf harvest after that time`
      : 'the harvest did not come to its end; the next run goes on from the last stored page';
  const severity = task.error === null ? 'error' : 'warning';
  const isWorthSaying = task.status !== 'failed' || (task.progress as HarvestProgress | null)?.list;
  if (!isWorthSaying) return report;
  return { ...report, problems: [...report.problems, { severity, message, file: task.label }] };
}

/**
 * Runs a harvest or a reconversion in this process, after the tasks that are ahead of it for the same
 * source. Gives the task as it ended, or the postponed one that it has to wait for.
 */
export async function runForSource(
  library: Library,
  wanted: NewTask<HarvestPayload>,
  { signal, onProgress }: Pick<ForegroundHarvestOptions, 'signal' | 'onProgress'>,
): Promise<Task> {
  const { database, clock } = library;
  const open = await openRuns(database.sql, wanted.lane);
  const postponed = open.find(({ notBefore, error }) => error !== null && notBefore > clock());
  if (postponed) return { ...postponed, progress: null };
  // If the same run was killed or stopped, this process finishes that task and queues no other.
  const orphan = open.find((task) => isSameRun(task, wanted) && !isOwned(task, clock()));
  const refusals = new Map<number, UsageError>();
  const noting = (handler: typeof runHarvest) => (_: Library, run: HarvestRun) =>
    handler(library, run).catch((error: unknown) => {
      if (error instanceof UsageError) refusals.set(run.task.id, error);
      throw error;
    });
  const task = await runInForeground(
    library,
    orphan?.id ?? wanted,
    { [HARVEST]: noting(runHarvest), [RECONVERT]: noting(runReconversion) },
    {
      signal,
      onProgress: ({ status, progress }) =>
        onProgress?.(
          status === 'queued' ? undefined : ((progress as HarvestProgress | null) ?? undefined),
        ),
    },
  );
  const refusal = refusals.get(task.id);
  if (!refusal) return task;
  // It never started, so it is no part of the source's history.
  await database.write(({ sql }) => deleteTask(sql, task.id));
  throw refusal;
}

/**
 * Harvests a configured source, or any base URL, in this process. Whatever was missed is an error
 * in the report. Throws a `UsageError` for an unknown source or format, or options that clash.
 */
export async function harvest(
  library: Library,
  nameOrUrl: string,
  { signal, onProgress, ...options }: ForegroundHarvestOptions = {},
): Promise<Report> {
  const wanted = harvestTask(library.config, nameOrUrl, options);
  const task = await runForSource(library, wanted, { signal, onProgress });
  if (task.status !== 'done') return unfinished(task, reportOfRun(task));
  const report = reportOfRun(task);
  const problems = await finishDownloads(library, wanted.payload, {
    signal,
    onProgress: (downloads) => onProgress?.({ report, downloads }),
  });
  return withProblems(report, problems);
}
