import { sourceHistory, sourceStatuses } from '../../../../harvesters/sources/status.js';
import { parseId } from '../../../model/addresses.js';
import { MODES } from '../../../model/changes.js';
import { hasErrors } from '../../../model/report.js';
import { showReview } from '../../../review/decisions.js';
import { listReviews } from '../../../storage/reviews.js';
import { listTasks, type Task } from '../../../storage/tasks.js';
import { isFinished, requireTask } from '../../../tasks/queue.js';
import { summariseTask } from '../../../tasks/summary.js';
import type { ReadOriginal } from '../../../views/originals.js';
import { queryValue } from '../../body.js';
import { numberIn, parameter, withQuery, type Page, type Visit } from '../page.js';

const PAGE_SIZE = 50;
/** An original can be a full text of many megabytes. */
const MAX_ORIGINAL_CHARACTERS = 150_000;

function taskRow(task: Task): object {
  const summary = summariseTask(task);
  const isPartial = task.status === 'done' && summary.report && hasErrors(summary.report);
  return { ...summary, status: isPartial ? 'partial' : task.status, isOpen: !isFinished(task) };
}

export async function overview({ library, language }: Visit): Promise<Page> {
  return {
    template: 'admin/overview',
    title: language.say('admin.overview'),
    data: {
      sources: await sourceStatuses(library),
      tasks: (await listTasks(library.database.sql, {}, 8)).map(taskRow),
    },
  };
}

export async function source({ library, ctx }: Visit): Promise<Page> {
  const name = parameter(ctx, 'name');
  const status = (await sourceStatuses(library)).find((one) => one.name === name);
  return {
    template: 'admin/source',
    title: name,
    data: {
      source: status ?? ctx.throw(404, 'there is no such source'),
      runs: await sourceHistory(library, name, PAGE_SIZE),
    },
  };
}

export async function tasks({ library, ctx, language }: Visit): Promise<Page> {
  const beforeId = parseId(queryValue(ctx, 'before'));
  const found = await listTasks(library.database.sql, { beforeId }, PAGE_SIZE + 1);
  const shown = found.slice(0, PAGE_SIZE);
  return {
    template: 'admin/tasks',
    title: language.say('admin.tasks'),
    data: {
      tasks: shown.map(taskRow),
      next: found.length > PAGE_SIZE && withQuery('/admin/tasks', { before: shown.at(-1)?.id }),
    },
  };
}

export async function task({ library, ctx, language }: Visit): Promise<Page> {
  const found = await requireTask(library, numberIn(ctx, 'id'));
  return {
    template: 'admin/task',
    title: language.say('admin.task', { id: found.id }),
    data: { task: taskRow(found) },
  };
}

export async function reviews({ library, ctx, language }: Visit): Promise<Page> {
  const after = parseId(queryValue(ctx, 'after')) ?? 0;
  const found = await listReviews(library.database.sql, after, PAGE_SIZE + 1);
  const entries = found.slice(0, PAGE_SIZE);
  const done = ['accepted', 'discarded'].find((word) => parseId(queryValue(ctx, word)));
  return {
    template: 'admin/reviews',
    title: language.say('admin.review'),
    data: {
      entries,
      done: done && language.say(`admin.${done}`, { id: queryValue(ctx, done) }),
      next: found.length > PAGE_SIZE && withQuery('/admin/review', { after: entries.at(-1)?.id }),
    },
  };
}

function shownOriginal(original: ReadOriginal): object {
  const whole = original.xml ?? original.raw ?? '';
  const text = whole.slice(0, MAX_ORIGINAL_CHARACTERS);
  return { original, text, isCut: text.length < whole.length };
}

export async function review({ library, ctx, language }: Visit): Promise<Page> {
  const entry = await showReview(library, numberIn(ctx, 'id'));
  return {
    template: 'admin/review',
    title: entry.title ?? language.say('admin.entry', { id: entry.id }),
    data: { entry, originals: entry.originals.map(shownOriginal) },
  };
}

export function upload({ language }: Visit): Page {
  return { template: 'admin/upload', title: language.say('admin.upload'), data: { modes: MODES } };
}
