import { once } from 'node:events';
import { noteAddress } from '../../harvesters/run/own-addresses.js';
import { checkSources } from '../../harvesters/sources/check.js';
import { openLibrary, type Library, type LibraryOptions } from '../core/library.js';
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
  given: LibraryOptions,
  ready: (library: Library) => Promise<void> | void,
): Promise<void> {
  const baseUrl = given.config.baseUrl ?? listener.origin;
  const options = { ...given, config: { ...given.config, baseUrl } };
  let library: Library | undefined;
  try {
    library = await openLibrary(options);
    await checkSources(library);
    listener.serve(createApp(library).callback());
    const { log } = library;
    // Not awaited yet: a long write of another process must not delay the start.
    const noted =
      given.config.baseUrl === undefined &&
      noteAddress(library).catch((err: unknown) => log.warn({ err }, 'the address was not noted'));
    await ready(library);
    const worker = startWorkerProcess(options, library.log);
    if (!stop.aborted) await once(stop, 'abort');
    library.log.info('stopping');
    await Promise.all([worker.stop(), listener.close(), noted]);
  } finally {
    await listener.close();
    await library?.close();
  }
}
