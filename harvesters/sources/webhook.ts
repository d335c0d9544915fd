import { buffer } from 'node:stream/consumers';
import type { Library } from '../../src/core/library.js';
import { messageOf } from '../../src/lib/errors.js';
import type { Report } from '../../src/model/report.js';
import type { TaskRun } from '../../src/tasks/run.js';
import { fetchGuarded } from '../../src/upload/files/download.js';

const TIMEOUT_SECONDS = 30;
const MAX_ERRORS = 20;

/** Tells the source's webhook, if it has one, of a run with errors. It never throws. */
export async function callWebhook(
  { config, log }: Library,
  { task, signal }: Pick<TaskRun<{ source: string }>, 'task' | 'signal'>,
  { problems, ...counts }: Report,
): Promise<void> {
  const { source } = task.payload;
  const url = config.sources[source]?.webhook;
  if (url === undefined) return;
  const errors = problems.filter(({ severity }) => severity === 'error').slice(-MAX_ERRORS);
  // Slack and Mattermost show `text`.
  const text = `${config.repository.name}: the harvest of ${source} failed: ${errors.at(-1)?.message}`;
  const call = fetchGuarded(config, url, {
    json: { text, source, task: task.id, ...counts, problems: errors },
    trustedOrigin: new URL(url).origin,
    signal,
    seconds: TIMEOUT_SECONDS,
  });
  await buffer(call).catch((error: unknown) => {
    // The log must not show the URL, since a webhook's path is its secret.
    const reason = messageOf(error).replace(/^cannot fetch \S+ /, '');
    log.error({ source }, `the webhook could not be called: ${reason}`);
  });
}
