import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** Leaves room under the 400 MB that a run of any length should stay within. */
const LARGE_PROCESS_BYTES = 340e6;

/** Collecting more often costs time, so only a process that has grown large does it. */
function collectSoonerOnceLarge(): void {
  const timer = setInterval(() => {
    if (process.memoryUsage.rss() < LARGE_PROCESS_BYTES) return;
    setFlagsFromString('--heap-growing-percent=30');
    clearInterval(timer);
  }, 1000).unref();
}

/** Only Sheaf's own processes call this: a program that embeds Sheaf keeps its own settings. */
export function tuneGarbageCollector(): void {
  // On a large machine V8 lets garbage grow to three times what is live. This keeps a long run small.
  setFlagsFromString('--heap-growing-percent=90');
  collectSoonerOnceLarge();
  // Both would have V8 compile the same functions again and again, which a short run never earns back.
  setFlagsFromString('--no-allocation-site-pretenuring');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  // V8 starts collector threads even on few cores, where they only wait for one another.
  if (availableParallelism() < 4) setFlagsFromString('--no-parallel-scavenge');
}
