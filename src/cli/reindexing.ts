import type { Library } from '../core/library.js';
import { REINDEX, reindexTask, runReindex, type ReindexProgress } from '../publish/reindex.js';
import type { Task } from '../storage/tasks.js';
import { runInForeground } from '../tasks/queue.js';
import { stopSignal } from './context.js';
import { progressBar } from './progress.js';

type ReindexCounts = Pick<ReindexProgress, 'checked' | 'restamped'>;

function countsOf({ progress }: Task): ReindexCounts {
  const { checked = 0, restamped = 0 } = (progress ?? {}) as Partial<ReindexProgress>;
  return { checked, restamped };
}

/** Runs a reindex, or waits for the one under way. Calls `report` even if the reindex fails. */
export async function reindexNow(
  library: Library,
  report: (counts: ReindexCounts, line: string) => void,
): Promise<void> {
  const bar = progressBar();
  const task = await runInForeground(
    library,
    await reindexTask(library),
    { [REINDEX]: runReindex },
    {
      signal: stopSignal(),
      onProgress: (running) => bar.show('items checked', countsOf(running).checked),
    },
  ).finally(() => bar.clear());
  const counts = countsOf(task);
  report(counts, `${counts.checked} checked, ${counts.restamped} restamped`);
  if (task.status !== 'done')
    throw new Error(`${task.error ?? 'it was stopped'}; sheaf tasks retry ${task.id} goes on`);
}
