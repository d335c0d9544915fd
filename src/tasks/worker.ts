import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Library } from '../core/library.js';
import { messageOf } from '../lib/errors.js';
import { processName } from '../lib/process-names.js';
import { explainFailure } from '../storage/failures.js';
import type { Task } from '../storage/tasks.js';
import { claimTask } from './leases.js';
import { runClaimed, type TaskHandlers } from './run.js';

/** Work that a server repeats on a timer. It must be safe to run in several processes at once. */
export interface PeriodicJob {
  readonly name: string;
  readonly everyMs: number;
  readonly run: (library: Library, signal: AbortSignal) => Promise<void>;
}

export interface Stoppable {
  /** Running tasks stop at their next checkpoint, and go back into the queue. */
  stop(): Promise<void>;
}

const POLL_MS = 200;
/** Downloads can take days, and must not crowd out uploads and harvests. */
const MAX_OF_A_KIND = 8;

/** Runs queued tasks, one at a time in each lane, and the periodic jobs, until it is stopped. */
export function startWorker(
  library: Library,
  handlers: TaskHandlers,
  periodicJobs: readonly PeriodicJob[],
): Stoppable {
  const { log } = library;
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  const running = new Map<string, { kind: string; ended: Promise<void> }>();

  async function execute(task: Task): Promise<void> {
    const about = { task: task.id, kind: task.kind, label: task.label };
    log.info(about, 'task started');
    const failure = await runClaimed(library, task, handlers, signal);
    if (!failure) log.info(about, 'task done');
    else if (signal.aborted) log.info(about, 'task paused at its checkpoint');
    else log.error(about, messageOf(failure));
  }

  function wants({ kind, lane }: Task): boolean {
    const alike = [...running.values()].filter((other) => other.kind === kind);
    return kind in handlers && !running.has(lane) && alike.length < MAX_OF_A_KIND;
  }

  async function takeTasks(): Promise<void> {
    while (!signal.aborted) {
      const task = await claimTask(library, processName(), wants);
      if (!task) return;
      const ended = execute(task).finally(() => running.delete(task.lane));
      running.set(task.lane, { kind: task.kind, ended });
      // A short task is followed at once by the next of its lane.
      await Promise.race([ended, sleep(POLL_MS)]);
    }
  }

  async function repeat({ name, everyMs, run }: PeriodicJob): Promise<void> {
    let lastFailure = '';
    while (!signal.aborted) {
      const failure = await run(library, signal).then(
        () => '',
        (error: unknown) => messageOf(explainFailure(error)),
      );
      // An outage is logged once, not several times a second.
      if (failure && failure !== lastFailure && !signal.aborted)
        log.error({ chore: name }, failure);
      lastFailure = failure;
      await sleep(failure ? Math.min(everyMs, 5000) : everyMs, undefined, { signal }).catch(
        () => {},
      );
    }
  }

  const loops = [{ name: 'tasks', everyMs: POLL_MS, run: takeTasks }, ...periodicJobs].map(repeat);
  return {
    async stop() {
      stopping.abort();
      await Promise.all(loops);
      await Promise.all([...running.values()].map(({ ended }) => ended));
    },
  };
}
