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

/** The abort reason that cancels a task, as Ctrl-C does. Any other reason leaves it queued. */
export const CANCEL = 'cancelled';

/** Queues a task for any worker. Returns its id, or `undefined` if its `once` is already used. */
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

async function changeStatus(
  library: Library,
  id: number,
  statuses: TaskStatus[],
  update: TaskUpdate,
): Promise<Task> {
  const changed = await library.database.write(({ sql }) =>
    updateTasks(sql, { id, statuses }, update),
  );
  const task = await requireTask(library, id);
  if (!changed)
    throw new ConflictError(`task ${id} is ${task.status}, not ${statuses.join(' or ')}`);
  return task;
}

/** What the task has already stored stays. */
export function cancelTask(library: Library, id: number): Promise<Task> {
  return changeStatus(library, id, ['queued', 'running'], {
    status: 'cancelled',
    owner: null,
    finished: library.clock(),
  });
}

/** Queues the task again, to resume from its last checkpoint. */
export function retryTask(library: Library, id: number): Promise<Task> {
  return changeStatus(library, id, ['failed', 'cancelled', 'queued'], {
    status: 'queued',
    error: null,
    finished: null,
    notBefore: 0,
  });
}

export interface ForegroundOptions {
  readonly signal?: AbortSignal;
  /** Called at each checkpoint, and repeatedly while the task waits its turn. */
  readonly onProgress?: (task: Task) => void;
}

/**
 * Runs a new or stored task in this process, and returns it once it is finished, postponed or
 * stopped. Earlier tasks in its lane go first, and are run here if no other process runs them.
 */
export async function runInForeground(
  library: Library,
  wanted: Omit<NewTask, 'once'> | number,
  handlers: TaskHandlers,
  { signal = new AbortController().signal, onProgress }: ForegroundOptions = {},
): Promise<Task> {
  const { database, clock } = library;
  const owner = processName();
  // Reserve the task: a worker may have another configuration, or not see this machine's files.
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
      const canRun = (other: Task): boolean => other.lane === lane && other.kind in handlers;
      const next = await claimTask(library, owner, canRun);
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
