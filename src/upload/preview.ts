import type { Library } from '../core/library.js';
import type { Unit } from '../model/changes.js';
import { describeChanges, type Difference } from '../review/differences.js';
import { readClock, reserve, type Counters } from '../storage/clock.js';
import { Graph } from '../storage/graph.js';
import { apply, match, stage, type Outcome, type SubmitRequest } from './batch.js';
import { StagingArea } from './files/staging-area.js';

const MAX_REMEMBERED = 10_000;

interface Preview extends Outcome {
  readonly differences: readonly Difference[];
}

/** A dry run. It reads and downloads files as an upload would, applies in memory, and stores nothing. */
export class Rehearsal {
  private graph?: Graph;
  private counters?: Counters;

  constructor(
    private readonly library: Library,
    private readonly request: SubmitRequest,
    private readonly reserved: Partial<Counters> = {},
  ) {}

  async run(units: readonly Unit[], signal?: AbortSignal): Promise<Preview[]> {
    const { library, request } = this;
    const stagingArea = new StagingArea(library);
    const { stamp, ...stored } = await readClock(library.database.sql);
    const counters = (this.counters ??= reserve(stored, this.reserved));
    // Later batches see what earlier ones did, for as long as memory stays small.
    if (!this.graph || this.graph.size > MAX_REMEMBERED)
      this.graph = new Graph(library.database.sql);
    const { graph } = this;
    const context = {
      ...request,
      library,
      graph,
      collections: await library.collections(),
      counters,
      stamp: Math.max(stamp, Math.floor(library.clock() / 1000)),
    };
    try {
      const candidates = await stage({ library, stagingArea, signal }, request, units);
      await match(graph, candidates);
      const previews: Preview[] = [];
      for (const candidate of candidates) {
        const savepoint = graph.savepoint();
        await apply(context, request, candidate);
        const { results, problems, waiting } = candidate;
        previews.push({
          results,
          problems,
          waiting,
          differences: describeChanges(graph.changes(savepoint)),
        });
      }
      return previews;
    } finally {
      await stagingArea.close();
    }
  }
}
