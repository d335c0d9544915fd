import { setTimeout as sleep } from 'node:timers/promises';
import type { Library } from '../../src/core/library.js';
import { messageOf, StorageError, UsageError } from '../../src/lib/errors.js';
import {
  emptyReport,
  withOutcomes,
  type Problem,
  type Report,
  type Result,
} from '../../src/model/report.js';
import {
  hurryDownloads,
  nextDownload,
  othersDue,
  settleDownload,
  type Download,
} from '../../src/storage/downloads.js';
import { explainFailure } from '../../src/storage/failures.js';
import { hasReviewsOf } from '../../src/storage/reviews.js';
import { listTasks } from '../../src/storage/tasks.js';
import { isOwned } from '../../src/tasks/leases.js';
import { Postponed, type TaskRun } from '../../src/tasks/run.js';
import { laneOf, sourceOf } from '../sources/source.js';
import { callWebhook } from '../sources/webhook.js';
import type { Ending, Fetching } from './fetching.js';
import { fetchFigures, fetchFullText, type LastFullText } from './full-text.js';
import type { Job } from './jobs.js';
import { fetchMirrored } from './mirror.js';

export const DOWNLOAD = 'download';

export interface DownloadPayload {
  readonly source: string;
  /** Retries failed downloads at once, without waiting out their delay. */
  readonly hurry?: boolean;
}

/** The report counts downloads: `updated` if one changed something, `rejected` if it failed. */
type DownloadRun = TaskRun<DownloadPayload, { readonly report: Report }>;

interface Step {
  /** Absent: the download is deleted. */
  readonly next?: Parameters<typeof settleDownload>[2];
  readonly status?: Result['status'];
  readonly error?: string;
}

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
/** With the growing delays of `failed`, this takes about a week. */
const MAX_FAILURES = 12;
/** So many in a row mean that the server is down, or wants to be left alone. */
const MAX_FAILURES_IN_A_ROW = 20;

export async function isHarvesting({ database, clock }: Library, source: string): Promise<boolean> {
  const running = await listTasks(database.sql, { lane: laneOf(source), statuses: ['running'] });
  return running.some((task) => isOwned(task, clock()));
}

function fetchJob(fetching: Fetching, { job, result }: Download<Job>): Promise<Ending> {
  if (job.kind === 'object') return fetchMirrored(fetching, job);
  if (job.kind === 'figures') return fetchFigures(fetching, job);
  return fetchFullText(fetching, job, result as LastFullText | null);
}

function failed(failures: number, cause: string, now: number): Step {
  const isLast = failures >= MAX_FAILURES;
  const wait = Math.min(MINUTE * 4 ** (failures - 1), 24 * HOUR);
  return {
    next: { failures, due: isLast ? null : now + wait },
    status: 'rejected',
    error: `${cause}; ${isLast ? 'it is given up until the item is harvested again' : 'it will be tried again'}`,
  };
}

async function attempt(fetching: Fetching, download: Download<Job>): Promise<Step> {
  const { library, source, signal } = fetching;
  const { database, clock } = library;
  const { job, failures } = download;
  if (!(job.kind === 'figures' ? source.figures : source.files)) return {};
  // Figures are related to a version of the full text, so the full text is fetched first.
  const textDue = job.kind === 'figures' ? await othersDue(database.sql, download) : undefined;
  if (textDue !== undefined) return { next: { failures, due: textDue + 1 } };
  try {
    const ending = await fetchJob(fetching, download);
    if (ending.status !== 'absent') {
      const { status, result } = ending;
      return { status, next: result && { due: null, failures: 0, result } };
    }
    const mayBeAccepted = job.isHeld && (await hasReviewsOf(database.sql, source.name));
    return mayBeAccepted ? { next: { failures, due: clock() + HOUR } } : {};
  } catch (thrown) {
    const error = explainFailure(thrown);
    const affectsAllDownloads = [Postponed, StorageError, UsageError].some(
      (one) => error instanceof one,
    );
    if (signal.aborted || affectsAllDownloads) throw error;
    return failed(failures + 1, messageOf(error), clock());
  }
}

/** The task: works through all of a source's downloads that are due. */
export async function runDownloads(library: Library, run: DownloadRun): Promise<void> {
  const { database, clock, config } = library;
  const { signal, task } = run;
  const { source: name, hurry } = task.payload;
  let report = task.progress?.report ?? emptyReport();
  let hasGivenUp = false;
  if (hurry) await database.write(({ sql }) => hurryDownloads(sql, name, clock()));
  for (let inARow = 0; inARow < MAX_FAILURES_IN_A_ROW;) {
    signal.throwIfAborted();
    // Wait for the source's harvest: in another process, it would not share this one's rate limit.
    while (await isHarvesting(library, name)) await sleep(200, undefined, { signal });
    // A millisecond ahead: figures are due just after their full text.
    const download = (await nextDownload(database.sql, name, clock() + 1)) as
      Download<Job> | undefined;
    if (!download) return hasGivenUp ? callWebhook(library, run, report) : undefined;
    const problems: Problem[] = [];
    const note = (severity: Problem['severity'], message: string): void =>
      void problems.push({ severity, message, file: name, identifier: download.job.identifier });
    const source = sourceOf(config, download.job.run);
    const warn = (message: string): void => note('warning', message);
    const { next, status, error } = await attempt({ library, source, signal, warn }, download);
    if (error) note('error', error);
    if (error && next?.due === null) hasGivenUp = true;
    if (status) inARow = error ? inARow + 1 : 0;
    report = withOutcomes(report, [{ results: status ? [{ status }] : [], problems }]);
    await database.write(async ({ sql }) => {
      await settleDownload(sql, download, next);
      await run.checkpoint(sql, { report });
    });
  }
  await callWebhook(library, run, report);
  throw new Error(
    `${MAX_FAILURES_IN_A_ROW} downloads failed in a row; the rest wait for the next harvest`,
  );
}
