import { firstTimeTest } from '../../oai/client/advance.js';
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
import { saveSourceFormat } from '../../src/storage/source-formats.js';
import type { TaskRun } from '../../src/tasks/run.js';
import type { Outcome, SubmitRequest } from '../../src/upload/batch.js';
import { submit } from '../../src/upload/pipeline.js';
import { closeFiles, descriptionsOf } from '../files/closing.js';
import { queueFiles } from '../files/jobs.js';
import { keepOriginals } from '../originals/keep.js';
import type { Recipe } from '../originals/recipe.js';
import type { HarvestPayload } from '../sources/source.js';
import type { HarvestedItem } from './items.js';
import { inTwoBatches, paired, unitsOf, withWarnings } from './outcomes.js';

export interface HarvestProgress {
  readonly report: Report;
  /** Of the list that is being walked. */
  readonly list?: { readonly set?: string; readonly received: number; readonly announced?: number };
  /** Of a reconversion: the rules that it applies, and the key of the last item done. */
  readonly reconverted?: { readonly rules: string; readonly after?: string };
  /** At the end of a reconversion: how many live records have no original. */
  readonly withoutOriginal?: number;
  /** Once the metadata is stored. */
  readonly downloads?: { readonly done: number; readonly total: number };
}

export type HarvestRun = TaskRun<HarvestPayload, HarvestProgress>;

/** What commits together with some items. */
export interface CommitOptions {
  readonly problems?: readonly Pick<Problem, 'severity' | 'message' | 'identifier'>[];
  readonly progress?: Omit<HarvestProgress, 'report'>;
  /** The progress while only some of the items have committed. Default: `progress`. */
  readonly meanwhile?: CommitOptions['progress'];
  /** Saves the run's own progress, in the transaction of the items. */
  readonly save?: (transaction: Transaction) => Promise<void>;
}

/** Everything that a run writes goes through `commit`, and so through `submit`. */
export interface Store {
  /** All that has been committed. */
  readonly report: Report;
  commit(items: readonly HarvestedItem[], options?: CommitOptions): Promise<void>;
}

export function openStore(library: Library, run: HarvestRun, recipe: Recipe): Store {
  const { source, formats } = recipe;
  const file = source.name;
  const isFirstTime = firstTimeTest();
  let report = run.task.progress?.report ?? emptyReport();
  const savedFormats = new Set(formats.values());

  /** A restarted list, a second set and a companion bring records again, and each counts once. */
  function counted(item: HarvestedItem, outcome: Outcome): Outcome[] {
    const isUnchanged = outcome.results.every(({ status }) => status === 'unchanged');
    if (item.isCompanion && isUnchanged) return [];
    const isRepeat = item.header.identifier !== '' && !isFirstTime(headerKey(item.header));
    if (isRepeat && (outcome.waiting || isUnchanged)) return [];
    const isUpdate = item.isOpaque && item.entry && isUnchanged;
    return [
      withWarnings(
        item,
        isUpdate ? { ...outcome, results: [{ status: 'updated' }] } : outcome,
        file,
      ),
    ];
  }

  async function write(
    items: readonly HarvestedItem[],
    request: SubmitRequest,
    options: CommitOptions,
  ): Promise<void> {
    const unsaved =
      items.length > 0 ? [...formats.values()].filter((one) => !savedFormats.has(one)) : [];
    let next = report;
    let stored: [HarvestedItem, Outcome][] = [];
    await submit(library, unitsOf(items), request, {
      signal: run.signal,
      async keepOriginals(sql, outcomes) {
        stored = paired(items, outcomes, file);
        for (const format of unsaved) await saveSourceFormat(sql, format);
        return keepOriginals(sql, recipe, stored);
      },
      async checkpoint(transaction) {
        const all = stored.flatMap(([item, outcome]) => counted(item, outcome));
        // A reconversion changes no file at the source, so only a record that is new needs its files.
        const fetched = stored.filter(
          ([{ fresh }, { results }]) => fresh || results[0]?.status === 'created',
        );
        await queueFiles(transaction.sql, source, run.task.payload, fetched, library.clock());
        const problems = options.problems?.map((problem) => ({ ...problem, file })) ?? [];
        next = withProblems(withOutcomes(report, all), problems);
        await options.save?.(transaction);
        await run.checkpoint(transaction.sql, { ...options.progress, report: next });
      },
    });
    report = next;
    for (const format of unsaved) savedFormats.add(format);
  }

  return {
    get report() {
      return report;
    },
    async commit(items, options = {}) {
      // Files close first: if the run is killed in between, it brings these items again.
      await closeFiles(library, source, descriptionsOf(source, items));
      const [held, rest] = inTwoBatches(source, items);
      // These may commit before the checkpoint: if a restart holds them again, nothing is doubled.
      if (held[0].length > 0)
        await write(...held, { progress: options.meanwhile ?? options.progress });
      await write(...rest, options);
    },
  };
}
