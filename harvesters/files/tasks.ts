import type { Library } from '../../src/core/library.js';
import type { Problem, Report } from '../../src/model/report.js';
import {
  countWaitingDownloads,
  nextDownload,
  nextWaitingSource,
} from '../../src/storage/downloads.js';
import type { Sql } from '../../src/storage/sql.js';
import { insertTask, listTasks, type NewTask } from '../../src/storage/tasks.js';
import { runInForeground } from '../../src/tasks/queue.js';
import type { PeriodicJob } from '../../src/tasks/worker.js';
import { laneOf, sourceOf, type HarvestPayload } from '../sources/source.js';
import { openRuns, reportOfRun } from '../sources/status.js';
import type { Job } from './jobs.js';
import { DOWNLOAD, isHarvesting, runDownloads, type DownloadPayload } from './run.js';

/** Downloads have their own lane, so that a long backlog never delays the source's next harvest. */
function downloadTask(payload: DownloadPayload): NewTask<DownloadPayload> {
  const { source } = payload;
  return { kind: DOWNLOAD, lane: `${DOWNLOAD}:${source}`, label: `files of ${source}`, payload };
}

/** After a cancelled or failed download task, no other is queued until the next harvest. */
async function needsTask(sql: Sql, source: string): Promise<boolean> {
  const [last] = await listTasks(sql, { lane: downloadTask({ source }).lane }, 1);
  if (!last || last.status === 'done') return true;
  if (last.status === 'queued' || last.status === 'running') return false;
  const [harvest] = await listTasks(sql, { lane: laneOf(source) }, 1);
  return harvest !== undefined && harvest.id > last.id;
}

async function queueDueDownloads(library: Library): Promise<void> {
  const { database, clock, config } = library;
  let after = '';
  for (let next; (next = await nextWaitingSource(database.sql, after)); after = next) {
    const source = next;
    const job = (await nextDownload(database.sql, source, clock()))?.job as Job | undefined;
    const isKnown = job && (job.run.url !== undefined || Object.hasOwn(config.sources, source));
    if (!isKnown || (await isHarvesting(library, source))) continue;
    if (!(await needsTask(database.sql, source))) continue;
    await database.write(async ({ sql }) => {
      if (await needsTask(sql, source)) await insertTask(sql, downloadTask({ source }), clock());
    });
  }
}

export const DOWNLOAD_JOB: PeriodicJob = {
  name: 'downloads',
  everyMs: 1000,
  run: queueDueDownloads,
};

interface FinishOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (downloads: { done: number; total: number }) => void;
}

/** Runs a source's waiting downloads in this process, and returns their problems. */
export async function finishDownloads(
  library: Library,
  run: HarvestPayload,
  { signal, onProgress }: FinishOptions,
): Promise<Problem[]> {
  const { database, clock, config } = library;
  const { name: source, files, figures } = sourceOf(config, run);
  const total = files || figures ? await countWaitingDownloads(database.sql, source) : 0;
  if (total === 0) return [];
  const wanted = downloadTask({ source, hurry: true });
  const isPostponed = ({ notBefore }: { notBefore: number }): boolean => notBefore > clock();
  const putOff = new AbortController();
  const task =
    (await openRuns(database.sql, wanted.lane)).find(isPostponed) ??
    (await runInForeground(
      library,
      wanted,
      { [DOWNLOAD]: runDownloads },
      {
        signal: AbortSignal.any([putOff.signal, ...(signal ? [signal] : [])]),
        onProgress({ status, progress }) {
          const report = (progress as { report: Report } | null)?.report;
          onProgress?.({
            done: report ? report.updated + report.unchanged + report.rejected : 0,
            total,
          });
          if (status !== 'queued') return;
          // Stop waiting if an earlier task in the lane is postponed, which may be for hours.
          openRuns(database.sql, wanted.lane).then(
            (open) => open.some(isPostponed) && putOff.abort(),
            () => {},
          );
        },
      },
    ));
  const { problems } = reportOfRun(task);
  if (task.status === 'done') return problems;
  const left = await countWaitingDownloads(database.sql, source);
  const message = `downloads left: ${left}; they go on with the next harvest, or under sheaf serve`;
  return [...problems, { severity: 'error', message, file: source }];
}
