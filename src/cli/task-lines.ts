import type { RunSummary, SourceStatus } from '../../harvesters/sources/status.js';
import { counted, figure } from '../lib/counts.js';
import { STATUSES, type Status } from '../model/report.js';
import type { TaskSummary } from '../tasks/summary.js';
import { countsLine, problemLine, table } from './output.js';

/** Only the counts that are not zero. */
function briefCounts(report: Record<Status, number> | null): string {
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

function runResult({ task, status, counts, warnings, errors }: RunSummary): string {
  const facts = [
    briefCounts(counts),
    warnings.length > 0 && `warnings: ${warnings.length}`,
    errors.length > 0 && `errors: ${errors.length}`,
  ];
  return [`task ${task} ${status}`, ...facts.filter(Boolean)].join(', ');
}

function sourceNotes({ name, reconversionDue, pluginError }: SourceStatus): string[] {
  if (pluginError) return [`${name}: ${pluginError}`];
  if (!reconversionDue) return [];
  return [
    `${name}: its converter or filter has changed; sheaf reconvert ${name} updates its records`,
  ];
}

/** The table printed below the tasks. It is empty when no source is configured. */
export function sourceTable(sources: readonly SourceStatus[]): string[] {
  if (sources.length === 0) return [];
  const rows = sources.map(({ name, nextRun, lastRun }) => [
    name,
    nextRun ?? 'by hand',
    lastRun?.started ?? 'never',
    lastRun && runResult(lastRun),
  ]);
  const notes = sources.flatMap(sourceNotes);
  return [
    '',
    ...table([['SOURCE', 'NEXT RUN', 'LAST RUN', 'RESULT'], ...rows]),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ];
}

export function taskLines({ report, progress, ...task }: TaskSummary): string[] {
  const facts = [
    ['Task', `${task.id} (${task.kind})`],
    ['What', task.label],
    ['Status', task.status],
    ['Created', task.created],
    ['Started', task.started],
    ['Finished', task.finished],
    ['Next try', task.notBefore],
    ['Error', task.error],
    ['Progress', progress && `${figure(progress.done)} of ${counted(progress.total, 'item')}`],
    ['Result', report && countsLine(report)],
  ];
  return [
    ...table(facts.filter(([, value]) => value)),
    ...(report?.problems.map(problemLine) ?? []),
  ];
}
