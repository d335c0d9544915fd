import type { Unit } from '../model/changes.js';
import type { Repository } from '../repository/repository.js';
import { readClock, reserve, type Counters } from '../storage/clock.js';
import { Graph } from '../storage/graph.js';
import { applyCandidate, loadMatches, prepare, type Outcome, type Request } from './batch.js';
import { describeChanges, type Difference } from './differences.js';
import { Intake } from './files/intake.js';

const MOST_REMEMBERED = 10_000;

interface Preview extends Outcome {
  readonly differences: readonly Difference[];
}

/** Applies batches in memory alone. It reads and downloads files as an upload would, and stores nothing. */
export class Rehearsal {
  private graph?: Graph;
  private counters?: Counters;

  constructor(
    private readonly repository: Repository,
    private readonly request: Request,
    private readonly reserved: Partial<Counters> = {},
  ) {}

  async run(units: readonly Unit[], signal?: AbortSignal): Promise<Preview[]> {
    const { repository, request } = this;
    const intake = new Intake(repository);
    const staging = { repository, access: request.access, intake, signal };
    const { stamp, ...stored } = await readClock(repository.database.sql);
    const counters = (this.counters ??= reserve(stored, this.reserved));
    // Later batches see what earlier ones did, for as long as memory stays small.
    if (!this.graph || this.graph.size > MOST_REMEMBERED)
      this.graph = new Graph(repository.database.sql);
    const { graph } = this;
    const scope = {
      ...request,
      repository,
      graph,
      collections: await repository.collections(),
      counters,
      stamp: Math.max(stamp, Math.floor(repository.clock() / 1000)),
    };
    try {
      const candidates = [];
      for (const unit of units) candidates.push(await prepare(staging, request, unit));
      await loadMatches(scope, candidates);
      const previews: Preview[] = [];
      for (const candidate of candidates) {
        const mark = graph.mark();
        await applyCandidate(scope, request, candidate);
        const { results, problems, waiting } = candidate;
        previews.push({
          results,
          problems,
          waiting,
          differences: describeChanges(graph.changes(mark)),
        });
      }
      return previews;
    } finally {
      await intake.close();
    }
  }
}
