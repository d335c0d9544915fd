import { DOWNLOAD, runDownloads } from '../../harvesters/files/run.js';
import { DOWNLOAD_JOB } from '../../harvesters/files/tasks.js';
import { runReconversion } from '../../harvesters/originals/reconvert.js';
import { runHarvest } from '../../harvesters/run/harvest.js';
import { startHarvestSchedule } from '../../harvesters/sources/schedule.js';
import { HARVEST, RECONVERT } from '../../harvesters/sources/source.js';
import type { Library } from '../core/library.js';
import { MAINTENANCE_HANDLERS, MAINTENANCE_JOBS } from '../maintenance/background.js';
import { queueReindexIfDue, REINDEX, runReindex } from '../publish/reindex.js';
import { HOUSEKEEPING_JOBS } from '../tasks/housekeeping.js';
import type { TaskHandlers } from '../tasks/run.js';
import { startWorker, type Stoppable } from '../tasks/worker.js';
import { liftEndedEmbargoes } from '../upload/embargoes.js';
import { runUpload, UPLOAD } from '../upload/upload.js';
import { CALLBACK, runCallback } from '../web/api/callback.js';

export const TASK_HANDLERS: TaskHandlers = {
  [UPLOAD]: runUpload,
  [REINDEX]: runReindex,
  [CALLBACK]: runCallback,
  [HARVEST]: runHarvest,
  [RECONVERT]: runReconversion,
  [DOWNLOAD]: runDownloads,
  ...MAINTENANCE_HANDLERS,
};

/** All that a server does besides answering requests: its schedules, its queue and its periodic jobs. */
export async function startBackground(library: Library): Promise<Stoppable> {
  const parts = [
    await startHarvestSchedule(library),
    startWorker(library, TASK_HANDLERS, [
      { name: 'embargoes', everyMs: 1000, run: liftEndedEmbargoes },
      { name: 'reindex', everyMs: 5000, run: queueReindexIfDue },
      ...HOUSEKEEPING_JOBS,
      ...MAINTENANCE_JOBS,
      DOWNLOAD_JOB,
    ]),
  ];
  return { stop: async () => void (await Promise.all(parts.map((part) => part.stop()))) };
}
