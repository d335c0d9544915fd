import { utcTime } from '../lib/time.js';
import type { Report } from '../model/report.js';
import type { Task } from '../storage/tasks.js';

/** A task as users see it. The payload is left out, since it may contain paths and secret URLs. */
export interface TaskSummary extends Pick<Task, 'id' | 'kind' | 'label' | 'status' | 'error'> {
  readonly created: string;
  readonly started: string | null;
  readonly finished: string | null;
  /** When a task that was put off will be tried again. */
  readonly notBefore: string | null;
  /** What an upload, a harvest or a reconversion has stored so far. */
  readonly report: Report | null;
  /** How many of its source's items a reconversion has been through. */
  readonly progress: { readonly done: number; readonly total: number } | null;
}

/** What the checkpoints of several kinds of task have in common. */
interface Checkpoint {
  readonly report?: Report;
  readonly list?: { readonly received: number; readonly announced?: number };
  readonly reconverted?: object;
}

export function summariseTask(task: Task): TaskSummary {
  const { id, kind, label, status, error, notBefore } = task;
  const { report = null, list, reconverted } = (task.progress as Checkpoint | null) ?? {};
  return {
    id,
    kind,
    label,
    status,
    error,
    created: utcTime(task.created),
    started: utcTime(task.started),
    finished: utcTime(task.finished),
    notBefore: status === 'queued' && notBefore > 0 ? utcTime(notBefore) : null,
    report,
    // A harvest counts each of its lists anew, so its count is not of the whole task.
    progress: reconverted && list ? { done: list.received, total: list.announced ?? 0 } : null,
  };
}
