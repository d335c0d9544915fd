import { firstSightings } from '../../oai/client/advance.js';
import { headerKey } from '../../oai/client/client.js';
import type { Library } from '../../src/core/library.js';
import {
  emptyReport,
  withOutcomes,
  withProblems,
  type Problem,
  type Report,
} from '../../src/model/report.js';
import type { Transaction } from '../../src/storage/database.js';
import type { TaskRun } from '../../src/tasks/run.js';
import type { Outcome, SubmitRequest } from '../../src/upload/batch.js';
import { submit } from '../../src/upload/pipeline.js';
import { queueFiles } from '../files/jobs.js';
import type { HarvestFilter } from '../sources/plugins.js';
import type { HarvestPayload, Source } from '../sources/source.js';
import { filtered } from './filter.js';
import type { Item } from './items.js';

export interface HarvestProgress {
  readonly report: Report;
  /** Of the list that is being walked. */
  readonly list?: { readonly set?: string; readonly received: number; readonly announced?: number };
  /** Once the metadata is stored. */
  readonly downloads?: { readonly done: number; readonly total: number };
}

export type HarvestRun = TaskRun<HarvestPayload, HarvestProgress>;

/** What commits together with some items. */
export interface Checkpoint {
  readonly problems?: readonly Pick<Problem, 'severity' | 'message' | 'identifier'>[];
  readonly list?: HarvestProgress['list'];
  /** Saves the run's own progress, in the transaction of the items. */
  readonly save?: (transaction: Transaction) => Promise<void>;
}

/** Everything that a run writes goes through `commit`, and so through `submit`. */
export interface Store {
  /** All that has been committed. */
  readonly report: Report;
  commit(items: readonly Item[], checkpoint?: Checkpoint): Promise<void>;
}

function passedOver({ header }: Item, file: string): Outcome {
  if (header.identifier) return { results: [{ status: 'unchanged' }], problems: [] };
  const message = `a record has no identifier (its datestamp is ${header.datestamp || 'missing too'})`;
  return { results: [{ status: 'rejected' }], problems: [{ severity: 'error', message, file }] };
}

export function openStore(
  library: Library,
  run: HarvestRun,
  source: Source,
  filter: HarvestFilter | undefined,
): Store {
  const { name: file, match, review } = source;
  const request: SubmitRequest = { mode: 'replace', input: file, access: { noFetch: true }, match };
  const isFirstSight = firstSightings();
  let report = run.task.progress?.report ?? emptyReport();

  /** A restarted list and a second set bring records again, and each counts once. */
  function counted({ header, warnings = [] }: Item, outcome: Outcome): Outcome[] {
    const { identifier } = header;
    const isRepeat = identifier !== '' && !isFirstSight(headerKey(header));
    const isNoChange =
      outcome.waiting || outcome.results.every((one) => one.status === 'unchanged');
    if (isRepeat && isNoChange) return [];
    const remarks = warnings.map((message): Problem => ({
      severity: 'warning',
      message,
      file,
      identifier,
    }));
    return [{ ...outcome, problems: [...remarks, ...outcome.problems] }];
  }

  async function write(items: readonly Item[], hold: boolean, end: Checkpoint): Promise<void> {
    const units = items.flatMap(({ entry }) => (entry ? [[entry]] : []));
    let next = report;
    await submit(library, units, hold ? { ...request, hold } : request, {
      signal: run.signal,
      async checkpoint(transaction, outcomes) {
        let at = 0;
        const stored = items.map(
          (item) => [item, (item.entry && outcomes[at++]) ?? passedOver(item, file)] as const,
        );
        const all = stored.flatMap(([item, outcome]) => counted(item, outcome));
        await queueFiles(transaction.sql, source, run.task.payload, stored, library.clock());
        const problems = end.problems?.map((problem) => ({ ...problem, file })) ?? [];
        next = withProblems(withOutcomes(report, all), problems);
        await end.save?.(transaction);
        await run.checkpoint(transaction.sql, { report: next, list: end.list });
      },
    });
    report = next;
  }

  return {
    get report() {
      return report;
    },
    async commit(given, checkpoint = {}) {
      const items: Item[] = [];
      for (const item of given) items.push(filter ? await filtered(filter, file, item) : item);
      const held = items.filter(({ isHeld }) => isHeld);
      // These may commit before the checkpoint: if a restart holds them again, nothing is doubled.
      if (held.length > 0) await write(held, true, { list: checkpoint.list });
      await write(
        items.filter(({ isHeld }) => !isHeld),
        review,
        checkpoint,
      );
    },
  };
}
