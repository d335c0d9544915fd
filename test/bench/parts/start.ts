import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { sheaf } from '../../support/cli.js';
import { alternating, printRatio } from '../figures.js';
import { seconds } from '../processes.js';
import { emptyRepository, type Setting } from '../setting.js';

/** Times `sheaf tasks` against a process that only imports the packages it cannot do without. */
export async function measureStart({ engine, runs }: Setting) {
  const place = await emptyRepository(engine);
  const packages = ['knex', engine === 'SQLite' ? 'sqlite3' : 'pg', 'zod', 'yaml', 'commander'];
  const script = packages.map((name) => `import '${name}';`).join('');
  const importPackages = () =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
  const listTasks = async () => {
    const { code, stderr } = await sheaf(['tasks'], place);
    if (code !== 0) throw new Error(`sheaf tasks failed: ${stderr}`);
  };
  // The first run creates the database.
  await listTasks();
  const { tasks, imports } = await alternating(runs * 3, {
    tasks: () => seconds(listTasks),
    imports: () => seconds(importPackages),
  });
  printRatio('Start: sheaf tasks', tasks, 's', ['its packages', imports], { atMost: 2 });
}
