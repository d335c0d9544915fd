import type { Library } from '../core/library.js';
import { messageOf, StorageError } from '../lib/errors.js';
import { explainFailure } from '../storage/failures.js';
import type { Sql } from '../storage/sql.js';
import { updateTasks, type Task, type TaskUpdate } from '../storage/tasks.js';
import { keepLease, leaseEnd } from './leases.js';

export interface TaskRun<Payload = unknown, Progress = unknown> {
  readonly task: Task<Payload, Progress>;
  /** Fires when the process stops or the task is lost. The handler should then throw soon. */
  readonly signal: AbortSignal;
  /**
   * Saves progress in the caller's transaction. It throws if the task was cancelled or taken over,
   * which undoes that transaction: a process that lost its lease can write nothing.
   */
  checkpoint(sql: Sql, progress: Progress): Promise<void>;
}

/** By kind of task. Any run may be interrupted, so a handler must resume from `task.progress`. */
export type TaskHandlers = Readonly<
  Record<string, (library: Library, run: never) => Promise<void>>
>;

/** Thrown by a handler to put its task back into the queue until a time, in milliseconds. */
export class Postponed extends Error {
  constructor(
    message: string,
    readonly until: number,
  ) {
    super(message);
  }
}

/** How long a task waits after the disk or the database failed. */
const STORAGE_RETRY_MS = 5000;

function endState(failure: unknown, stop: AbortSignal, now: number): TaskUpdate {
  if (stop.aborted) return { status: 'queued' };
  const error = messageOf(failure).replaceAll('\0', '');
  if (failure instanceof Postponed) return { status: 'queued', error, notBefore: failure.until };
  if (failure instanceof StorageError)
    return { status: 'queued', error, notBefore: now + STORAGE_RETRY_MS };
  return { status: 'failed', error, finished: now };
}

/**
 * Runs a claimed task until it ends or `stop` fires, and records its new status. Returns what the
 * handler threw, if anything.
 */
export async function runClaimed(
  library: Library,
  task: Task,
  handlers: TaskHandlers,
  stop: AbortSignal,
  onProgress?: (task: Task) => void,
): Promise<unknown> {
  const { database, clock } = library;
  const mine = { id: task.id, owner: task.owner ?? '', statuses: ['running'] } as const;
  const interrupt = new AbortController();
  const onStop = (): void => interrupt.abort(stop.reason);
  stop.addEventListener('abort', onStop);
  const renewLease = async (sql: Sql, update: TaskUpdate = {}): Promise<void> => {
    if (await updateTasks(sql, mine, { ...update, leaseEnd: leaseEnd(library) })) return;
    const loss = new Error(`task ${task.id} was cancelled, or another process took it over`);
    interrupt.abort(loss);
    throw loss;
  };
  const heartbeat = keepLease(library, renewLease);
  const run: TaskRun = {
    task,
    signal: interrupt.signal,
    async checkpoint(sql, progress) {
      await renewLease(sql, { progress });
      onProgress?.({ ...task, progress });
    },
  };
  let failure: unknown;
  try {
    stop.throwIfAborted();
    const handler = handlers[task.kind];
    if (!handler) throw new Error(`this process cannot run a task of the kind ${task.kind}`);
    await handler(library, run as never);
  } catch (error) {
    failure = explainFailure(error) ?? new Error('the task failed');
  } finally {
    clearInterval(heartbeat);
    stop.removeEventListener('abort', onStop);
  }
  const state: TaskUpdate = failure
    ? endState(failure, stop, clock())
    : { status: 'done', error: null, finished: clock() };
  // If even this fails, the lease runs out and the task goes on from its checkpoint.
  await database
    .write(({ sql }) => updateTasks(sql, mine, { ...state, owner: null }))
    .catch((error: unknown) => {
      failure ??= error;
    });
  return failure;
}
