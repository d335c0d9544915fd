import { STATUSES, type Report } from '../model/report.js';
import type { TaskSummary } from '../upload/queue/summary.js';
import { countsLine, problemLine, table } from './output.js';

/** Only the counts that are not zero. */
function briefCounts(report: Report | null): string {
  if (!report) return '';
  const counts = STATUSES.filter((status) => report[status] > 0);
  return counts.map((status) => `${report[status]} ${status}`).join(', ');
}

export function taskTable(tasks: readonly TaskSummary[]): string[] {
  if (tasks.length === 0) return ['There are no tasks.'];
  const rows = tasks.map(({ id, kind, status, created, label, error, report }) => [
    id,
    kind,
    status,
    created,
    label,
    error ?? briefCounts(report),
  ]);
  return table([['ID', 'KIND', 'STATUS', 'CREATED', 'WHAT', 'RESULT'], ...rows]);
}

export function taskLines({ report, ...task }: TaskSummary): string[] {
  const facts = [
    ['Task', `${task.id} (${task.kind})`],
    ['What', task.label],
    ['Status', task.status],
    ['Created', task.created],
    ['Started', task.started],
    ['Finished', task.finished],
    ['Next try', task.notBefore],
    ['Error', task.error],
    ['Result', report && countsLine(report)],
  ];
  return [
    ...table(facts.filter(([, value]) => value)),
    ...(report?.problems.map(problemLine) ?? []),
  ];
}
