import { execFile } from 'node:child_process';
import { codeOf } from '../lib/errors.js';

export class MissingProgram extends Error {}

export interface ProgramOptions {
  /** The scratch folder, the only one that a program has reason to write in. */
  readonly folder: string;
  /** How long one program may run. */
  readonly seconds: number;
  readonly signal?: AbortSignal;
}

/** Runs a program without a shell, and gives what it printed. */
export function runProgram(
  program: string,
  args: readonly string[],
  { folder, seconds, signal }: ProgramOptions,
): Promise<Buffer> {
  const options = {
    cwd: folder,
    // PostScript can read the environment and draw what it finds there.
    env: { PATH: process.env.PATH, TMPDIR: folder },
    timeout: seconds * 1000,
    signal,
    killSignal: 'SIGKILL',
    maxBuffer: 128 * 2 ** 20,
    encoding: 'buffer',
  } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (codeOf(error) === 'ENOENT') return reject(new MissingProgram(`${program} is missing`));
      const said = stderr.toString('utf8', 0, 200).trim().split('\n')[0] || error.code;
      const reason = error.killed ? `took more than ${seconds} s` : `failed: ${said}`;
      reject(new Error(`${program} ${reason}`));
    });
    child.stdin?.end();
  });
}
