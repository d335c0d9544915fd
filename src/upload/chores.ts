import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Repository } from '../repository/repository.js';
import { objectsWithEndedEmbargo } from '../storage/objects.js';
import { deleteTask, listTasks } from '../storage/tasks.js';
import { release, SCRATCH_FOLDER } from './files/intake.js';
import { submitOrThrow } from './pipeline.js';
import { hasEnded } from './queue/owners.js';
import type { Chore } from './queue/worker.js';
import { queueReindexIfDue } from './reindex.js';
import { UPLOAD, type UploadPayload } from './upload.js';

const DAY_MS = 24 * 3600 * 1000;

/** The end of an embargo is a change like any other, so it moves datestamps. */
export async function liftEndedEmbargoes(repository: Repository): Promise<void> {
  const now = Math.floor(repository.clock() / 1000);
  for (
    let ids;
    (ids = await objectsWithEndedEmbargo(repository.database.sql, now, 200)).length > 0;
  ) {
    await submitOrThrow(repository, [
      { operations: ids.map((objectId) => ({ op: 'lapse', objectId })) },
    ]);
  }
}

export async function forgetOldTasks(repository: Repository): Promise<void> {
  const { database, clock, config } = repository;
  const finishedBefore = clock() - config.tasks.keepDays * DAY_MS;
  for (const { id } of await listTasks(database.sql, { finishedBefore }, 1000)) {
    const task = await database.write(async ({ sql }) => {
      // It may have been retried since.
      const [old] = await listTasks(sql, { id, finishedBefore });
      if (old) await deleteTask(sql, id);
      return old;
    });
    if (task?.kind === UPLOAD) await release(repository, (task.payload as UploadPayload).holder);
  }
}

/** Removes what killed processes of this machine left in the scratch folder. */
export async function clearScratch({ dataFolder }: Repository): Promise<void> {
  const folder = join(dataFolder, SCRATCH_FOLDER);
  for (const name of await readdir(folder).catch(() => [])) {
    if (hasEnded(name)) await rm(join(folder, name), { recursive: true, force: true });
  }
}

export const UPLOAD_CHORES: readonly Chore[] = [
  { name: 'embargoes', everyMs: 1000, run: liftEndedEmbargoes },
  { name: 'reindex', everyMs: 5000, run: queueReindexIfDue },
  { name: 'old tasks', everyMs: 600_000, run: forgetOldTasks },
  { name: 'scratch', everyMs: 600_000, run: clearScratch },
];
