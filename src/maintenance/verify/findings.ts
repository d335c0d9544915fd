import type { Library } from '../../core/library.js';
import type { Violation } from '../../storage/integrity.js';

/** Further problems are only counted. */
export const MAX_LISTED = 1000;

export interface Findings {
  /** How many were checked. */
  items: number;
  files: number;
  originals: number;
  /** Files that nothing names or pins. They waste space, but are not damage. */
  unreferenced: number;
  cleared: number;
  problemCount: number;
  readonly problems: Violation[];
  /** What could not be checked. */
  readonly warnings: string[];
}

export interface VerifyRun {
  readonly library: Library;
  readonly findings: Findings;
  /** Reports progress, and throws if the run was aborted. */
  step(): void;
}

export function report(
  findings: Findings,
  violations: readonly Violation[],
  count = violations.length,
): void {
  findings.problemCount += count;
  findings.problems.push(...violations.slice(0, MAX_LISTED - findings.problems.length));
}
