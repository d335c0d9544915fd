import type { Entry, Unit } from '../model/changes.js';
import { InputError } from '../model/errors.js';
import { filesOf } from '../model/graph.js';
import { affectedItems } from '../render/affected.js';
import { stampItems } from '../render/stamp.js';
import type { Repository } from '../repository/repository.js';
import type { Transaction } from '../storage/database.js';
import { Graph } from '../storage/graph.js';
import { releaseHolds } from '../storage/holds.js';
import {
  applyCandidate,
  loadMatches,
  prepare,
  stagedHashes,
  type Candidate,
  type Outcome,
  type Request,
} from './batch.js';
import { Intake, release, sweep } from './files/intake.js';
import { updateReviewQueue } from './waiting-room.js';

export interface SubmitOptions {
  readonly signal?: AbortSignal;
  /** An intake that already holds the bytes of `access.parts`. It is closed at the end. */
  readonly intake?: Intake;
  /** Runs first in the transaction. */
  readonly first?: (transaction: Transaction) => Promise<void> | void;
  /** Runs last in the transaction: a checkpoint commits with its batch. Throwing undoes the batch. */
  readonly alongside?: (transaction: Transaction, outcomes: readonly Outcome[]) => Promise<void>;
}

/** The one way in. Each unit is applied whole or waits for review, and the batch commits as one. */
export async function submit(
  repository: Repository,
  units: readonly Unit[],
  request: Request,
  { signal, first, alongside, intake = new Intake(repository) }: SubmitOptions = {},
): Promise<Outcome[]> {
  const candidates: Candidate[] = [];
  let staged: string[] = [];
  try {
    // Files first: nothing slow happens under the write lock, and no row names missing bytes.
    const staging = { repository, access: request.access, intake, signal };
    for (const unit of units) candidates.push(await prepare(staging, request, unit));
    staged = candidates.flatMap(({ unit }) => stagedHashes(unit));
    await intake.store(staged);

    const loosened = await repository.database.write(async (transaction) => {
      const { sql, stamp, counters } = transaction;
      await first?.(transaction);
      const graph = new Graph(sql);
      const collections = await repository.collections(sql);
      const scope = { ...request, repository, graph, collections, stamp, counters };
      await loadMatches(scope, candidates);
      for (const candidate of candidates) await applyCandidate(scope, request, candidate);

      const changes = graph.changes();
      await stampItems(repository, transaction, graph, await affectedItems(graph, changes), {
        meanwhile: () => graph.save(changes),
      });

      const reviewed = await updateReviewQueue(sql, request, candidates, repository.clock());
      await alongside?.(transaction, candidates);
      const held = staged.length > 0 ? await releaseHolds(sql, intake.holder) : [];
      const replaced = changes.objects.flatMap(({ before }) => filesOf(before));
      return [...reviewed, ...held, ...replaced.map((file) => file.sha256)];
    });
    // The batch is stored. Bytes that could not be cleared now are found by `sheaf verify`.
    await sweep(repository, loosened).catch((error: unknown) => repository.log.warn(error));
    return candidates;
  } catch (error) {
    if (staged.length > 0) await release(repository, intake.holder).catch(() => {});
    throw error;
  } finally {
    await intake.close();
  }
}

/** For a change that Sheaf itself spells: a refusal is thrown, and nothing waits for review. */
export async function submitOrThrow(
  repository: Repository,
  entries: readonly Entry[],
  request: Partial<Request> = {},
  options: SubmitOptions = {},
): Promise<Outcome> {
  const full: Request = { mode: 'correct', input: 'sheaf', access: {}, direct: true, ...request };
  const [outcome] = await submit(repository, [entries], full, {
    ...options,
    async alongside(transaction, outcomes) {
      const refusal = outcomes[0]?.waiting;
      if (refusal) throw new InputError(refusal.reason, refusal.line);
      await options.alongside?.(transaction, outcomes);
    },
  });
  return outcome ?? { results: [], problems: [] };
}
