import { setTimeout as sleep } from 'node:timers/promises';

export interface RetryPolicy {
  readonly retries: number;
  /** The wait before the first retry, if the server asks for none. */
  readonly backoffSeconds?: number;
  /** What each further retry multiplies that wait by. Default: 2. */
  readonly factor?: number;
  /** A longer `Retry-After` ends the retries. */
  readonly maxWaitSeconds?: number;
  /** Replaces the plain sleep, for a caller that reports its waits or shares a `Pace`. */
  readonly wait?: (seconds: number) => unknown;
  readonly signal?: AbortSignal;
}

const MAX_BACKOFF_SECONDS = 300;

/** The retries of one request. The caller decides which failures deserve one. */
export class Retries {
  used = 0;

  constructor(private readonly policy: RetryPolicy) {}

  /** Waits until the next try is due, or returns false at once if there is to be none. */
  async next(askedSeconds?: number): Promise<boolean> {
    const { retries, backoffSeconds = 0, factor = 2, maxWaitSeconds, wait, signal } = this.policy;
    const backoff = Math.min(backoffSeconds * factor ** this.used, MAX_BACKOFF_SECONDS);
    const seconds = askedSeconds ?? backoff;
    if (this.used >= retries || seconds > (maxWaitSeconds ?? Infinity)) return false;
    this.used++;
    await (wait ? wait(seconds) : sleep(seconds * 1000, undefined, { signal }));
    return true;
  }
}

/** `Retry-After` is seconds or a date. A date counts from the server's clock, which may be wrong. */
export function retryAfterSeconds(header?: string, serverDate?: string): number | undefined {
  if (header === undefined) return undefined;
  if (/^\s*\d+(\.\d+)?\s*$/.test(header)) return Number(header);
  const wait = Date.parse(header) - (Date.parse(serverDate ?? '') || Date.now());
  return Number.isNaN(wait) ? undefined : Math.max(wait / 1000, 0);
}
