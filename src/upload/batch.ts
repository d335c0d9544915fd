import { InputError, type Warn } from '../lib/errors.js';
import { present } from '../lib/plain-data.js';
import type { Unit } from '../model/changes.js';
import { originKey } from '../model/match-keys.js';
import { filesOfUnit } from '../model/operations.js';
import type { Problem, Result } from '../model/report.js';
import { Graph } from '../storage/graph.js';
import type { ReviewSummary } from '../storage/reviews.js';
import type { BatchContext, Rules } from './apply/context.js';
import { ReviewRequired } from './apply/deposits.js';
import { incomingRecord } from './apply/incoming-record.js';
import { applyUnit, StaleError, type ReadyEntry } from './apply/unit.js';
import { stageUnit, type FileAccess, type StagingContext } from './files/staging.js';

// The steps of `submit` that a dry run takes too: stage, match and apply.

/** How to treat a batch. It is stored as JSON with a queued upload or a review entry. */
export interface SubmitRequest extends Rules {
  /** The file or the source, for messages. */
  readonly input: string;
  readonly access: FileAccess;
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
  /** `given`, with the hashes of its files once they are all staged. */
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

function warnerFor(candidate: Candidate, request: SubmitRequest, entryLine?: number): Warn {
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
  // The unit changed nothing, so its earlier warnings would mislead.
  candidate.problems = [
    { severity: 'error', message: error.message, ...placeOf(candidate.given, request, error.line) },
  ];
}

/** A page may give an item's new identifier before it deletes the old one. */
function leavingItems(units: readonly Unit[]): Set<string> {
  const keys = new Set<string>();
  for (const [entry] of units) {
    const origin = entry?.origin;
    if (origin?.deleted) keys.add(originKey(origin.source, origin.identifier));
    else if (origin && keys.size > 0) keys.delete(originKey(origin.source, origin.identifier));
  }
  return keys;
}

/** All that needs no transaction: it fetches each unit's files, and checks the unit's own text. */
export async function stage(
  context: Omit<StagingContext, 'access'>,
  request: SubmitRequest,
  units: readonly Unit[],
): Promise<Candidate[]> {
  const staging = { ...context, access: request.access };
  const candidates: Candidate[] = [];
  const leaving = request.match?.length ? leavingItems(units) : undefined;
  for (const given of units) {
    const candidate: Candidate = { given, unit: given, entries: [], results: [], problems: [] };
    candidates.push(candidate);
    try {
      const unit = await stageUnit(staging, given, warnerFor(candidate, request));
      candidate.entries = unit.map((entry) => {
        const warn = warnerFor(candidate, request, entry.line);
        const incoming = incomingRecord(entry, request, context.library.site.namespace, warn);
        return { entry, warn, incoming, leaving };
      });
      candidate.unit = unit;
    } catch (error) {
      refuse(candidate, request, error);
    }
  }
  return candidates;
}

/** The bytes that a unit would put into the file store. */
export function stagedHashes(unit: Unit): string[] {
  return filesOfUnit(unit).flatMap(({ staged }) =>
    staged && !staged.remoteUrl ? staged.sha256 : [],
  );
}

/** Loads every stored record that the batch's keys point at. `apply` then chooses among them. */
export async function match(graph: Graph, candidates: readonly Candidate[]): Promise<void> {
  const entries = candidates.flatMap((candidate) => candidate.entries);
  await graph.loadMatches(entries.flatMap(({ incoming }) => incoming?.keys ?? []));
  await graph.loadRecords(
    entries.flatMap(
      ({ incoming, entry }) => incoming?.ownId ?? incoming?.oaiNumber?.id ?? entry.record?.id ?? [],
    ),
  );
}

/** Applies a unit to the graph in memory, whole or not at all. */
export async function apply(
  context: BatchContext,
  request: SubmitRequest,
  candidate: Candidate,
): Promise<void> {
  if (candidate.waiting) return;
  const { graph, counters } = context;
  const [savepoint, numbers] = [graph.savepoint(), { ...counters }];
  try {
    candidate.results = await applyUnit(
      request.hold ? { ...context, accepted: true } : context,
      candidate.entries,
    );
    const isChange = graph.savepoint() > savepoint || candidate.given[0]?.changesOriginal;
    if (!request.hold || !isChange) return;
    setAside(candidate, 'held', 'held for review');
  } catch (error) {
    // A held figure may name a record that is held too, so its fault may go once that is accepted.
    if (request.hold && error instanceof InputError)
      setAside(candidate, 'held', `held for review; as things stand, ${error.message}`, error.line);
    else if (error instanceof ReviewRequired) {
      setAside(candidate, 'held', error.message);
      warnerFor(candidate, request)(error.message);
    } else refuse(candidate, request, error);
  }
  graph.undoTo(savepoint);
  Object.assign(counters, numbers);
}
