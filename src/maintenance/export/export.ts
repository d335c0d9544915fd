import type { Library } from '../../core/library.js';
import { openFolder } from './folder.js';
import { jsonOutput } from './json-lines.js';
import {
  JSON_LINES,
  type Entry,
  type ExportCounts,
  type ExportRequest,
  type ExportRun,
  type Output,
} from './request.js';
import { checkFormat } from './selection.js';
import { servedOutput } from './served-formats.js';
import { marcOutput, metsOutput } from './upload-formats.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

async function outputOf(run: ExportRun): Promise<Output> {
  // Only originals need the XML reader.
  if (run.original) return (await import('./originals.js')).originalsOutput(run);
  const { format = 'marcxml' } = run;
  if (format === 'marcxml') return marcOutput(run);
  if (format === 'mets') return metsOutput(run);
  return format === JSON_LINES ? jsonOutput(run) : servedOutput(run, format);
}

async function inSnapshot(
  library: Library,
  request: ExportRequest,
  isToFolder: boolean,
  work: (output: Output, counts: ExportCounts) => Promise<void>,
): Promise<ExportCounts> {
  await checkFormat(library, request);
  const counts: ExportCounts = {
    records: 0,
    objects: 0,
    files: 0,
    deleted: 0,
    lacking: 0,
    unreadable: 0,
    damaged: 0,
    removed: 0,
  };
  async function* watched(batches: Output['batches']): AsyncGenerator<Entry[]> {
    for await (const batch of batches) {
      request.signal?.throwIfAborted();
      yield batch;
      request.onProgress?.(counts);
    }
  }
  await library.database.snapshot(async (sql) => {
    const { envelope, batches } = await outputOf({ ...request, library, sql, counts, isToFolder });
    await work({ envelope, batches: watched(batches) }, counts);
  });
  return counts;
}

/** Writes a snapshot of the library as one stream. Each `write` is awaited, which gives backpressure. */
export function exportLibrary(
  library: Library,
  request: ExportRequest,
  write: (text: string) => Promise<void>,
): Promise<ExportCounts> {
  return inSnapshot(library, request, false, async ({ envelope, batches }, counts) => {
    // The start waits for the first batch, so that nothing is written when a named item is missing.
    let start = envelope ? DECLARATION + envelope[0] : '';
    for await (const batch of batches) {
      for (const { countsAs } of batch) if (countsAs) counts[countsAs]++;
      await write(start + batch.map(({ text }) => (text ? `${text}\n` : '')).join(''));
      start = '';
    }
    await write(start + (envelope?.[1] ?? ''));
  });
}

/** Writes a snapshot of the library as one file an entry, or updates the files of an earlier one. */
export function exportToFolder(
  library: Library,
  request: ExportRequest,
  folder: string,
): Promise<ExportCounts> {
  return inSnapshot(library, request, true, async ({ envelope, batches }, counts) => {
    const update = await openFolder(folder, envelope ? DECLARATION : '', counts);
    for await (const batch of batches) await update(batch);
  });
}
