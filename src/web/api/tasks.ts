import { z } from 'zod';
import type { Library } from '../../core/library.js';
import { NotFoundError } from '../../lib/errors.js';
import { listTasks, TASK_STATUSES, type Task } from '../../storage/tasks.js';
import { cancelTask, requireTask, retryTask } from '../../tasks/queue.js';
import { summariseTask } from '../../tasks/summary.js';
import type { UploadPayload } from '../../upload/upload.js';
import { allows } from '../access.js';
import { queueUpload, UPLOAD_OPTIONS } from '../uploads.js';
import { ID, LIMIT, NEXT, nextPage, pageOf } from './paging.js';
import { apiUrl, route, type Call, type JsonOf } from './route.js';
import { TASK } from './work-schemas.js';

function taskJson(library: Library, task: Task): JsonOf<typeof TASK> {
  return { ...summariseTask(task), url: apiUrl(library, `/tasks/${task.id}`) };
}

/** The body of a 202 response. It also sets `Location`, where the client polls the task. */
export function accepted({ library, ctx }: Call, task: Task): JsonOf<typeof TASK> {
  const json = taskJson(library, task);
  ctx.set('location', json.url);
  return json;
}

const BYTES = { type: 'string', format: 'binary' };

export const TASK_ROUTES = [
  route({
    method: 'post',
    path: '/uploads',
    name: 'upload',
    summary: 'Queues MARCXML, METS or ISO 2709. The options may also be fields of the form.',
    scope: 'deposit',
    query: UPLOAD_OPTIONS,
    streams: {
      required: true,
      content: {
        'multipart/form-data': {
          schema: {
            type: 'object',
            required: ['file'],
            properties: {
              file: { ...BYTES, description: 'The input.' },
              files: { type: 'array', items: BYTES, description: 'The files that it names.' },
            },
          },
        },
        'application/octet-stream': { schema: BYTES },
      },
    },
    status: 202,
    response: TASK,
    handle: async (call) => accepted(call, await queueUpload(call.library, call.ctx, call.token)),
  }),
  route({
    method: 'get',
    path: '/tasks',
    name: 'listTasks',
    summary: 'The tasks, newest first.',
    scope: 'admin',
    query: {
      status: z.enum(TASK_STATUSES).optional(),
      kind: z
        .string()
        .regex(/^[\w-]+$/, 'must be a word, such as upload')
        .optional(),
      before: ID.optional().describe('Only those with a lower number.'),
      limit: LIMIT,
    },
    response: z.object({ tasks: z.array(TASK), next: NEXT }),
    async handle(call) {
      const { library } = call;
      const { status, kind, before, limit } = call.query;
      const filter = { kind, statuses: status && [status], beforeId: before };
      const [tasks, last] = pageOf(await listTasks(library.database.sql, filter, limit + 1), limit);
      return {
        tasks: tasks.map((task) => taskJson(library, task)),
        next: nextPage(call, 'before', last?.id),
      };
    },
  }),
  route({
    method: 'get',
    path: '/tasks/{id}',
    name: 'getTask',
    summary: 'One task. Without the scope admin, a token sees only its own uploads.',
    scope: 'deposit',
    params: { id: ID },
    response: TASK,
    async handle({ library, token, params: { id } }) {
      const task = await requireTask(library, id);
      const sender = (task.payload as Partial<UploadPayload> | null)?.tokenId;
      if (sender !== token?.id && !allows(token, 'admin'))
        throw new NotFoundError(`there is no task ${id}`);
      return taskJson(library, task);
    },
  }),
  route({
    method: 'post',
    path: '/tasks/{id}/cancel',
    name: 'cancelTask',
    summary: 'Stops a queued or running task. What it has stored stays.',
    scope: 'admin',
    params: { id: ID },
    response: TASK,
    handle: async ({ library, params }) => taskJson(library, await cancelTask(library, params.id)),
  }),
  route({
    method: 'post',
    path: '/tasks/{id}/retry',
    name: 'retryTask',
    summary: 'Queues a failed or cancelled task again, to go on from its last checkpoint.',
    scope: 'admin',
    params: { id: ID },
    status: 202,
    response: TASK,
    handle: async (call) => accepted(call, await retryTask(call.library, call.params.id)),
  }),
];
