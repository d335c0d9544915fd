import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** Only Sheaf's own processes call this: a program that embeds Sheaf keeps its own settings. */
export function tuneGarbageCollector(): void {
  // On a large machine V8 lets garbage grow to three times what is live. This keeps a long run small.
  setFlagsFromString('--heap-growing-percent=90');
  // Both would have V8 compile the same functions again and again, which a short run never earns back.
  setFlagsFromString('--no-allocation-site-pretenuring');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  // V8 starts collector threads even on few cores, where they only wait for one another.
  if (availableParallelism() < 4) setFlagsFromString('--no-parallel-scavenge');
}
