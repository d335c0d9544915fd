import type { Library } from '../../core/library.js';
import type { Breach } from '../../storage/integrity.js';

/** This many problems are listed, and all are counted. */
export const MOST_LISTED = 1000;

export interface Findings {
  /** How many were checked. */
  items: number;
  files: number;
  /** Files that nothing names or holds. They waste room, and are no damage. */
  unreferenced: number;
  cleared: number;
  problemCount: number;
  readonly problems: Breach[];
  /** What could not be checked. */
  readonly warnings: string[];
}

/** One run of verify, as its parts see it. */
export interface Inspection {
  readonly library: Library;
  readonly findings: Findings;
  /** Called between steps. It throws when the run is to stop. */
  step(): void;
}

export function report(
  findings: Findings,
  breaches: readonly Breach[],
  count = breaches.length,
): void {
  findings.problemCount += count;
  findings.problems.push(...breaches.slice(0, MOST_LISTED - findings.problems.length));
}
