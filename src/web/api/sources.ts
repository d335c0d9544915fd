import { z } from 'zod';
import { queueReconversion } from '../../../harvesters/sources/queue-reconversion.js';
import { queueHarvest, sourceHistory, sourceStatuses } from '../../../harvesters/sources/status.js';
import { NotFoundError } from '../../lib/errors.js';
import { TASK_STATUSES } from '../../storage/tasks.js';
import { requireTask } from '../../tasks/queue.js';
import { flag } from '../parameters.js';
import { LIMIT } from './paging.js';
import { route, type Call, type JsonOf } from './route.js';
import { accepted } from './tasks.js';
import { COUNTS, PROBLEM, TASK, TIME } from './work-schemas.js';

const RUN = z
  .object({
    task: z.int(),
    status: z.enum([...TASK_STATUSES, 'partial']).describe('`partial`: ended, but with errors.'),
    options: z.unknown().describe('The options of `sheaf harvest` that it was given.'),
    started: TIME.nullable(),
    finished: TIME.nullable(),
    counts: COUNTS,
    warnings: z.array(PROBLEM),
    errors: z.array(PROBLEM),
  })
  .meta({ id: 'Run' });

const SOURCE = z
  .object({
    name: z.string(),
    url: z.string(),
    schedule: z.string().nullable(),
    nextRun: TIME.nullable(),
    lastRun: RUN.nullable(),
    lastSuccess: TIME.nullable().describe('When a run last ended without an error.'),
    reconversionDue: z
      .boolean()
      .describe("Some records were made by another converter or filter than today's."),
    pluginError: z.string().nullable().describe('Why its filter or a converter cannot be loaded.'),
  })
  .meta({ id: 'Source' });

const NAME = { name: z.string() };

async function findSource({
  library,
  params,
}: Call<{ name: string }>): Promise<JsonOf<typeof SOURCE>> {
  const source = (await sourceStatuses(library)).find(({ name }) => name === params.name);
  if (!source) throw new NotFoundError(`there is no source ${params.name}`);
  return source;
}

export const SOURCE_ROUTES = [
  route({
    method: 'get',
    path: '/sources',
    name: 'listSources',
    summary: 'Each configured source, with its last and next run.',
    scope: 'admin',
    response: z.object({ sources: z.array(SOURCE) }),
    handle: async ({ library }) => ({ sources: await sourceStatuses(library) }),
  }),
  route({
    method: 'get',
    path: '/sources/{name}',
    name: 'getSource',
    summary: 'One source.',
    scope: 'admin',
    params: NAME,
    response: SOURCE,
    handle: findSource,
  }),
  route({
    method: 'get',
    path: '/sources/{name}/runs',
    name: 'listRuns',
    summary: "A source's latest runs, newest first.",
    scope: 'admin',
    params: NAME,
    query: { limit: LIMIT },
    response: z.object({ runs: z.array(RUN) }),
    async handle(call) {
      const { name } = await findSource(call);
      return { runs: await sourceHistory(call.library, name, call.query.limit) };
    },
  }),
  route({
    method: 'post',
    path: '/sources/{name}/runs',
    name: 'runSource',
    summary: 'Queues a harvest now. If the same one waits already, the answer is that one.',
    scope: 'admin',
    params: NAME,
    query: { full: flag.describe('Harvest everything, not only what has changed.') },
    status: 202,
    response: TASK,
    async handle(call) {
      const { library, query } = call;
      const { name } = await findSource(call);
      const id = await queueHarvest(library, name, query.full ? { full: true } : {});
      return accepted(call, await requireTask(library, id));
    },
  }),
  route({
    method: 'post',
    path: '/sources/{name}/reconvert',
    name: 'reconvertSource',
    summary:
      'Queues a reconversion of its originals. If one waits already, the answer is that one.',
    scope: 'admin',
    params: NAME,
    status: 202,
    response: TASK,
    async handle(call) {
      const { library } = call;
      const { name } = await findSource(call);
      return accepted(call, await requireTask(library, await queueReconversion(library, name)));
    },
  }),
];
