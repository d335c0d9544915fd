import { counted, figure } from '../../src/lib/counts.js';
import type { ListVerb } from '../protocol.js';
import type { Finding, SentRequest } from './findings.js';

export interface PageTime {
  /** How many items came before this page. */
  depth: number;
  items: number;
  bytes: number;
  /** From sending the request to the last byte, without waits for Retry-After. */
  milliseconds: number;
}

export interface ListSummary {
  verb: ListVerb;
  prefix: string;
  set?: string;
  items: number;
  deleted: number;
  completeListSize?: number;
  /** Whether it was read to its end. */
  complete: boolean;
  pages: PageTime[];
}

export interface RepositorySummary {
  name: string;
  adminEmail: string;
  earliestDatestamp: string;
  granularity: string;
  deletedRecord: string;
  formats: string[];
  sets: number;
  /** False when there are more sets than were read. */
  allSets: boolean;
}

/** What `--json` prints. All text from the server in it is `printable`. */
export interface Report {
  url: string;
  started: string;
  seconds: number;
  requests: number;
  errors: number;
  warnings: number;
  notes: number;
  repository?: RepositorySummary;
  /** The audited ListRecords comes first. */
  lists: ListSummary[];
  findings: Finding[];
}

export const requestLine = ({ method, url }: SentRequest): string => `${method} ${url}`;

export function verdict({ errors, warnings }: Report): string {
  if (errors > 0) return 'Failed';
  return warnings > 0 ? 'Passed, with warnings' : 'Passed';
}

export function tally({ errors, warnings, notes }: Report): string {
  const counts = [counted(errors, 'error'), counted(warnings, 'warning'), counted(notes, 'note')];
  return counts.join(', ');
}

export const effort = ({ requests, seconds }: Report): string =>
  `${counted(requests, 'request')} in ${seconds.toFixed(1)} s`;

export const listName = ({ verb, prefix, set }: ListSummary): string =>
  `${verb} ${prefix}${set === undefined ? '' : ` in ${set}`}`;

export function coverage({ complete, completeListSize }: ListSummary): string {
  if (complete) return 'whole list';
  return completeListSize ? `part of about ${figure(completeListSize)}` : 'part of the list';
}

export function repositoryFacts(repository: RepositorySummary): [string, string][] {
  return [
    ['Formats', repository.formats.join(', ')],
    ['Sets', `${repository.allSets ? '' : 'at least '}${figure(repository.sets)}`],
    ['Deletions', repository.deletedRecord],
    ['Granularity', repository.granularity],
    ['Earliest', repository.earliestDatestamp],
    ['Contact', repository.adminEmail],
  ];
}

/** The lower median. */
export function medianTime(pages: readonly PageTime[]): number {
  const times = pages.map((page) => page.milliseconds).sort((a, b) => a - b);
  return times[(times.length - 1) >> 1] ?? 0;
}
