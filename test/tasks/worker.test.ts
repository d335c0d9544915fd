import { expect } from 'chai';
import { once } from 'node:events';
import { enqueue } from '../../src/tasks/queue.js';
import type { TaskRun } from '../../src/tasks/run.js';
import { startWorker } from '../../src/tasks/worker.js';
import { until } from '../support/cli.js';
import { tasksOf } from '../support/nodes.js';
import { openLibrary } from '../support/repository.js';
import { cleanUpLater } from '../support/scratch.js';

describe('the worker', () => {
  it('runs eight tasks of a kind at once, and other kinds beside them', async () => {
    const library = await openLibrary();
    const { repository } = library;
    for (const [at, kind] of [...Array<string>(9).fill('endless'), 'brief'].entries())
      await enqueue(repository, { kind, lane: `lane ${at}`, label: kind, payload: {} });
    const handlers = {
      endless: async (_: unknown, { signal }: TaskRun) => void (await once(signal, 'abort')),
      brief: async () => {},
    };
    cleanUpLater(startWorker(repository, handlers, []).stop);
    await until(async () => (await tasksOf(library, { kind: 'brief' }))[0].status === 'done');
    const statuses = (await tasksOf(library, { kind: 'endless' })).map(({ status }) => status);
    expect(statuses).to.eql(['queued', ...Array(8).fill('running')]);
  });
});
