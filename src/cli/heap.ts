import { setFlagsFromString } from 'node:v8';

/** On a large machine V8 lets garbage grow to three times what is live. This keeps a long run small. */
export function collectGarbageEarly(): void {
  setFlagsFromString('--heap-growing-percent=150');
}
