import { createReadStream } from 'node:fs';
import type { Library } from '../core/library.js';
import { unpin } from '../core/unused-bytes.js';
import { readEntries } from '../formats/input.js';
import { InputError } from '../lib/errors.js';
import { present } from '../lib/plain-data.js';
import { readAhead } from '../lib/read-ahead.js';
import type { Entry } from '../model/changes.js';
import {
  emptyReport,
  withOutcomes,
  withProblems,
  type Problem,
  type Report,
} from '../model/report.js';
import type { Difference } from '../review/differences.js';
import { reserve } from '../storage/clock.js';
import type { NewTask } from '../storage/tasks.js';
import { enqueue } from '../tasks/queue.js';
import type { TaskRun } from '../tasks/run.js';
import type { Outcome, SubmitRequest } from './batch.js';
import { StagingArea } from './files/staging-area.js';
import { submit } from './pipeline.js';
import { Rehearsal } from './preview.js';
import { readSpool, writeSpool, type Spool } from './spool.js';

export const UPLOAD = 'upload';

export interface UploadPayload {
  readonly request: SubmitRequest;
  readonly spool: Spool;
  /** Owns the pins that keep the spool and the request's parts until the task is done. */
  readonly holder: string;
  /** Warnings from reading the input. */
  readonly problems: readonly Problem[];
  /** Keeps each record's result in the progress, for a caller that answers record by record. */
  readonly listResults?: boolean;
  /** Queued once all is stored, with this task's number as `upload` in its payload. */
  readonly followUp?: NewTask<object>;
  /** The token that sent it over HTTP. */
  readonly tokenId?: number;
}

export interface UploadProgress {
  /** The spool is stored up to this byte offset. */
  readonly offset: number;
  readonly report: Report;
  readonly outcomes?: readonly Outcome[];
}

export interface ReadOptions {
  readonly signal?: AbortSignal;
  /** Called with the number of entries read so far. */
  readonly onRead?: (entries: number) => void;
}

async function spoolInput(
  { config, site }: Library,
  stagingArea: StagingArea,
  bytes: AsyncIterable<Uint8Array>,
  request: SubmitRequest,
  { signal, onRead }: ReadOptions,
): Promise<Pick<UploadPayload, 'spool' | 'problems'>> {
  let report = emptyReport();
  const warn = (message: string, line?: number): void => {
    report = withProblems(report, [
      { severity: 'warning', message, file: request.input, ...present({ line }) },
    ]);
  };
  async function* watched(): AsyncGenerator<Entry> {
    let count = 0;
    for await (const entry of readEntries(bytes, { limits: config.limits, warn })) {
      signal?.throwIfAborted();
      onRead?.(++count);
      yield entry;
    }
  }
  return {
    spool: await writeSpool(stagingArea, watched(), request.mode, site.namespace),
    problems: report.problems,
  };
}

/**
 * Parses a whole input into the file store, and returns the task that will apply it, for the caller
 * to queue. An unreadable input throws an `InputError` and leaves nothing. `stagingArea` has the
 * bytes of `request.access.parts`, and is closed at the end.
 */
export async function receiveUpload(
  library: Library,
  bytes: AsyncIterable<Uint8Array>,
  request: SubmitRequest,
  {
    stagingArea = new StagingArea(library),
    ...options
  }: ReadOptions & { stagingArea?: StagingArea } = {},
): Promise<NewTask<UploadPayload>> {
  try {
    const read = await spoolInput(library, stagingArea, bytes, request, options);
    await stagingArea.store(
      [read.spool, ...Object.values(request.access.parts ?? {})].map(({ sha256 }) => sha256),
    );
    const label = `${request.input} (${request.mode})`.replaceAll('\0', '');
    const payload = { ...read, request, holder: stagingArea.owner };
    return { kind: UPLOAD, lane: UPLOAD, label, payload };
  } finally {
    await stagingArea.close();
  }
}

/** Applies a spool from its last checkpoint. Each batch commits with the offset of the next. */
export async function runUpload(
  library: Library,
  run: TaskRun<UploadPayload, UploadProgress>,
): Promise<void> {
  const { request, spool, holder, problems, listResults, followUp } = run.task.payload;
  let progress = run.task.progress ?? { offset: 0, report: withProblems(emptyReport(), problems) };
  if (progress.offset < spool.size) {
    const bytes = await library.files.open(spool.sha256, { start: progress.offset });
    for await (const { units, end } of readAhead(readSpool(bytes, progress.offset))) {
      run.signal.throwIfAborted();
      await submit(library, units, request, {
        signal: run.signal,
        first: ({ counters }) => void reserve(counters, spool.claimed),
        async checkpoint({ sql }, outcomes) {
          const listed = listResults && [
            ...(progress.outcomes ?? []),
            ...outcomes.map(({ results, waiting }) => ({ results, waiting, problems: [] })),
          ];
          progress = {
            offset: end,
            report: withOutcomes(progress.report, outcomes),
            ...(listed && { outcomes: listed }),
          };
          await run.checkpoint(sql, progress);
        },
      });
    }
  } else await library.database.write(({ sql }) => run.checkpoint(sql, progress));
  if (followUp) {
    const payload = { ...followUp.payload, upload: run.task.id };
    await enqueue(library, { ...followUp, payload, once: `after ${holder}` });
  }
  await unpin(library, holder);
}

/** Says what an upload would do, and stores nothing. */
export async function rehearseUpload(
  library: Library,
  bytes: AsyncIterable<Uint8Array>,
  request: SubmitRequest,
  {
    onDifference,
    ...options
  }: ReadOptions & { onDifference?: (difference: Difference) => void } = {},
): Promise<Report> {
  const stagingArea = new StagingArea(library);
  try {
    const { spool, problems } = await spoolInput(library, stagingArea, bytes, request, options);
    const rehearsal = new Rehearsal(library, request, spool.claimed);
    let report = withProblems(emptyReport(), problems);
    const spooled = createReadStream(stagingArea.pathOf(spool.sha256) ?? '');
    for await (const { units } of readSpool(spooled, 0)) {
      const previews = await rehearsal.run(units, options.signal);
      for (const difference of previews.flatMap((preview) => preview.differences))
        onDifference?.(difference);
      report = withOutcomes(report, previews);
    }
    return report;
  } finally {
    await stagingArea.close();
  }
}

/** The report of an input that could not be read. Any other failure is rethrown. */
export function unreadableReport(input: string, error: unknown): Report {
  if (!(error instanceof InputError)) throw error;
  const message = `${error.message}; nothing of this file was stored`;
  return withProblems(emptyReport(), [
    { severity: 'error', message, file: input, ...present({ line: error.line }) },
  ]);
}
