import { InputError, type Warn } from '../lib/errors.js';
import { present } from '../lib/plain-data.js';
import type { Unit } from '../model/changes.js';
import { filesOfUnit } from '../model/operations.js';
import type { Problem, Result } from '../model/report.js';
import type { ReviewSummary } from '../storage/reviews.js';
import type { BatchContext, Rules } from './apply/context.js';
import { ReviewRequired } from './apply/deposits.js';
import { incomingRecord } from './apply/incoming-record.js';
import { applyUnit, StaleError, type ReadyEntry } from './apply/unit.js';
import { stageUnit, type FileAccess, type StagingContext } from './files/staging.js';

/** What a batch is and how to treat it. It is plain JSON, and waits in the queues with the input. */
export interface SubmitRequest extends Rules {
  /** The file or the source, for messages. */
  readonly input: string;
  readonly access: FileAccess;
  /** Sends to review all that would change something. */
  readonly hold?: boolean;
}

/** What became of one unit. */
export interface Outcome {
  results: Result[];
  problems: Problem[];
  /** Set when it was not applied, and waits for review. */
  waiting?: Pick<ReviewSummary, 'cause' | 'reason'> & { line?: number };
}

/** A unit on its way through the pipeline. */
export interface Candidate extends Outcome {
  readonly given: Unit;
  /** With its files staged, once they all are. */
  unit: Unit;
  entries: ReadyEntry[];
}

function placeOf(
  unit: Unit,
  request: SubmitRequest,
  line: number | undefined,
): Omit<Problem, 'severity' | 'message'> {
  const [first] = unit;
  return {
    file: request.input,
    ...present({ line: line ?? first?.line, identifier: first?.origin?.identifier }),
  };
}

function warner(candidate: Candidate, request: SubmitRequest, entryLine?: number): Warn {
  return (message, line = entryLine) => {
    candidate.problems.push({
      severity: 'warning',
      message,
      ...placeOf(candidate.given, request, line),
    });
  };
}

function setAside(
  candidate: Candidate,
  cause: ReviewSummary['cause'],
  reason: string,
  line?: number,
): void {
  candidate.waiting = { cause, reason, line: line ?? candidate.given[0]?.line };
  candidate.results = candidate.given.map(() => ({
    status: cause === 'refused' ? 'rejected' : 'held',
  }));
}

function refuse(candidate: Candidate, request: SubmitRequest, error: unknown): void {
  if (!(error instanceof InputError)) throw error;
  setAside(candidate, error instanceof StaleError ? 'stale' : 'refused', error.message, error.line);
  // Remarks on a unit that left no trace would only mislead.
  candidate.problems = [
    { severity: 'error', message: error.message, ...placeOf(candidate.given, request, error.line) },
  ];
}

/** All the work on a unit that needs no transaction: its files, and the checks of its own text. */
export async function prepare(
  context: StagingContext,
  request: SubmitRequest,
  given: Unit,
): Promise<Candidate> {
  const candidate: Candidate = { given, unit: given, entries: [], results: [], problems: [] };
  try {
    const unit = await stageUnit(context, given, warner(candidate, request));
    candidate.entries = unit.map((entry) => {
      const warn = warner(candidate, request, entry.line);
      return {
        entry,
        warn,
        incoming: incomingRecord(entry, request, context.library.site.namespace, warn),
      };
    });
    candidate.unit = unit;
  } catch (error) {
    refuse(candidate, request, error);
  }
  return candidate;
}

/** The bytes that a unit would put into the file store. */
export function stagedHashes(unit: Unit): string[] {
  return filesOfUnit(unit).flatMap(({ staged }) =>
    staged && !staged.remoteUrl ? staged.sha256 : [],
  );
}

/** Reads every record that the batch can match, in a few statements. */
export async function loadMatches(
  { graph }: BatchContext,
  candidates: readonly Candidate[],
): Promise<void> {
  const entries = candidates.flatMap((candidate) => candidate.entries);
  await graph.loadMatches(entries.flatMap(({ incoming }) => incoming?.keys ?? []));
  await graph.loadRecords(
    entries.flatMap(({ incoming, entry }) => incoming?.ownId ?? entry.record?.id ?? []),
  );
}

/** Applies a unit to the graph, whole or not at all. */
export async function applyCandidate(
  context: BatchContext,
  request: SubmitRequest,
  candidate: Candidate,
): Promise<void> {
  if (candidate.waiting) return;
  const { graph, counters } = context;
  const [mark, numbers] = [graph.mark(), { ...counters }];
  try {
    candidate.results = await applyUnit(
      request.hold ? { ...context, accepted: true } : context,
      candidate.entries,
    );
    if (!request.hold || graph.mark() === mark) return;
    setAside(candidate, 'held', 'held for review');
  } catch (error) {
    // What is held may depend on something else that is held, so a fault now is not final.
    if (request.hold && error instanceof InputError)
      setAside(candidate, 'held', `held for review; as things stand, ${error.message}`, error.line);
    else if (error instanceof ReviewRequired) {
      setAside(candidate, 'held', error.message);
      warner(candidate, request)(error.message);
    } else refuse(candidate, request, error);
  }
  graph.undoTo(mark);
  Object.assign(counters, numbers);
}
