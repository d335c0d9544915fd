import { retryAfterSeconds } from '../../src/model/time.js';
import { CLIENT_DEFAULTS } from '../../oai/client/options.js';
import { InputError, type Warn } from '../../src/model/errors.js';
import type { Content } from '../../src/model/graph.js';
import type { Repository } from '../../src/repository/repository.js';
import { fetchGuarded, HttpStatusError, shownUrl } from '../../src/upload/files/download.js';
import { Intake } from '../../src/upload/files/intake.js';
import { Postponed } from '../../src/upload/queue/run.js';
import { delayOf, fetchOptionsOf, paceOf } from '../connection.js';
import type { Source } from '../source.js';

/** What a job works with. */
export interface Fetching {
  readonly repository: Repository;
  readonly source: Source;
  readonly signal: AbortSignal;
  readonly warn: Warn;
}

/** How a job ended, when it did not fail. */
export type Ending =
  | { readonly status: 'updated' | 'unchanged'; readonly result?: object }
  /** Its item is not stored, or not yet as the job knows it. */
  | { readonly status: 'absent' };

export interface Fetched {
  readonly intake: Intake;
  readonly content: Content;
  readonly path: string;
}

const SHORT_WAITS = 3;
const LONGEST_WAIT_SECONDS = 86_400;

async function receive(fetching: Fetching, intake: Intake, url: string): Promise<Content> {
  const { repository, source, signal } = fetching;
  const pace = paceOf(repository, url);
  const delay = Math.max(delayOf(source), delayOf({ ...source, url }));
  const options = { ...fetchOptionsOf(source), signal };
  for (let waits = 0; ; waits++) {
    try {
      return await pace.turn(delay, signal, () =>
        intake.receive(fetchGuarded(repository.config, url, options), shownUrl(url)),
      );
    } catch (error) {
      if (!(error instanceof HttpStatusError) || ![429, 503].includes(error.status)) throw error;
      const seconds = retryAfterSeconds(error.retryAfter);
      if (seconds === undefined) throw error;
      if (seconds > (source.maxWaitSeconds ?? CLIENT_DEFAULTS.maxWaitSeconds)) {
        const until = repository.clock() + Math.min(seconds, LONGEST_WAIT_SECONDS) * 1000;
        throw new Postponed(`${error.message}, and asked to wait ${Math.ceil(seconds)} s`, until);
      }
      pace.rest(seconds);
      if (waits === SHORT_WAITS) throw error;
    }
  }
}

/** Downloads at the server's pace, into a scratch file that lasts until `use` ends. */
export async function withFetched<T>(
  fetching: Fetching,
  url: string,
  use: (fetched: Fetched) => Promise<T>,
): Promise<T> {
  const intake = new Intake(fetching.repository);
  try {
    const content = await receive(fetching, intake, url);
    if (content.size === 0) throw new InputError(`${shownUrl(url)} is empty`);
    return await use({ intake, content, path: intake.pathOf(content.sha256) ?? '' });
  } finally {
    await intake.close();
  }
}
