import { InvalidArgumentError, type Command } from 'commander';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../config/load.js';
import { openLibrary, type Library, type LibraryOptions } from '../core/library.js';
import { UsageError } from '../lib/errors.js';
import { parseId } from '../model/addresses.js';
import { SQLITE_FILE } from '../storage/connections.js';
import { CANCEL } from '../tasks/queue.js';
import { plainLog } from './plain-log.js';

/** A flag overrides its environment variable, which overrides the default. */
export function libraryOptions(command: Command): LibraryOptions {
  const flags = command.optsWithGlobals<{ config?: string; data?: string }>();
  const { SHEAF_CONFIG, SHEAF_DATA, SHEAF_BASE_URL, SHEAF_DATABASE_URL } = process.env;
  return {
    config: loadConfig(flags.config ?? (SHEAF_CONFIG || {}), {
      baseUrl: SHEAF_BASE_URL || undefined,
    }),
    dataFolder: flags.data ?? (SHEAF_DATA || 'data'),
    databaseUrl: SHEAF_DATABASE_URL || undefined,
  };
}

export async function withLibrary<T>(
  command: Command,
  work: (library: Library) => Promise<T>,
): Promise<T> {
  const library = await openLibrary(libraryOptions(command), plainLog);
  try {
    return await work(library);
  } finally {
    await library.close();
  }
}

/** Refuses to create a library: with a mistyped --data, a backup of nothing would succeed. */
export async function withExistingLibrary<T>(
  command: Command,
  work: (library: Library) => Promise<T>,
): Promise<T> {
  const { dataFolder, databaseUrl } = libraryOptions(command);
  if (databaseUrl === undefined && !existsSync(join(dataFolder, SQLITE_FILE)))
    throw new UsageError(`there is no library in ${dataFolder}; name its folder with --data`);
  return withLibrary(command, work);
}

/** Ctrl-C cancels the work, and SIGTERM leaves it queued. A second signal ends the process at once. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  process.once('SIGINT', () => stop.abort(CANCEL));
  process.once('SIGTERM', () => stop.abort('stopped'));
  return stop.signal;
}

/** Reads an argument that is the number of a record, an object, a task or the like. */
export function numberArgument(text: string): number {
  const id = parseId(text);
  if (id === undefined) throw new InvalidArgumentError('It must be a whole number from 1.');
  return id;
}
