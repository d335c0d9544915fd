import { once } from 'node:events';
import { checkSources } from '../../harvesters/background.js';
import { noteAddress } from '../../harvesters/own-addresses.js';
import {
  openRepository,
  type Repository,
  type RepositoryOptions,
} from '../repository/repository.js';
import { createApp } from '../web/app.js';
import type { Listener } from '../web/server.js';
import { startWorkerProcess } from './worker-process.js';

/**
 * Answers requests and does the background work until `stop` fires, then closes the listener.
 * `ready` runs once requests are answered, before the background work starts.
 */
export async function serveUntil(
  stop: AbortSignal,
  listener: Listener,
  given: RepositoryOptions,
  ready: (repository: Repository) => Promise<void> | void,
): Promise<void> {
  const baseUrl = given.config.baseUrl ?? listener.origin;
  const options = { ...given, config: { ...given.config, baseUrl } };
  let repository: Repository | undefined;
  try {
    repository = await openRepository(options);
    await checkSources(repository);
    listener.serve(createApp(repository).callback());
    const { log } = repository;
    // Not awaited yet: a long write of another process must not hold up the start.
    const noted =
      given.config.baseUrl === undefined &&
      noteAddress(repository).catch((err: unknown) =>
        log.warn({ err }, 'the address was not noted'),
      );
    await ready(repository);
    const worker = startWorkerProcess(options, repository.log);
    if (!stop.aborted) await once(stop, 'abort');
    repository.log.info('stopping');
    await Promise.all([worker.stop(), listener.close(), noted]);
  } finally {
    await listener.close();
    await repository?.close();
  }
}
