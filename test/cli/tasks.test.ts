import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { updateTasks } from '../../src/storage/tasks.js';
import { openApi } from '../support/api.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { marcxml } from '../support/marcxml.js';
import { openLibrary } from '../support/repository.js';

describeOnBoth('sheaf tasks', (engine) => {
  it('cancels a task, and retries it without a server', async () => {
    const api = await openApi(engine);
    await api.call('POST /uploads', api.tokens.write, marcxml(['245__ $a Waiting']));
    expect((await sheaf(['tasks', 'cancel', '1', '--json'], api)).json.status).to.equal(
      'cancelled',
    );
    const { code, json } = await sheaf(['tasks', 'retry', '1', '--json'], api);
    expect([code, json.status, json.report.created]).to.eql([0, 'done', 1]);
    const again = await sheaf(['tasks', 'retry', '1'], api);
    expect(again.code).to.equal(1);
    expect(again.stderr).to.contain('task 1 is done');
  });

  it('takes over a task whose process died, and shows its problems', async () => {
    const api = await openApi(engine);
    await api.call('POST /uploads', api.tokens.write, marcxml(['245__ $a A', 'FFT__ $a lost.pdf']));
    await api.repository.database.write(({ sql }) =>
      updateTasks(sql, { id: 1 }, { status: 'running', owner: 'elsewhere+1+x', leaseEnd: 1 }),
    );
    expect((await sheaf(['tasks', 'retry', '1'], api)).code).to.equal(1);
    const { stdout } = await sheaf(['tasks', 'show', '1'], api);
    expect(stdout)
      .to.match(/Status +done/)
      .and.match(/request:4: error: .*lost\.pdf/);
  });
});

describe('sheaf tasks, with sources', () => {
  it("lists the tasks, and each source's last and next run", async () => {
    const remote = await openLibrary();
    await remote.upload([['245__ $a Remote']]);
    const settings = {
      repository: { namespace: 'here.example.org' },
      sources: {
        remote: { url: `${remote.origin}/oai`, prefix: 'marcxml', schedule: '0 4 * * *' },
      },
    };
    const api = await openApi('SQLite', settings);
    const config = join(api.inputFolder, 'sheaf.yaml');
    writeFileSync(config, JSON.stringify(settings));
    const tasks = (...args: string[]) => sheaf(['tasks', ...args, '--config', config], api);
    await api.call('POST /sources/remote/runs', api.tokens.admin);
    expect((await tasks('retry', '1')).code).to.equal(0);
    expect((await tasks()).stdout)
      .to.match(/^1 +harvest +done .* 1 created$/m)
      .and.match(/^remote +\S+T04:00:00Z +\S+Z +task 1 done, 1 created$/m);
    const { json } = await tasks('--status', 'failed', '--json');
    expect([json.tasks, json.sources[0].lastRun.counts.created]).to.eql([[], 1]);
  });
});
