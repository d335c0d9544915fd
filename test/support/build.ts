import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SETTINGS = ['tsconfig.json', 'package.json', 'package-lock.json'];
/** Under c8, source maps let what the built command runs count towards its TypeScript source. */
const BUILD = process.env.NODE_V8_COVERAGE ? 'npm run build -- --sourceMap' : 'npm run build';

function digestOf(root: string, paths: string[]): string {
  const hash = createHash('sha256');
  const add = (path: string) => {
    const found = statSync(join(root, path), { throwIfNoEntry: false });
    if (found?.isFile()) hash.update(`\0${path}\0`).update(readFileSync(join(root, path)));
    else if (found) for (const name of readdirSync(join(root, path)).sort()) add(join(path, name));
  };
  paths.forEach(add);
  return hash.digest('hex');
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error: any) {
    return error.code === 'EPERM';
  }
}

/** Mocha's workers take turns, so that none runs a build that another is halfway through. */
function withLock(lock: string, work: () => void) {
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      break;
    } catch (error: any) {
      if (error.code !== 'EEXIST') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
      const owner = Number(readFileSync(lock, { encoding: 'utf8', flag: 'a+' }));
      if (!owner || !isRunning(owner)) rmSync(lock, { force: true });
    }
  }
  try {
    work();
  } finally {
    rmSync(lock, { force: true });
  }
}

/** Runs `npm run build`, unless dist/ is exactly what the present sources were last built into. */
export function buildIfStale(root = ROOT) {
  withLock(join(root, '.build-lock'), () => {
    const { include } = JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8'));
    const sources = digestOf(root, [...include, ...SETTINGS]);
    const digests = () => `${BUILD} ${sources} ${digestOf(root, ['dist'])}`;
    const note = join(root, '.build-digests');
    if (existsSync(note) && readFileSync(note, 'utf8') === digests()) return;
    try {
      execSync(BUILD, { cwd: root, stdio: 'pipe' });
    } catch (error: any) {
      throw new Error(`npm run build failed:\n${error.stdout}${error.stderr}`);
    }
    writeFileSync(note, digests());
  });
}

let outcome: { error?: unknown } | undefined;

/** Call this before using dist/. Each process checks once, and a failed build fails every call. */
export function requireFreshBuild() {
  try {
    if (!outcome) buildIfStale();
    outcome ??= {};
  } catch (error) {
    outcome = { error };
  }
  if (outcome.error) throw outcome.error;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) buildIfStale();
