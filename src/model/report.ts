import type { ItemRef } from './graph.js';

export const STATUSES = ['created', 'updated', 'unchanged', 'deleted', 'held', 'rejected'] as const;
export type Status = (typeof STATUSES)[number];

export interface Problem {
  /** An error means that something was not stored; a warning, that it was stored all the same. */
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The file or the source. */
  readonly file?: string;
  readonly line?: number;
  /** Of a harvested record. */
  readonly identifier?: string;
  /** The number of its entry in the review queue. */
  readonly review?: number;
}

/** What became of one record, or of one object that came without a record. */
export interface Result {
  readonly status: Status;
  readonly item?: ItemRef;
}

/** The counts are exact, but only the first 1,000 problems of each severity are listed. */
export type Report = Record<Status, number> & { problems: Problem[] };

const MAX_PROBLEMS = 1000;

export function emptyReport(): Report {
  return { created: 0, updated: 0, unchanged: 0, deleted: 0, held: 0, rejected: 0, problems: [] };
}

export function withProblems(report: Report, problems: readonly Problem[]): Report {
  const seen = { error: 0, warning: 0 };
  const all = [...report.problems, ...problems];
  return { ...report, problems: all.filter(({ severity }) => ++seen[severity] <= MAX_PROBLEMS) };
}

export function withOutcomes(
  report: Report,
  outcomes: readonly { results: readonly Result[]; problems: readonly Problem[] }[],
): Report {
  const problems = outcomes.flatMap((outcome) => outcome.problems);
  const sum = withProblems(report, problems);
  for (const { results } of outcomes) for (const { status } of results) sum[status]++;
  return sum;
}

export function addReports(a: Report, b: Report): Report {
  const sum = withProblems(a, b.problems);
  for (const status of STATUSES) sum[status] += b[status];
  return sum;
}

export function hasErrors(report: Report): boolean {
  return report.rejected > 0 || report.problems.some(({ severity }) => severity === 'error');
}
