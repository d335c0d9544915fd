import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** For Sheaf's own processes only: a program that embeds it keeps its settings. */
export function tuneGarbageCollector(): void {
  // On a large machine V8 lets garbage grow to three times what is live. This keeps a long run small.
  setFlagsFromString('--heap-growing-percent=150');
  // V8 starts its helpers however few cores there are, and they then wait for one another.
  if (availableParallelism() < 4) setFlagsFromString('--no-parallel-scavenge');
}
