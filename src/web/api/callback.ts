import type { Library } from '../../core/library.js';
import { servedMarc } from '../../formats/marc/served.js';
import { writeMarcXml } from '../../formats/marc/write.js';
import { messageOf } from '../../lib/errors.js';
import { itemPath } from '../../model/addresses.js';
import { isDeleted } from '../../model/views.js';
import type { NewTask } from '../../storage/tasks.js';
import { requireTask } from '../../tasks/queue.js';
import { Postponed, type TaskRun } from '../../tasks/run.js';
import type { Outcome } from '../../upload/batch.js';
import { fetchGuarded, HttpStatusError, shownUrl } from '../../upload/files/download.js';
import type { UploadProgress } from '../../upload/upload.js';
import { viewItem } from '../../views/viewer.js';

export const CALLBACK = 'callback';

const TIMEOUT_SECONDS = 60;
/** The task queue does these retries, so that they survive a restart. */
const WAITS_SECONDS = [10, 60, 300, 900, 2400];

interface Callback {
  readonly url: string;
  readonly nonce?: string;
}

/** Each receiver has its own lane, so its callbacks keep their order and an outage delays no other. */
export function callbackTask(url: URL, nonce: string | undefined): NewTask<Callback> {
  return {
    kind: CALLBACK,
    lane: `${CALLBACK}:${url.origin}`,
    label: shownUrl(url.href),
    payload: { url: url.href, nonce },
  };
}

/** What Invenio reports for each record. */
async function invenioResults(library: Library, outcomes: readonly Outcome[]): Promise<object[]> {
  const { site } = library;
  const reported: object[] = [];
  for (const { results, waiting } of outcomes) {
    for (const { item } of results) {
      if (waiting) {
        reported.push({ recid: -1, success: false, error_message: waiting.reason });
        continue;
      }
      const view = item && (await viewItem(library, 'public', item));
      reported.push({
        recid: item?.kind === 'record' ? item.id : -1,
        success: true,
        marcxml: view && !isDeleted(view) ? writeMarcXml(servedMarc(view, site)) : undefined,
        url: item && site.baseUrl + itemPath(item),
      });
    }
  }
  return reported;
}

function isFinal(error: unknown): boolean {
  return (
    error instanceof HttpStatusError && error.status < 500 && ![408, 429].includes(error.status)
  );
}

/** Tells a robot what became of its upload, and tries again while the robot is down. */
export async function runCallback(
  library: Library,
  run: TaskRun<Callback & { upload: number }, { failures: number }>,
): Promise<void> {
  const { url, nonce, upload } = run.task.payload;
  const progress = (await requireTask(library, upload)).progress as UploadProgress;
  const results = await invenioResults(library, progress.outcomes ?? []);
  try {
    const options = { json: { results, nonce }, signal: run.signal, seconds: TIMEOUT_SECONDS };
    const answer = fetchGuarded(library.config, url, options);
    // Only the status matters, and a bad one throws before the first chunk.
    await answer.next();
    await answer.return(undefined);
  } catch (error) {
    run.signal.throwIfAborted();
    const failures = run.task.progress?.failures ?? 0;
    const wait = isFinal(error) ? undefined : WAITS_SECONDS[failures];
    const message = `the callback of task ${upload} failed: ${messageOf(error)}`;
    if (wait === undefined) throw new Error(message);
    await library.database.write(({ sql }) => run.checkpoint(sql, { failures: failures + 1 }));
    throw new Postponed(message, library.clock() + wait * 1000);
  }
}
