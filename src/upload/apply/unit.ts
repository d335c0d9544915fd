import { isDeepStrictEqual } from 'node:util';
import { InputError, type Warn } from '../../lib/errors.js';
import type { Entry, Operation } from '../../model/changes.js';
import type { ItemRef, RelationEnd, StoredObject } from '../../model/graph.js';
import type { Hit } from '../../model/matching.js';
import type { Result } from '../../model/report.js';
import type { GraphChanges } from '../../storage/graph.js';
import type { Change } from '../../storage/records.js';
import { applyAttachment, detach, orderAsNamed } from './attachments.js';
import { checkChanges } from './checks.js';
import { checkCompounds } from './compounds.js';
import type { BatchContext, EntryContext } from './context.js';
import { checkDeposit, depositObjects } from './deposits.js';
import { applyDocument } from './document.js';
import { applyHarvestedDeletion, applyHarvestedRecord, dropUnnamedRelations } from './harvested.js';
import { describeHit } from './hits.js';
import type { IncomingRecord } from './incoming-record.js';
import { passOnAccess } from './inherited-access.js';
import { applyDelete, applyDoi, applyLapse, withoutEndedEmbargoes } from './item-state.js';
import { applyObject } from './object.js';
import { applyUploadedRecord } from './record.js';
import { applyInfo, applyRelation } from './relation.js';

export interface ReadyEntry {
  readonly entry: Entry;
  readonly incoming?: IncomingRecord;
  readonly warn: Warn;
  readonly leaving?: EntryContext['leaving'];
}

/** The input was made from an earlier revision of the record. */
export class StaleError extends InputError {}

interface EntryState extends EntryContext {
  readonly incoming?: IncomingRecord;
  found?: Hit;
  result?: Result;
  didChange: boolean;
}

/** Each step runs for all entries before the next, so a name may be used before it is declared. */
const STEP_OF: Record<Operation['op'], number> = {
  document: 1,
  object: 1,
  attach: 2,
  detach: 2,
  relate: 3,
  unrelate: 3,
  info: 4,
  delete: 4,
  doi: 4,
  lapse: 4,
};

function applyOperation(context: EntryContext, operation: Operation): Promise<void> {
  if (context.entry.origin && operation.op !== 'object' && operation.op !== 'relate') {
    throw new InputError(`a harvested record cannot ask to ${operation.op}`);
  }
  switch (operation.op) {
    case 'document':
      return applyDocument(context, operation);
    case 'object':
      return applyObject(context, operation);
    case 'attach':
    case 'detach':
      return applyAttachment(context, operation);
    case 'relate':
    case 'unrelate':
      return applyRelation(context, operation);
    case 'info':
      return applyInfo(context, operation);
    case 'delete':
      return applyDelete(context, operation);
    case 'doi':
      return applyDoi(context, operation);
    case 'lapse':
      return applyLapse(context, operation);
  }
}

async function applyRecord(state: EntryState): Promise<void> {
  const { entry, incoming } = state;
  const id = entry.record?.id;
  if (entry.origin?.deleted) state.result = await applyHarvestedDeletion(state, entry.origin);
  else if (incoming && entry.origin) await applyHarvestedRecord(state, entry.origin, incoming);
  else if (incoming) state.found = await applyUploadedRecord(state, incoming);
  else if (id !== undefined && !entry.origin) {
    if (!(await state.graph.record(id))) throw new InputError(`there is no record ${id}`);
    state.recordId = id;
  }
}

/** A mirrored entry or a `replace` is complete, so attachments and relations that it omits go. */
async function dropUnnamed(state: EntryState): Promise<void> {
  const { entry, mode, namedObjects } = state;
  const isWholeRecord = entry.record?.identifier !== undefined;
  if (isWholeRecord && state.recordId !== undefined) await orderAsNamed(state);
  if (entry.origin && !entry.origin.deleted) {
    const { source } = entry.origin;
    await dropUnnamedRelations(state, source);
    if (isWholeRecord)
      await detach(state, (one) => one.source === source && !namedObjects.has(one.objectId));
  } else if (mode === 'replace' && state.recordId !== undefined) {
    if (!isWholeRecord && !entry.operations.some(({ op }) => STEP_OF[op] === 1)) return;
    await detach(state, ({ objectId }) => !namedObjects.has(objectId));
  }
}

/** Runs an action, notes whether it changed the graph, and adds a line number to its errors. */
async function runAction(
  state: EntryState,
  line: number | undefined,
  action: () => Promise<void>,
): Promise<void> {
  const savepoint = state.graph.savepoint();
  try {
    await action();
  } catch (error) {
    if (!(error instanceof InputError) || error.line !== undefined) throw error;
    throw new InputError(error.message, line ?? state.entry.line);
  }
  state.didChange ||= state.graph.savepoint() > savepoint;
}

