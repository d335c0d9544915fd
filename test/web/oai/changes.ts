import { fileURLToPath } from 'node:url';
import {
  REINDEX,
  reindexTask,
  runReindex,
  type ReindexProgress,
} from '../../../src/publish/reindex.js';
import { runInForeground } from '../../../src/tasks/queue.js';
import { submitOrThrow } from '../../../src/upload/pipeline.js';
import type { Library, UploadOptions } from '../../support/repository.js';
import { readPage } from './harvester.js';

/** Invented records, numbered from 1 in an empty library. */
export const papers = (count: number, ...fields: string[]) =>
  Array.from({ length: count }, (_, at) => [`245__ $a Invented paper ${at + 1}`, ...fields]);

/** Corrects fields of a record, and throws if that is refused. */
export async function correct(
  library: Library,
  id: number,
  fields: string[],
  files?: UploadOptions['files'],
) {
  const report = await library.upload([[`001 ${id}`, ...fields]], { mode: 'correct', files });
  if (report.rejected + report.held > 0) throw new Error(JSON.stringify(report.problems));
}

export const remove = ({ repository }: Library, id: number, kind: 'record' | 'object' = 'record') =>
  submitOrThrow(repository, [{ operations: [{ op: 'delete', item: { kind, id } }] }]);

export const itemOf = async (library: Library, id: number | string, prefix?: string) =>
  readPage(await library.getRecord(id, prefix)).items[0];

export async function reindex({ repository }: Library) {
  const task = await runInForeground(repository, await reindexTask(repository), {
    [REINDEX]: runReindex,
  });
  if (task.status !== 'done') throw new Error(`the reindex failed: ${task.error}`);
  return task.progress as ReindexProgress;
}

/** Sets the library's clock, which then runs on. Only a time to come will show in datestamps. */
export const setClock = (library: Library, time: string) =>
  library.skip((Date.parse(time) - library.repository.clock()) / 1000);

/** Sets of the records whose 980 names them. */
export const COLLECTIONS = {
  physics: { name: 'Physics', match: { '980$a': 'physics' } },
  'physics:hep': { name: 'High energy physics', match: { '980$a': 'hep' } },
  physicsx: { name: 'Not below physics', match: { '980$a': 'physicsx' } },
};

export const WITH_BRIEF = {
  plugins: { formats: [fileURLToPath(new URL('brief-format.js', import.meta.url))] },
};
