import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Library } from '../core/library.js';
import { SCRATCH_FOLDER, unpin } from '../core/unused-bytes.js';
import { hasEnded } from '../lib/process-names.js';
import { deleteTask, listTasks } from '../storage/tasks.js';
import type { PeriodicJob } from './worker.js';

const DAY_MS = 24 * 3600 * 1000;

export async function forgetOldTasks(library: Library): Promise<void> {
  const { database, clock, config } = library;
  const finishedBefore = clock() - config.tasks.keepDays * DAY_MS;
  for (const { id } of await listTasks(database.sql, { finishedBefore }, 1000)) {
    const task = await database.write(async ({ sql }) => {
      // It may have been retried since.
      const [old] = await listTasks(sql, { id, finishedBefore });
      if (old) await deleteTask(sql, id);
      return old;
    });
    // An upload that never finished still pins its spool and files.
    const pinOwner = (task?.payload as { holder?: string } | undefined)?.holder;
    if (pinOwner !== undefined) await unpin(library, pinOwner);
  }
}

/** Removes what killed processes of this machine left in the scratch folder. */
export async function clearScratch({ dataFolder }: Library): Promise<void> {
  const folder = join(dataFolder, SCRATCH_FOLDER);
  for (const name of await readdir(folder).catch(() => [])) {
    if (hasEnded(name)) await rm(join(folder, name), { recursive: true, force: true });
  }
}

export const HOUSEKEEPING_JOBS: readonly PeriodicJob[] = [
  { name: 'old tasks', everyMs: 600_000, run: forgetOldTasks },
  { name: 'scratch', everyMs: 600_000, run: clearScratch },
];
