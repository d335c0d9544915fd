import { createReadStream } from 'node:fs';
import type { Library } from '../core/library.js';
import { codeOf, InputError, messageOf } from '../lib/errors.js';
import { emptyReport, withProblems, type Report } from '../model/report.js';
import type { Task } from '../storage/tasks.js';
import { clearScratch } from '../tasks/housekeeping.js';
import { runInForeground, type ForegroundOptions } from '../tasks/queue.js';
import type { SubmitRequest } from './batch.js';
import {
  receiveUpload,
  runUpload,
  unreadableReport,
  UPLOAD,
  type ReadOptions,
  type UploadProgress,
} from './upload.js';

export async function* readInputFile(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark: 2 ** 18 }) as AsyncIterable<Buffer>;
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'there is no such file',
      EISDIR: 'it is a folder',
    };
    throw new InputError(causes[codeOf(error) ?? ''] ?? messageOf(error));
  }
}

/** What an upload task has stored, with an error when it did not reach its end. */
function reportOfTask(task: Task, input: string): Report {
  const report = (task.progress as UploadProgress | null)?.report ?? emptyReport();
  if (task.status === 'done') return report;
  const message = `${task.error ?? 'the upload was stopped'}; sheaf tasks retry ${task.id} goes on with the rest`;
  return withProblems(report, [{ severity: 'error', message, file: input }]);
}

/** Reads an input, queues it, and applies it in this process when its turn comes. */
export async function uploadNow(
  library: Library,
  bytes: AsyncIterable<Uint8Array>,
  request: SubmitRequest,
  options: ReadOptions & ForegroundOptions = {},
): Promise<Report> {
  await clearScratch(library);
  try {
    const task = await receiveUpload(library, bytes, request, options);
    const ended = await runInForeground(library, task, { [UPLOAD]: runUpload }, options);
    return reportOfTask(ended, request.input);
  } catch (error) {
    return unreadableReport(request.input, error);
  }
}
