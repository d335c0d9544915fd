import { expect } from 'chai';
import { setTimeout as sleep } from 'node:timers/promises';
import { listTasks, updateTasks } from '../../src/storage/tasks.js';
import { forgetOldTasks } from '../../src/tasks/housekeeping.js';
import { cancelTask, enqueue } from '../../src/tasks/queue.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';

describeOnBoth('forgetting old tasks', (engine) => {
  it('keeps a recent one, and an old one that is retried at that moment', async () => {
    const { repository, skip } = await openLibrary(engine, { tasks: { keepDays: 1 } });
    const cancelled = async (label: string) => {
      const id = await enqueue(repository, { kind: 'any', lane: 'any', label, payload: {} });
      return (await cancelTask(repository, id!)).id;
    };
    await cancelled('old');
    const id = await cancelled('retried');
    skip(2 * 86_400);
    await cancelled('recent');
    let forgetting;
    await repository.database.write(async ({ sql }) => {
      await updateTasks(sql, { id }, { status: 'queued', finished: null });
      forgetting = forgetOldTasks(repository);
      await sleep(200);
    });
    await forgetting;
    const left = await listTasks(repository.database.sql, { kind: 'any' });
    expect(left.map(({ label }) => label)).to.deep.equal(['recent', 'retried']);
  });
});
