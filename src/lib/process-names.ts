import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { codeOf } from './errors.js';

const HOST = hostname().replace(/[^\w.-]/g, '_');

/** A new name for one piece of this process's work. It tells which process that is. */
export function processName(): string {
  return `${HOST}+${process.pid}+${randomBytes(8).toString('hex')}`;
}

/** True when the name is of a process on this machine that has ended. Of others, only time tells. */
export function hasEnded(name: string): boolean {
  const [host, pid] = name.split('+');
  if (host !== HOST) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}