function checkOverwrite({ found: match, mode, incoming, entry }: EntryState): void {
  if (!match) return;
  const { id, revision } = match.record;
  if (mode === 'insert') {
    const message = `it matches ${describeHit(match)} but differs from it; mode insert-or-replace would update it`;
    throw new InputError(message, entry.line);
  }
  if (mode === 'append' || mode === 'delete') return;
  if (incoming?.revision && incoming.revision < revision) {
    const message = `its 005 is ${incoming.revision}, but record ${id} has changed since (${revision})`;
    throw new StaleError(message, entry.line);
  }
}

function resultOf(
  item: ItemRef,
  change: Change<{ deleted: boolean }> | undefined,
  didChange: boolean,
): Result {
  if (change?.after.deleted && !change.before?.deleted) return { status: 'deleted', item };
  if (change && !change.before) return { status: 'created', item };
  return { status: didChange ? 'updated' : 'unchanged', item };
}

/** An object first harvested inside its record gets its own provenance later. That is no update. */
function isOfProvenanceAlone({ before, after }: Change<StoredObject>): boolean {
  const { origin } = after;
  return Boolean(before && origin) && isDeepStrictEqual({ ...before, origin }, after);
}

function resultsOf(states: readonly EntryState[], changes: GraphChanges): Result[] {
  const counted = changes.objects.filter((change) => !isOfProvenanceAlone(change));
  const [records, objects] = [byId(changes.records), byId(counted)];
  const anyChange = records.size + objects.size + changes.relations.length > 0;
  const results: Result[] = [];
  for (const { result, recordId: id, namedObjects, entry, didChange: touched } of states) {
    const didChange = touched && anyChange;
    if (result) results.push(result);
    else if (id !== undefined)
      results.push(resultOf({ kind: 'record', id }, records.get(id), didChange));
    else {
      const ids = namedObjects.size > 0 ? [...namedObjects] : [...objects.keys()].slice(0, 1);
      if (ids.length === 0) results.push({ status: didChange ? 'updated' : 'unchanged' });
      const isAlone = ids.length === 1 || entry.operations.length === 1;
      for (const id of ids) {
        const isChanged = objects.has(id) || (didChange && (isAlone || objects.size === 0));
        results.push(resultOf({ kind: 'object', id }, objects.get(id), isChanged));
      }
    }
  }
  return results;
}

function byId<T extends { id: number }>(changes: readonly Change<T>[]): Map<number, Change<T>> {
  return new Map(changes.map((change) => [change.after.id, change]));
}

function isEmpty({ records, objects, relations }: GraphChanges): boolean {
  return records.length + objects.length + relations.length === 0;
}

/** Applies a unit to the graph in memory. When it throws, the caller undoes what it did. */
export async function applyUnit(
  batch: BatchContext,
  entries: readonly ReadyEntry[],
): Promise<Result[]> {
  const start = batch.graph.savepoint();
  const [objectNames, versionNames] = [new Map<string, number>(), new Map<string, RelationEnd>()];
  const states = entries.map(({ entry, incoming, warn, leaving }): EntryState => ({
    entry,
    incoming,
    warn,
    leaving,
    objectNames,
    versionNames,
    namedObjects: new Set(),
    namedRelations: new Set(),
    didChange: false,
    ...batch,
  }));
  const withOperations = states.filter(({ entry }) => entry.operations.length > 0);
  const runStep = async (state: EntryState, number: number): Promise<void> => {
    for (const operation of state.entry.operations) {
      if (STEP_OF[operation.op] === number)
        await runAction(state, operation.line, () => applyOperation(state, operation));
    }
  };
  for (const state of states) {
    await runAction(state, undefined, () => applyRecord(state));
    if (state.entry.operations.length > 0) await runStep(state, 1);
  }
  for (const number of [2, 3, 4]) for (const state of withOperations) await runStep(state, number);
  for (const state of states) await runAction(state, undefined, () => dropUnnamed(state));
  // An old input may name an embargo that has ended. Lift it now, not in a later periodic job.
  let changes = batch.graph.changes(start);
  for (const { after } of changes.objects)
    batch.graph.putObject(withoutEndedEmbargoes(after, batch.stamp));
  if (changes.objects.length > 0) changes = batch.graph.changes(start);
  await checkCompounds(batch.graph, changes);
  if (batch.collection !== undefined) {
    await depositObjects(batch, batch.collection, states);
    changes = batch.graph.changes(start);
  }
  if (!isEmpty(changes)) {
    if (!batch.accepted) for (const state of states) if (state.didChange) checkOverwrite(state);
    await checkChanges(batch, changes);
    await checkDeposit(batch, states, changes);
    await passOnAccess(batch.graph, changes);
  }
  return resultsOf(states, changes);
}
