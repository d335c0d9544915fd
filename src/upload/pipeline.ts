import type { Library } from '../core/library.js';
import { removeUnused, unpin } from '../core/unused-bytes.js';
import { InputError } from '../lib/errors.js';
import type { Entry, Unit } from '../model/changes.js';
import { filesOf } from '../model/graph.js';
import { affectedItems } from '../publish/affected.js';
import { publishItems } from '../publish/publish.js';
import { updateReviewQueue } from '../review/queue.js';
import type { Transaction } from '../storage/database.js';
import { Graph } from '../storage/graph.js';
import { releasePins } from '../storage/pins.js';
import {
  applyCandidate,
  loadMatches,
  prepare,
  stagedHashes,
  type Candidate,
  type Outcome,
  type SubmitRequest,
} from './batch.js';
import { StagingArea } from './files/staging-area.js';

export interface SubmitOptions {
  readonly signal?: AbortSignal;
  /** An intake that already holds the bytes of `access.parts`. It is closed at the end. */
  readonly stagingArea?: StagingArea;
  /** Runs first in the transaction. */
  readonly first?: (transaction: Transaction) => Promise<void> | void;
  /** Runs last in the transaction: a checkpoint commits with its batch. Throwing undoes the batch. */
  readonly alongside?: (transaction: Transaction, outcomes: readonly Outcome[]) => Promise<void>;
}

/** The one way in. Each unit is applied whole or waits for review, and the batch commits as one. */
export async function submit(
  library: Library,
  units: readonly Unit[],
  request: SubmitRequest,
  { signal, first, alongside, stagingArea = new StagingArea(library) }: SubmitOptions = {},
): Promise<Outcome[]> {
  const candidates: Candidate[] = [];
  let staged: string[] = [];
  try {
    // Files first: nothing slow happens under the write lock, and no row names missing bytes.
    const staging = { library, access: request.access, stagingArea, signal };
    for (const unit of units) candidates.push(await prepare(staging, request, unit));
    staged = candidates.flatMap(({ unit }) => stagedHashes(unit));
    await stagingArea.store(staged);

    const loosened = await library.database.write(async (transaction) => {
      const { sql, stamp, counters } = transaction;
      await first?.(transaction);
      const graph = new Graph(sql);
      const collections = await library.collections(sql);
      const context = { ...request, library, graph, collections, stamp, counters };
      await loadMatches(context, candidates);
      for (const candidate of candidates) await applyCandidate(context, request, candidate);

      const changes = graph.changes();
      await publishItems(library, transaction, graph, await affectedItems(graph, changes), {
        meanwhile: () => graph.save(changes),
      });

      const reviewed = await updateReviewQueue(sql, request, candidates, library.clock());
      await alongside?.(transaction, candidates);
      const held = staged.length > 0 ? await releasePins(sql, stagingArea.owner) : [];
      const replaced = changes.objects.flatMap(({ before }) => filesOf(before));
      return [...reviewed, ...held, ...replaced.map((file) => file.sha256)];
    });
    // The batch is stored. Bytes that could not be cleared now are found by `sheaf verify`.
    await removeUnused(library, loosened).catch((error: unknown) => library.log.warn(error));
    return candidates;
  } catch (error) {
    if (staged.length > 0) await unpin(library, stagingArea.owner).catch(() => {});
    throw error;
  } finally {
    await stagingArea.close();
  }
}

/** For a change that Sheaf itself spells: a refusal is thrown, and nothing waits for review. */
export async function submitOrThrow(
  library: Library,
  entries: readonly Entry[],
  request: Partial<SubmitRequest> = {},
  options: SubmitOptions = {},
): Promise<Outcome> {
  const full: SubmitRequest = {
    mode: 'correct',
    input: 'sheaf',
    access: {},
    direct: true,
    ...request,
  };
  const [outcome] = await submit(library, [entries], full, {
    ...options,
    async alongside(transaction, outcomes) {
      const refusal = outcomes[0]?.waiting;
      if (refusal) throw new InputError(refusal.reason, refusal.line);
      await options.alongside?.(transaction, outcomes);
    },
  });
  return outcome ?? { results: [], problems: [] };
}
