import { setTimeout as sleep } from 'node:timers/promises';
import type { Library } from '../core/library.js';
import type { ItemRef } from '../model/graph.js';
import { readClock } from '../storage/clock.js';
import { Graph } from '../storage/graph.js';
import { idsAfter } from '../storage/records.js';
import type { Sql } from '../storage/sql.js';
import { insertTask, listTasks, type NewTask } from '../storage/tasks.js';
import type { TaskRun } from '../tasks/run.js';
import { publish } from './publish.js';
import { beginRerender, endRerender, isRenderedBy, renderingRules } from './rules.js';

export const REINDEX = 'reindex';
const REINDEX_TASK: NewTask = {
  kind: REINDEX,
  lane: REINDEX,
  label: 'render every item again',
  payload: {},
};

const BATCH = 250;
/** Between batches, so that writers in other processes can take SQLite's lock. */
const PAUSE_MS = 10;

export interface ReindexProgress {
  readonly rules: string;
  /** The last item done. Records come before objects. */
  readonly after: ItemRef;
  readonly checked: number;
  readonly restamped: number;
}

export async function isServedByCurrentRules(
  library: Library,
  sql = library.database.sql,
): Promise<boolean> {
  if ((await readClock(sql)).seq === 0) return true;
  return isRenderedBy(sql, await renderingRules(library, sql));
}

async function isDue(library: Library, sql: Sql): Promise<boolean> {
  if (await isServedByCurrentRules(library, sql)) return false;
  const rules = await renderingRules(library, sql);
  const [last] = await listTasks(sql, { lane: REINDEX }, 1);
  if (last?.status === 'queued' || last?.status === 'running') return false;
  // If a reindex under the same rules failed or was cancelled, the operator decides on a retry.
  const tried = (last?.progress as ReindexProgress | null | undefined)?.rules;
  return last?.status === 'done' || tried !== rules;
}

/** The reindex that is under way or was cut short, or else a new one. */
export async function reindexTask({ database }: Library): Promise<NewTask | number> {
  const [open] = await listTasks(
    database.sql,
    { lane: REINDEX, statuses: ['queued', 'running'] },
    1,
  );
  return open?.id ?? REINDEX_TASK;
}

export async function queueReindexIfDue(library: Library): Promise<void> {
  const { database, clock } = library;
  if (!(await isDue(library, database.sql))) return;
  await database.write(async ({ sql }) => {
    if (await isDue(library, sql)) await insertTask(sql, REINDEX_TASK, clock());
  });
}

/** Renders every item in short transactions, and stamps those that come out differently. */
export async function runReindex(
  library: Library,
  run: TaskRun<unknown, ReindexProgress>,
): Promise<void> {
  let progress = run.task.progress;
  for (let isDone = false; !isDone;) {
    run.signal.throwIfAborted();
    isDone = await library.database.write(async (transaction) => {
      const { sql } = transaction;
      const rules = await renderingRules(library, sql);
      // When the rules change in mid-run, the reindex starts again.
      if (progress?.rules !== rules) {
        progress = {
          rules,
          after: { kind: 'record', id: 0 },
          checked: 0,
          restamped: progress?.restamped ?? 0,
        };
        await beginRerender(sql, rules);
      }
      const { kind, id } = progress.after;
      const items = (await idsAfter(sql, kind, id, BATCH)).map((next): ItemRef => ({
        kind,
        id: next,
      }));
      const restamped = await publish(library, transaction, new Graph(sql), items, {
        isRepair: true,
      });
      const isLast = kind === 'object' && items.length === 0;
      progress = {
        rules,
        after: items.at(-1) ?? (isLast ? progress.after : { kind: 'object', id: 0 }),
        checked: progress.checked + items.length,
        restamped: progress.restamped + restamped,
      };
      await run.checkpoint(sql, progress);
      if (isLast) await endRerender(sql, rules);
      return isLast;
    });
    await sleep(PAUSE_MS);
  }
}
