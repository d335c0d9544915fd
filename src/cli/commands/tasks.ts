import { Option, type Command } from 'commander';
import { sourceStatuses } from '../../../harvesters/sources/status.js';
import type { Library } from '../../core/library.js';
import { hasErrors } from '../../model/report.js';
import { listTasks, TASK_STATUSES, type Task, type TaskStatus } from '../../storage/tasks.js';
import { isOwned } from '../../tasks/leases.js';
import { cancelTask, requireTask, retryTask, runInForeground } from '../../tasks/queue.js';
import { summariseTask } from '../../tasks/summary.js';
import { numberArgument, stopSignal, withLibrary } from '../context.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { sourceTable, taskLines, taskTable } from '../task-lines.js';

interface ListFlags {
  status?: TaskStatus;
  kind?: string;
  limit: number;
}

function printTask(command: Command, task: Task): void {
  const summary = summariseTask(task);
  printResult(command, summary, taskLines(summary));
}

/** Runs a task in this process, unless a server claims it first, and returns its final state. */
async function runAgain(library: Library, id: number): Promise<Task> {
  const { TASK_HANDLERS } = await import('../../app/background.js');
  const { clock } = library;
  const stored = await requireTask(library, id);
  const isOrphan = stored.status === 'running' && !isOwned(stored, clock());
  if (!isOrphan) await retryTask(library, id);
  const bar = progressBar();
  const postponed = new AbortController();
  return runInForeground(library, id, TASK_HANDLERS, {
    signal: AbortSignal.any([stopSignal(), postponed.signal]),
    onProgress(task) {
      if (task.id === id && task.status === 'queued' && task.notBefore > clock()) postponed.abort();
      const { progress } = summariseTask(task);
      bar.show(`task ${task.id} is ${task.status}: ${task.label}`, progress?.done, progress?.total);
    },
  }).finally(() => bar.clear());
}

export default function define(command: Command): void {
  command.description('list, show, cancel and retry uploads, harvests and other queued work');
  command
    .command('list', { isDefault: true })
    .description("list the newest tasks, and each source's last and next run")
    .addOption(new Option('--status <status>', 'only these').choices(TASK_STATUSES))
    .option('--kind <kind>', 'only these, such as upload, harvest or reconvert')
    .option('--limit <count>', 'how many', numberArgument, 20)
    .action(({ status, kind, limit }: ListFlags) =>
      withLibrary(command, async (library) => {
        const filter = { kind, statuses: status && [status] };
        const tasks = (await listTasks(library.database.sql, filter, limit)).map(summariseTask);
        const sources = await sourceStatuses(library);
        printResult(command, { tasks, sources }, [...taskTable(tasks), ...sourceTable(sources)]);
      }),
    );
  const about = (name: string, description: string): Command =>
    command.command(name).description(description).argument('<id>', 'its number', numberArgument);
  about('show', 'show a task with its counts and problems').action((id: number) =>
    withLibrary(command, async (library) => printTask(command, await requireTask(library, id))),
  );
  about('cancel', 'stop a queued or running task; what it has stored stays').action((id: number) =>
    withLibrary(command, async (library) => printTask(command, await cancelTask(library, id))),
  );
  about('retry', 'run a task now from its last checkpoint, with or without a server').action(
    (id: number) =>
      withLibrary(command, async (library) => {
        const task = await runAgain(library, id);
        printTask(command, task);
        const { report } = summariseTask(task);
        if (task.status !== 'done' || (report && hasErrors(report))) process.exitCode = 1;
      }),
  );
}
