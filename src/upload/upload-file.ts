import { createReadStream } from 'node:fs';
import { codeOf, InputError, messageOf } from '../model/errors.js';
import { emptyReport, withProblems, type Report } from '../model/report.js';
import type { Repository } from '../repository/repository.js';
import type { Task } from '../storage/tasks.js';
import type { Request } from './batch.js';
import { clearScratch } from './chores.js';
import { runInForeground, type ForegroundOptions } from './queue/tasks.js';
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
  repository: Repository,
  bytes: AsyncIterable<Uint8Array>,
  request: Request,
  options: ReadOptions & ForegroundOptions = {},
): Promise<Report> {
  await clearScratch(repository);
  try {
    const task = await receiveUpload(repository, bytes, request, options);
    return reportOfTask(
      await runInForeground(repository, task, { [UPLOAD]: runUpload }, options),
      request.input,
    );
  } catch (error) {
    return unreadableReport(request.input, error);
  }
}
