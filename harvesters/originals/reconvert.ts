import { setImmediate as pause } from 'node:timers/promises';
import type { Library } from '../../src/core/library.js';
import { counted } from '../../src/lib/counts.js';
import { readAhead } from '../../src/lib/read-ahead.js';
import { emptyReport, withOutcomes, withProblems, type Problem } from '../../src/model/report.js';
import {
  countItemsWithOriginals,
  inPartsBySize,
  keysWithOriginals,
  keysWithoutOriginals,
  loadOriginals,
} from '../../src/storage/originals.js';
import { Rehearsal } from '../../src/upload/preview.js';
import { closeFiles } from '../files/closing.js';
import { deletion, type HarvestedItem } from '../run/items.js';
import { inTwoBatches, paired, unitsOf, withWarnings } from '../run/outcomes.js';
import { liveIdentifiers } from '../run/removals.js';
import { openStore, type HarvestProgress, type HarvestRun } from '../run/store.js';
import { sourceOf, type Source } from '../sources/source.js';
import { READ_BETWEEN_PAUSES } from './arrivals.js';
import { deriver } from './derive.js';
import { loadRecipe, settleRules, type Recipe } from './recipe.js';

const ITEMS_AT_ONCE = 500;
const KEYS_AT_ONCE = 1000;

interface Batch {
  readonly items: HarvestedItem[];
  /** The key of the last one. */
  readonly after?: string;
}

/** Unlike a harvest, a reconversion withdraws a stored part that the filter now passes over. */
function withdrawal({ name }: Source, item: HarvestedItem): HarvestedItem {
  const { entry } = deletion(name, item.header);
  return { ...item, entry: entry && { ...entry, isFilteredOut: true } };
}

async function* batches(
  library: Library,
  recipe: Recipe,
  start: string | undefined,
): AsyncGenerator<Batch> {
  const { sql } = library.database;
  const derive = deriver(library, recipe);
  for (let after = start; ;) {
    const keys = await keysWithOriginals(sql, recipe.source.name, after, ITEMS_AT_ONCE);
    if (keys.length === 0) return;
    const items: HarvestedItem[] = [];
    for (const part of await inPartsBySize(sql, keys)) {
      for (const originals of (await loadOriginals(sql, part, { withBodies: true })).values()) {
        const item = await derive(originals);
        const treated = originals.map((one) => ({ ...one, body: undefined }));
        // A companion that describes no item only has its rules noted, and is not counted.
        const header = {
          identifier: treated[0]?.key ?? '',
          datestamp: '',
          sets: [],
          deleted: false,
        };
        if (!item) items.push({ header, treated, isCompanion: true });
        else
          items.push({ ...(item.isFilteredOut ? withdrawal(recipe.source, item) : item), treated });
        // Lets the writes of the previous batch go on between two records.
        if (items.length % READ_BETWEEN_PAUSES === 0) await pause();
      }
      after = part.at(-1);
      yield { items: items.splice(0), after };
    }
  }
}

/** The keys of the source's records that were harvested before originals were kept. */
async function* withoutOriginals(library: Library, source: string): AsyncGenerator<string[]> {
  for (let keys: string[] = []; ;) {
    keys = await keysWithoutOriginals(library.database.sql, source, keys.at(-1), KEYS_AT_ONCE);
    if (keys.length === 0) return;
    yield keys;
  }
}

async function countWithoutOriginal(library: Library, source: string): Promise<number> {
  let count = 0;
  for await (const keys of withoutOriginals(library, source))
    count += (await liveIdentifiers({ library }, keys)).length;
  return count;
}

function lackWarnings(source: string, count: number): Problem[] {
  const lack = `${counted(count, 'record')} ${count === 1 ? 'has' : 'have'} no original`;
  const message = `${lack} and cannot be reconverted; a harvest with --full brings the originals`;
  return count > 0 ? [{ severity: 'warning', message, file: source }] : [];
}

/** The task: derives each part of one source again from its originals, without the network. */
export async function runReconversion(library: Library, run: HarvestRun): Promise<void> {
  const recipe = await loadRecipe(library, sourceOf(library.config, run.task.payload));
  const { source, rules } = recipe;
  // When the filter has changed since the last checkpoint, it starts again.
  const earlier = run.task.progress?.reconverted?.rules === rules ? run.task.progress : null;
  const store = openStore(library, { ...run, task: { ...run.task, progress: earlier } }, recipe);
  const announced = await countItemsWithOriginals(library.database.sql, source.name);
  let progress = {
    list: { received: earlier?.list?.received ?? 0, announced },
    reconverted: { rules, after: earlier?.reconverted?.after },
  };
  for await (const { items, after } of readAhead(
    batches(library, recipe, progress.reconverted.after),
  )) {
    run.signal.throwIfAborted();
    const meanwhile = progress;
    progress = {
      list: { received: progress.list.received + items.length, announced },
      reconverted: { rules, after },
    };
    await store.commit(items, { progress, meanwhile });
  }
  // A record without an original stays as it is, but its stored fields may restrict its files.
  for await (const keys of withoutOriginals(library, source.name))
    await closeFiles(
      library,
      source,
      keys.map((key) => ({ key })),
    );
  const withoutOriginal = await countWithoutOriginal(library, source.name);
  await settleRules(library, recipe);
  await store.commit([], {
    progress: { ...progress, withoutOriginal },
    problems: lackWarnings(source.name, withoutOriginal),
  });
}

/** What a reconversion would report. It stores nothing. */
export async function rehearseReconversion(
  library: Library,
  source: Source,
  {
    signal,
    onProgress,
  }: { signal?: AbortSignal; onProgress?: (progress: HarvestProgress) => void },
): Promise<HarvestProgress> {
  const recipe = await loadRecipe(library, source);
  const list = {
    received: 0,
    announced: await countItemsWithOriginals(library.database.sql, source.name),
  };
  let report = emptyReport();
  for await (const { items } of batches(library, recipe, undefined)) {
    signal?.throwIfAborted();
    for (const [batch, request] of inTwoBatches(
      source,
      items.filter(({ isCompanion }) => !isCompanion),
    )) {
      const outcomes = await new Rehearsal(library, request).run(unitsOf(batch), signal);
      const all = paired(batch, outcomes, source.name).map(([item, outcome]) =>
        withWarnings(item, outcome, source.name),
      );
      report = withOutcomes(report, all);
    }
    list.received += items.length;
    onProgress?.({ report, list });
  }
  const withoutOriginal = await countWithoutOriginal(library, source.name);
  return {
    report: withProblems(report, lackWarnings(source.name, withoutOriginal)),
    withoutOriginal,
  };
}
