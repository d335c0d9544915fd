import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { codeOf } from './errors.js';

const HOST = hostname().replace(/[^\w.-]/g, '_');

/** A unique name, `HOST+PID+RANDOM`, for the owner of a lease, pin or scratch folder. */
export function processName(): string {
  return `${HOST}+${process.pid}+${randomBytes(8).toString('hex')}`;
}

/** Whether the named process has ended. Always false for a process on another machine. */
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
