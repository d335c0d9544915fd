import type { Library } from '../core/library.js';
import { removeUnused, unpin } from '../core/unused-bytes.js';
import { InputError } from '../lib/errors.js';
import type { Entry, Unit } from '../model/changes.js';
import { filesOf } from '../model/graph.js';
import { affectedItems } from '../publish/affected.js';
import { publish } from '../publish/publish.js';
import { updateReviewQueue } from '../review/queue.js';
import type { Transaction } from '../storage/database.js';
import { Graph } from '../storage/graph.js';
import { releasePins } from '../storage/pins.js';
import type { Sql } from '../storage/sql.js';
import { apply, match, stage, stagedHashes, type Outcome, type SubmitRequest } from './batch.js';
import { StagingArea } from './files/staging-area.js';

export interface SubmitOptions {
  readonly signal?: AbortSignal;
  /** One that has received the bytes of `access.parts` already. It is closed at the end. */
  readonly stagingArea?: StagingArea;
  /** Runs first in the transaction. Throwing undoes the batch. */
  readonly first?: (transaction: Transaction) => Promise<void> | void;
  /**
   * Saves the originals of a harvest, once the outcomes are known. Gives the match keys of the items
   * that are then served differently, though their records may be unchanged.
   */
  readonly keepOriginals?: (sql: Sql, outcomes: readonly Outcome[]) => Promise<string[]>;
  /** Runs last in the transaction, to save the caller's progress. Throwing undoes the batch. */
  readonly checkpoint?: (transaction: Transaction, outcomes: readonly Outcome[]) => Promise<void>;
}

/** The one way in. Each unit is applied whole or waits for review, and the batch commits as one. */
export async function submit(
  library: Library,
  units: readonly Unit[],
  request: SubmitRequest,
  options: SubmitOptions = {},
): Promise<Outcome[]> {
  const {
    signal,
    first,
    keepOriginals,
    checkpoint,
    stagingArea = new StagingArea(library),
  } = options;
  let staged: string[] = [];
  try {
    // Files come first, so that nothing slow happens under the write lock.
    const candidates = await stage({ library, stagingArea, signal }, request, units);
    staged = candidates.flatMap(({ unit }) => stagedHashes(unit));
    await stagingArea.store(staged);

    const maybeUnused = await library.database.write(async (transaction) => {
      const { sql, stamp, counters } = transaction;
      await first?.(transaction);
      const graph = new Graph(sql);
      const collections = await library.collections(sql);
      const batch = { ...request, library, graph, collections, stamp, counters };

      await match(graph, candidates);
      for (const candidate of candidates) await apply(batch, request, candidate);
      const changes = graph.changes();
      await graph.save(changes);
      const keys = await keepOriginals?.(sql, candidates);
      await publish(library, transaction, graph, await affectedItems(graph, changes, keys));
      const unpinned = await updateReviewQueue(sql, request, candidates, library.clock());
      await checkpoint?.(transaction, candidates);

      if (staged.length > 0) unpinned.push(...(await releasePins(sql, stagingArea.owner)));
      const replaced = changes.objects.flatMap(({ before }) => filesOf(before));
      return [...unpinned, ...replaced.map((file) => file.sha256)];
    });
    // The batch has committed. `sheaf verify` finds any bytes that cannot be removed now.
    await removeUnused(library, maybeUnused).catch((error: unknown) => library.log.warn(error));
    return candidates;
  } catch (error) {
    if (staged.length > 0) await unpin(library, stagingArea.owner).catch(() => {});
    throw error;
  } finally {
    await stagingArea.close();
  }
}

/** For a change that Sheaf makes itself. A refusal is thrown, and nothing waits for review. */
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
    async checkpoint(transaction, outcomes) {
      const refusal = outcomes[0]?.waiting;
      if (refusal) throw new InputError(refusal.reason, refusal.line);
      await options.checkpoint?.(transaction, outcomes);
    },
  });
  return outcome ?? { results: [], problems: [] };
}
