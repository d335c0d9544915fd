import { HARVEST_HANDLERS, startHarvestSchedule } from '../../harvesters/background.js';
import { DOWNLOAD_CHORE } from '../../harvesters/files/tasks.js';
import { MAINTENANCE_CHORES, MAINTENANCE_HANDLERS } from '../maintenance/background.js';
import type { Repository } from '../repository/repository.js';
import { UPLOAD_CHORES } from '../upload/chores.js';
import type { TaskHandlers } from '../upload/queue/run.js';
import { startWorker, type Stoppable } from '../upload/queue/worker.js';
import { REINDEX, runReindex } from '../upload/reindex.js';
import { runUpload, UPLOAD } from '../upload/upload.js';
import { CALLBACK, runCallback } from './api/callback.js';

export const TASK_HANDLERS: TaskHandlers = {
  [UPLOAD]: runUpload,
  [REINDEX]: runReindex,
  [CALLBACK]: runCallback,
  ...HARVEST_HANDLERS,
  ...MAINTENANCE_HANDLERS,
};

/** All that a server does besides answering requests: its schedules, its queue and its chores. */
export async function startBackground(repository: Repository): Promise<Stoppable> {
  const parts = [
    await startHarvestSchedule(repository),
    startWorker(repository, TASK_HANDLERS, [
      ...UPLOAD_CHORES,
      ...MAINTENANCE_CHORES,
      DOWNLOAD_CHORE,
    ]),
  ];
  return { stop: async () => void (await Promise.all(parts.map((part) => part.stop()))) };
}
