import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { addReports, emptyReport, withProblems, type Report } from '../../src/model/report.js';
import { usedSets } from '../../src/storage/lists.js';
import { loadSourceFormats } from '../../src/storage/source-formats.js';
import type { NewTask } from '../../src/storage/tasks.js';
import { runForSource } from '../run/foreground.js';
import type { HarvestProgress } from '../run/store.js';
import {
  harvestTask,
  laneOf,
  RECONVERT,
  sourceOf,
  type HarvestPayload,
} from '../sources/source.js';
import { reportOfRun } from '../sources/status.js';
import { rehearseReconversion } from './reconvert.js';

export type ReconversionReport = Report & {
  /** Live records that were harvested before originals were kept. They stay as they are. */
  withoutOriginal: number;
};

interface ReconvertOptions {
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
  /** It gets `undefined` while another task of the source goes first. */
  readonly onProgress?: (source: string, progress: HarvestProgress | undefined) => void;
}

/** Those of the configuration, and those that have only left records or originals. */
async function sourceNames({ config, database: { sql } }: Library): Promise<string[]> {
  const withRecords = (await usedSets(sql)).flatMap(
    (spec) => /^source:([^:]+)$/.exec(spec)?.[1] ?? [],
  );
  const withOriginals = (await loadSourceFormats(sql)).map(({ source }) => source);
  return [...new Set([...Object.keys(config.sources), ...withOriginals, ...withRecords])];
}

/** Throws a `UsageError` for a source whose settings are not at hand: without its filter, records would go wrong. */
export async function reconversionTask(
  library: Library,
  source: string,
): Promise<NewTask<HarvestPayload>> {
  const task = { kind: RECONVERT, lane: laneOf(source), label: source };
  if (Object.hasOwn(library.config.sources, source))
    return { ...task, payload: { source, options: {} } };
  const formats = (await loadSourceFormats(library.database.sql)).filter(
    (one) => one.source === source,
  );
  if (formats.some(({ isConfigured }) => isConfigured))
    throw new UsageError(
      `the source ${source} is not in this configuration; name its file with --config`,
    );
  // A source without originals has nothing to convert, so any address will do.
  return {
    ...task,
    payload: { source, url: formats[0]?.baseUrl ?? 'http://unknown.invalid/', options: {} },
  };
}

async function reconvertSource(
  library: Library,
  wanted: NewTask<HarvestPayload>,
  { dryRun, signal, onProgress: tell }: ReconvertOptions,
): Promise<Pick<HarvestProgress, 'report' | 'withoutOriginal'>> {
  const { source: file } = wanted.payload;
  const onProgress = (progress: HarvestProgress | undefined): void => tell?.(file, progress);
  if (dryRun)
    return rehearseReconversion(library, sourceOf(library.config, wanted.payload), {
      signal,
      onProgress,
    });
  const task = await runForSource(library, wanted, { signal, onProgress });
  if (task.status === 'done') return task.progress as HarvestProgress;
  const message =
    task.kind === RECONVERT
      ? `the reconversion did not come to its end; sheaf tasks retry ${task.id} goes on from its last batch`
      : `task ${task.id} of this source is postponed, and must end or be cancelled first`;
  return { report: withProblems(reportOfRun(task), [{ severity: 'error', message, file }]) };
}

/** Reconverts one source, by its name or URL, or else all, in this process. Throws a `UsageError` for an unknown one. */
export async function reconvert(
  library: Library,
  nameOrUrl: string | undefined,
  options: ReconvertOptions = {},
): Promise<ReconversionReport> {
  const known = await sourceNames(library);
  const isUrl = /^https?:\/\//i.test(nameOrUrl ?? '');
  const name =
    nameOrUrl && isUrl ? harvestTask(library.config, nameOrUrl).payload.source : nameOrUrl;
  if (name !== undefined && !known.includes(name))
    throw new UsageError(
      `there is no source ${name}; the sources are ${known.join(', ') || 'none'}`,
    );
  let [sum, withoutOriginal] = [emptyReport(), 0];
  for (const source of name === undefined ? known : [name]) {
    if (options.signal?.aborted) break;
    try {
      const done = await reconvertSource(library, await reconversionTask(library, source), options);
      sum = addReports(sum, done.report);
      withoutOriginal += done.withoutOriginal ?? 0;
    } catch (error) {
      // One source that cannot start must not keep the others from being reconverted.
      if (name !== undefined || !(error instanceof UsageError)) throw error;
      sum = withProblems(sum, [{ severity: 'error', message: error.message, file: source }]);
    }
  }
  return { ...sum, withoutOriginal };
}
