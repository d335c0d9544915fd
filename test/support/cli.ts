import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { requireFreshBuild } from './build.js';
import { cleanUpLater } from './scratch.js';

/** The built command, as users run it. A stale build is rebuilt first. */
export function sheafPath() {
  requireFreshBuild();
  return fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
}

export interface Place {
  dataFolder?: string;
  databaseUrl?: string;
  cwd?: string;
  env?: Record<string, string>;
  stdin?: string | Buffer;
  /** A command that sets limits and then becomes Sheaf, such as `prlimit`. */
  launcher?: string[];
}

export function startSheaf(
  args: string[],
  { dataFolder, databaseUrl, cwd, env, stdin, launcher = [] }: Place = {},
) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SHEAF_'));
  const [program, ...rest] = [...launcher, process.execPath, sheafPath(), ...args];
  const child = spawn(program, rest, {
    cwd,
    env: {
      ...Object.fromEntries(inherited),
      SHEAF_DATA: dataFolder,
      SHEAF_DATABASE_URL: databaseUrl,
      ...env,
    },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(stdin);
  const ended = once(child, 'close').then(([code]) => ({
    code: code as number | null,
    ...output,
    get json() {
      return JSON.parse(output.stdout);
    },
  }));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended);
  cleanUpLater(() => (child.kill('SIGCONT'), stop()));
  return { child, output, ended, stop };
}

/** Runs a command to its end. A `Library` can be the place. */
export const sheaf = (args: string[], place?: Place) => startSheaf(args, place).ended;

/** Waits for a state that something else brings about. The test's time-out ends the wait. */
export async function until<T>(
  probe: () => T | Promise<T>,
): Promise<NonNullable<Exclude<T, false>>> {
  for (const deadline = Date.now() + 100_000; Date.now() < deadline;) {
    const found = await probe();
    if (found) return found as NonNullable<Exclude<T, false>>;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error(`never came true: ${probe}`);
}

/** Starts `sheaf serve` on a free port. */
export async function serveSheaf(args: string[] = [], place?: Place) {
  const server = startSheaf(['serve', '--port', '0', ...args], place);
  const origin = await until(() => {
    if (server.child.exitCode !== null)
      throw new Error(`sheaf serve ended: ${server.output.stderr}`);
    return /listening on (\S+);/.exec(server.output.stdout)?.[1];
  });
  return { ...server, origin };
}

/** Starts `sheaf demo` on a free port. `place` reaches its library with other commands. */
export async function startDemo(args: string[] = [], where?: Place) {
  const demo = startSheaf(['demo', '--port', '0', '--json', ...args], where);
  await until(() => {
    if (demo.child.exitCode !== null) throw new Error(`sheaf demo ended: ${demo.output.stderr}`);
    return demo.output.stdout.endsWith('}\n');
  });
  const { url: origin, source, token, data, config } = JSON.parse(demo.output.stdout);
  const place = { dataFolder: data as string, env: { SHEAF_CONFIG: config as string } };
  return { ...demo, origin: origin as string, source: source as string, token, place };
}
