import type { Knex } from 'knex';
import { select, type Sql } from './sql.js';

export const TASK_STATUSES = ['queued', 'running', 'done', 'failed', 'cancelled'] as const;
export type TaskStatus = (typeof TASK_STATUSES)[number];

/** Times are milliseconds since the epoch. */
export interface Task<Payload = unknown, Progress = unknown> {
  readonly id: number;
  readonly kind: string;
  /** The tasks of one lane run one at a time, oldest first. */
  readonly lane: string;
  readonly label: string;
  readonly status: TaskStatus;
  readonly payload: Payload;
  /** The last checkpoint, from which the task resumes. Once the task is done, its result. */
  readonly progress: Progress | null;
  readonly error: string | null;
  /** The process that runs the task or has reserved it, until `leaseEnd`. */
  readonly owner: string | null;
  readonly leaseEnd: number;
  readonly notBefore: number;
  readonly created: number;
  readonly started: number | null;
  readonly finished: number | null;
}

export interface NewTask<Payload = unknown> {
  readonly kind: string;
  readonly lane: string;
  readonly label: string;
  readonly payload: Payload;
  /** Of all tasks with this key only the first is queued, whichever process asks. */
  readonly once?: string;
}

export type TaskUpdate = Partial<
  Omit<Task, 'id' | 'kind' | 'lane' | 'label' | 'payload' | 'created'>
>;

type TaskRow = Omit<Task, 'payload' | 'progress' | 'leaseEnd' | 'notBefore'> & {
  once: string | null;
  payload: string;
  progress: string | null;
  lease_end: number;
  not_before: number;
};

function readTask({ once, payload, progress, lease_end, not_before, ...row }: TaskRow): Task {
  return {
    ...row,
    payload: JSON.parse(payload) as unknown,
    progress: JSON.parse(progress ?? 'null') as unknown,
    leaseEnd: lease_end,
    notBefore: not_before,
  };
}

function columns({ progress, leaseEnd, notBefore, ...update }: TaskUpdate): Partial<TaskRow> {
  return {
    ...update,
    ...(progress !== undefined && { progress: JSON.stringify(progress) }),
    ...(leaseEnd !== undefined && { lease_end: Math.round(leaseEnd) }),
    ...(notBefore !== undefined && { not_before: Math.round(notBefore) }),
  };
}

/** Returns the task's id, or `undefined` when a task with the same `once` exists. */
export async function insertTask(
  sql: Sql,
  task: NewTask,
  now: number,
  state: TaskUpdate = {},
): Promise<number | undefined> {
  if (task.once !== undefined && (await sql('tasks').where({ once: task.once }).first('id')))
    return undefined;
  const [row] = await sql('tasks')
    .insert({
      ...task,
      payload: JSON.stringify(task.payload),
      created: now,
      ...columns({ status: 'queued', leaseEnd: 0, notBefore: 0, ...state }),
    })
    .returning<{ id: number }[]>('id');
  return row?.id;
}

interface TaskFilter {
  readonly id?: number;
  readonly kind?: string;
  readonly lane?: string;
  readonly owner?: string;
  readonly statuses?: readonly TaskStatus[];
  readonly beforeId?: number;
  readonly finishedBefore?: number;
}

function matching(
  sql: Sql,
  { statuses, beforeId, finishedBefore, ...equal }: TaskFilter,
): Knex.QueryBuilder {
  const query = sql('tasks');
  for (const [column, value] of Object.entries(equal))
    if (value !== undefined) query.where(column, value);
  if (statuses) query.whereIn('status', statuses);
  if (beforeId !== undefined) query.where('id', '<', beforeId);
  if (finishedBefore !== undefined) query.where('finished', '<', finishedBefore);
  return query;
}

/** Newest first. */
export async function listTasks(sql: Sql, filter: TaskFilter, limit = 100_000): Promise<Task[]> {
  const rows = (await matching(sql, filter).orderBy('id', 'desc').limit(limit)) as TaskRow[];
  return rows.map(readTask);
}

export async function loadTask(sql: Sql, id: number): Promise<Task | undefined> {
  return (await listTasks(sql, { id }))[0];
}

/** False when no task matched. */
export async function updateTasks(
  sql: Sql,
  filter: TaskFilter,
  update: TaskUpdate,
): Promise<boolean> {
  return ((await matching(sql, filter).update(columns(update))) as number) > 0;
}

export async function deleteTask(sql: Sql, id: number): Promise<void> {
  await sql('tasks').where({ id }).delete();
}

/** The oldest running and the oldest queued task of each lane, oldest first. */
export async function firstOpenTasks(sql: Sql): Promise<Task[]> {
  const firsts = sql('tasks')
    .min('id')
    .whereIn('status', ['queued', 'running'])
    .groupBy('lane', 'status');
  return ((await sql('tasks').whereIn('id', firsts).orderBy('id')) as TaskRow[]).map(readTask);
}

interface TaskCount extends Pick<Task, 'kind' | 'status'> {
  readonly count: number;
  /** When the oldest was created. */
  readonly oldest: number;
}

export function countTasks(sql: Sql): Promise<TaskCount[]> {
  return select(
    sql,
    'select kind, status, count(*) as count, min(created) as oldest from tasks group by kind, status',
  );
}
