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
  /** What an upload or a harvest has stored so far. */
  readonly report: Report | null;
}

export function summariseTask(task: Task): TaskSummary {
  const { id, kind, label, status, error, notBefore } = task;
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
    report: (task.progress as { report?: Report } | null)?.report ?? null,
  };
}
