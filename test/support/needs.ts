import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SHARED =
  process.env.SHEAF_TEST_SHARED ?? fileURLToPath(new URL('../../../shared', import.meta.url));

/** `npm run test:quick` leaves out, in silence, every test that needs more than Node. */
export const IS_QUICK = Boolean(process.env.SHEAF_TEST_QUICK);

/** A path among the samples and schemas, which are other people's files and not in this tree. */
export const sharedPath = (...parts: string[]) => join(SHARED, ...parts);

/** Skips the test and says why. In CI, where nothing may be missing, it fails instead. */
export function skipWithout(test: Mocha.Context, what: string): never {
  if (IS_QUICK) return test.skip();
  if (process.env.CI) throw new Error(`${what} is missing, and CI skips nothing`);
  console.log(`      skipped: needs ${what}`);
  return test.skip();
}

export function needShared(
  test: Mocha.Context,
  folder: 'samples' | 'schemas' | 'examples' | 'outside',
) {
  if (IS_QUICK || !existsSync(sharedPath(folder)))
    skipWithout(test, `the folder ${sharedPath(folder)}`);
}

/** The full path of a program on the PATH. */
export function needProgram(test: Mocha.Context, name: string): string {
  if (IS_QUICK) return test.skip();
  const found = spawnSync('sh', ['-c', 'command -v "$1"', 'sh', name], { encoding: 'utf8' });
  return found.stdout.trim() || skipWithout(test, `the program ${name}`);
}
