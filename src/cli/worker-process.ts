import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Logger } from 'pino';
import type { LibraryOptions } from '../core/library.js';
import type { Stoppable } from '../tasks/worker.js';

const RESTART_MS = 2000;

/**
 * Runs the background work in a process of its own, and starts it again if it dies. A harvest keeps
 * a core busy for seconds at a time, and requests must not wait behind it.
 */
export function startWorkerProcess(options: LibraryOptions, log: Logger): Stoppable {
  const entry = fileURLToPath(new URL(`worker-main${extname(import.meta.url)}`, import.meta.url));
  let child: ChildProcess | undefined;
  let restart: NodeJS.Timeout | undefined;
  let isStopping = false;
  const start = (): void => {
    child = fork(entry, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
    child.on('error', (error) => log.error({ err: error }, 'the worker process failed'));
    child.once('message', () => child?.send(options));
    child.on('exit', (code, signal) => {
      child = undefined;
      if (isStopping) return;
      log.error({ code, signal }, 'the worker process ended; starting it again');
      restart = setTimeout(start, RESTART_MS);
    });
  };
  start();
  return {
    async stop() {
      isStopping = true;
      clearTimeout(restart);
      if (child?.kill('SIGTERM')) await once(child, 'exit');
    },
  };
}
