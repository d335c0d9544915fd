import { CLIENT_DEFAULTS } from '../../oai/client/options.js';
import type { Library } from '../../src/core/library.js';
import { InputError, type Warn } from '../../src/lib/errors.js';
import { Retries } from '../../src/lib/http/retry.js';
import type { Content } from '../../src/model/graph.js';
import { Postponed } from '../../src/tasks/run.js';
import { fetchGuarded, HttpStatusError, shownUrl } from '../../src/upload/files/download.js';
import { StagingArea } from '../../src/upload/files/staging-area.js';
import { credentialsOf, delayOf, paceOf } from '../sources/connection.js';
import type { Source } from '../sources/source.js';

/** What a job that fetches a source's files needs. */
export interface Fetching {
  readonly library: Library;
  readonly source: Source;
  readonly signal: AbortSignal;
  readonly warn: Warn;
}

/** How a job ended, when it did not fail. */
export type Ending =
  | { readonly status: 'updated' | 'unchanged'; readonly result?: object }
  /** The job's item is not stored, or not yet in the state that the job expects. */
  | { readonly status: 'absent' };

export interface Fetched {
  readonly stagingArea: StagingArea;
  readonly content: Content;
  readonly path: string;
}

const RETRIES = 3;
const LONGEST_WAIT_SECONDS = 86_400;

async function receive(fetching: Fetching, area: StagingArea, url: string): Promise<Content> {
  const { library, source, signal } = fetching;
  const pace = paceOf(library, url);
  const delay = Math.max(delayOf(source), delayOf({ ...source, url }));
  const site = new URL(source.url);
  const credentials = { site, headers: () => credentialsOf(source) };
  const options = { trustedOrigin: site.origin, credentials, signal };
  for (const retries = new Retries({ retries: RETRIES }); ;) {
    try {
      return await pace.turn(delay, signal, () =>
        area.receive(fetchGuarded(library.config, url, options), shownUrl(url)),
      );
    } catch (error) {
      if (!(error instanceof HttpStatusError) || ![429, 503].includes(error.status)) throw error;
      const seconds = error.waitSeconds;
      if (seconds === undefined) throw error;
      if (seconds > (source.maxWaitSeconds ?? CLIENT_DEFAULTS.maxWaitSeconds)) {
        const until = library.clock() + Math.min(seconds, LONGEST_WAIT_SECONDS) * 1000;
        throw new Postponed(`${error.message}, and asked to wait ${Math.ceil(seconds)} s`, until);
      }
      // The pace does the waiting, so that other requests to this server wait too.
      pace.rest(seconds);
      if (!(await retries.next())) throw error;
    }
  }
}

/** Downloads at the server's pace, into a scratch file that lasts until `use` ends. */
export async function withFetched<T>(
  fetching: Fetching,
  url: string,
  use: (fetched: Fetched) => Promise<T>,
): Promise<T> {
  const stagingArea = new StagingArea(fetching.library);
  try {
    const content = await receive(fetching, stagingArea, url);
    if (content.size === 0) throw new InputError(`${shownUrl(url)} is empty`);
    return await use({ stagingArea, content, path: stagingArea.pathOf(content.sha256) ?? '' });
  } finally {
    await stagingArea.close();
  }
}
