import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { UsageError } from '../../lib/errors.js';

const MARK = 'made-by-sheaf-demo';

interface DemoFolder {
  readonly path: string;
  /** Removes it, unless the user named it. */
  close(): Promise<void>;
}

/** An empty folder. One that the user names is emptied only if an earlier demo made it. */
export async function demoFolder(named: string | undefined): Promise<DemoFolder> {
  if (named === undefined) {
    const path = await mkdtemp(join(tmpdir(), 'sheaf-demo-'));
    return { path, close: () => rm(path, { recursive: true, force: true }) };
  }
  const path = resolve(named);
  await mkdir(path, { recursive: true });
  const names = await readdir(path);
  if (names.length > 0 && !names.includes(MARK))
    throw new UsageError(`--data: ${named} is not empty, and the demo needs a folder of its own`);
  await writeFile(join(path, MARK), 'The next sheaf demo in this folder empties it.\n');
  for (const name of names) if (name !== MARK) await rm(join(path, name), { recursive: true });
  return { path, close: async () => {} };
}
