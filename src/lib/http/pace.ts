import { setTimeout as sleep } from 'node:timers/promises';

/** Keeps the requests to one server apart. All callers of that server should share it. */
export interface Pace {
  /** Runs `send` when the server is free, and delays the next request by `seconds` after it. */
  turn<T>(seconds: number, signal: AbortSignal | undefined, send: () => Promise<T>): Promise<T>;
  /** Delays every request for this long. */
  rest(seconds: number): void;
}

export function createPace(): Pace {
  let freeAt = 0;
  let isTaken = false;
  const rest = (seconds: number): void => {
    freeAt = Math.max(freeAt, performance.now() + seconds * 1000);
  };
  return {
    rest,
    async turn(seconds, signal, send) {
      while (isTaken || freeAt > performance.now())
        await sleep(Math.max(freeAt - performance.now(), 10), undefined, { signal });
      if (seconds === 0) return send();
      isTaken = true;
      try {
        return await send();
      } finally {
        isTaken = false;
        rest(seconds);
      }
    },
  };
}
