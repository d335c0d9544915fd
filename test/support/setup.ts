// Mocha loads this first, in its main process and then in each worker.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning } from './build.js';
import { hasPostgres, onServer } from './databases.js';

export { mochaHooks } from './scratch.js';

const RAM = '/dev/shm';

function hasRoomInRam() {
  if (!existsSync(RAM)) return false;
  const { bavail, bsize } = statfsSync(RAM);
  return bavail * bsize > 2 ** 32;
}

export function mochaGlobalSetup() {
  process.env.SHEAF_TEST_RUN = `sheaf_test_${randomBytes(6).toString('hex')}`;
  if (process.env.TMPDIR || !hasRoomInRam()) return;
  // A run that was interrupted could not remove its folder, which would go on taking memory.
  const prefix = `sheaf-test-${process.getuid?.()}-`;
  for (const name of readdirSync(RAM))
    if (name.startsWith(prefix) && !isRunning(parseInt(name.slice(prefix.length))))
      rmSync(join(RAM, name), { recursive: true, force: true });
  const folder = mkdtempSync(join(RAM, `${prefix}${process.pid}-`));
  process.env.SHEAF_TEST_RAM_FOLDER = folder;
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
}

/** Drops the databases that the workers kept for reuse. */
export async function mochaGlobalTeardown() {
  if (!(await hasPostgres())) return;
  const { rows } = await onServer(
    `select datname from pg_database where starts_with(datname, '${process.env.SHEAF_TEST_RUN}_')`,
  );
  for (const { datname } of rows) await onServer(`drop database ${datname} with (force)`);
}
