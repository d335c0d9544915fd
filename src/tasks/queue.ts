import { setTimeout as sleep } from 'node:timers/promises';
import type { Library } from '../core/library.js';
import { ConflictError, NotFoundError, StorageError } from '../lib/errors.js';
import { processName } from '../lib/process-names.js';
import {
  insertTask,
  loadTask,
  updateTasks,
  type NewTask,
  type Task,
  type TaskStatus,
  type TaskUpdate,
} from '../storage/tasks.js';
import { claimTask, keepLease, leaseEnd } from './leases.js';
import { Postponed, runClaimed, type TaskHandlers } from './run.js';

const POLL_MS = 100;

/** The reason of an abort that means "cancel", as Ctrl-C does. Any other leaves the task queued. */
export const CANCEL = 'cancelled';

/** Queues a task for any worker. Gives its number, or `undefined` when its `once` was taken. */
export function enqueue({ database, clock }: Library, task: NewTask): Promise<number | undefined> {
  return database.write(({ sql }) => insertTask(sql, task, clock()));
}

export function isFinished({ status }: Task): boolean {
  return status !== 'queued' && status !== 'running';
}

export async function requireTask({ database }: Library, id: number): Promise<Task> {
  const task = await loadTask(database.sql, id);
  if (!task) throw new NotFoundError(`there is no task ${id}`);
  return task;
}

async function move(
  library: Library,
  id: number,
  statuses: TaskStatus[],
  update: TaskUpdate,
): Promise<Task> {
  const moved = await library.database.write(({ sql }) =>
    updateTasks(sql, { id, statuses }, update),
  );
  const task = await requireTask(library, id);
  if (!moved) throw new ConflictError(`task ${id} is ${task.status}, not ${statuses.join(' or ')}`);
  return task;
}

/** What it has stored stays, and it stores nothing more. */
export function cancelTask(library: Library, id: number): Promise<Task> {
  return move(library, id, ['queued', 'running'], {
    status: 'cancelled',
    owner: null,
    finished: library.clock(),
  });
}

/** Queues it again, to go on from its last checkpoint. */
export function retryTask(library: Library, id: number): Promise<Task> {
  return move(library, id, ['failed', 'cancelled', 'queued'], {
    status: 'queued',
    error: null,
    finished: null,
    notBefore: 0,
  });
}

export interface ForegroundOptions {
  readonly signal?: AbortSignal;
  /** Hears of each checkpoint, and of the task while it waits its turn. */
  readonly onProgress?: (task: Task) => void;
}

/**
 * Runs a new or stored task in this process, and gives it as it ended: finished, postponed or
 * stopped. Tasks ahead of it in its lane go first, and those that nobody runs are run here.
 */
export async function runInForeground(
  library: Library,
  wanted: Omit<NewTask, 'once'> | number,
  handlers: TaskHandlers,
  { signal = new AbortController().signal, onProgress }: ForegroundOptions = {},
): Promise<Task> {
  const { database, clock } = library;
  const owner = processName();
  // A task with an owner is left alone by workers, whose configuration and files may be others.
  const reservation = (): TaskUpdate => ({ owner, leaseEnd: leaseEnd(library) });
  const id =
    typeof wanted === 'number'
      ? wanted
      : ((await database.write(({ sql }) => insertTask(sql, wanted, clock(), reservation()))) ?? 0);
  const heartbeat = keepLease(library, (sql) =>
    updateTasks(sql, { id, owner, statuses: ['queued'] }, reservation()),
  );
  try {
    for (let task; !isFinished((task = await requireTask(library, id))) && !signal.aborted;) {
      const { lane } = task;
      const next = await claimTask(
        library,
        owner,
        (other) => other.lane === lane && other.kind in handlers,
      );
      if (!next) {
        onProgress?.(task);
        await sleep(POLL_MS);
        continue;
      }
      const failure = await runClaimed(library, next, handlers, signal, onProgress);
      if (failure instanceof StorageError) {
        throw new StorageError(
          `${failure.message}; task ${id} keeps its place, and goes on with sheaf tasks retry ${id} or under sheaf serve`,
        );
      }
      if (failure instanceof Postponed && next.id === id) break;
    }
  } finally {
    clearInterval(heartbeat);
  }
  const left: TaskUpdate =
    signal.reason === CANCEL ? { status: 'cancelled', finished: clock() } : {};
  if (signal.aborted)
    await database.write(({ sql }) =>
      updateTasks(sql, { id, statuses: ['queued'] }, { ...left, owner: null }),
    );
  return requireTask(library, id);
}
