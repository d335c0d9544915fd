import type { Command } from 'commander';
import type { Task } from '../../storage/tasks.js';
import { runInForeground } from '../../upload/queue/tasks.js';
import { REINDEX, reindexTask, runReindex, type ReindexProgress } from '../../upload/reindex.js';
import { stopSignal, withRepository } from '../context.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';

const countsOf = ({ progress }: Task): Pick<ReindexProgress, 'checked' | 'restamped'> => {
  const { checked = 0, restamped = 0 } = (progress ?? {}) as Partial<ReindexProgress>;
  return { checked, restamped };
};

export default function define(command: Command): void {
  command.description('render every item again, and stamp those that changed').action(() =>
    withRepository(command, async (repository) => {
      const bar = progressBar();
      const task = await runInForeground(
        repository,
        await reindexTask(repository),
        { [REINDEX]: runReindex },
        {
          signal: stopSignal(),
          onProgress: (running) => bar.show('items checked', countsOf(running).checked),
        },
      ).finally(() => bar.clear());
      const counts = countsOf(task);
      printResult(command, counts, [`${counts.checked} checked, ${counts.restamped} restamped`]);
      if (task.status !== 'done')
        throw new Error(`${task.error ?? 'it was stopped'}; sheaf tasks retry ${task.id} goes on`);
    }),
  );
}
