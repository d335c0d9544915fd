import { resolve } from 'node:path';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import type { ServedFormat } from '../formats/served.js';
import { StorageError } from '../lib/errors.js';
import { lazyPackage } from '../lib/lazy.js';
import type { Site } from '../model/addresses.js';
import type { ObjectType } from '../model/plugins.js';
import { openDatabase, type Database } from '../storage/database.js';
import { explainFailure } from '../storage/failures.js';
import type { FileStore } from '../storage/file-store.js';
import { makeFolder } from '../storage/make-folder.js';
import { openFileStore } from '../storage/open-file-store.js';
import { restoreInProgress } from '../storage/restoring.js';
import { collectionReader, type ReadCollections } from './collections.js';
import { loadFormats, loadObjectTypes } from './plugins.js';

/** An open library: all that the pipeline, the server and the commands depend on. */
export interface Library {
  readonly config: Config;
  readonly site: Site;
  readonly dataFolder: string;
  readonly database: Database;
  readonly files: FileStore;
  readonly objectTypes: ReadonlyMap<string, ObjectType>;
  readonly formats: readonly ServedFormat[];
  readonly collections: ReadCollections;
  readonly log: Logger;
  /** This machine's time in milliseconds. Datestamps come from the database instead. */
  readonly clock: () => number;
  close(): Promise<void>;
}

export interface LibraryOptions {
  readonly config: Config;
  readonly dataFolder: string;
  /** A PostgreSQL URL. Without one, the library uses SQLite in the data folder. */
  readonly databaseUrl?: string;
  readonly clock?: () => number;
}

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 3000;

const pino = lazyPackage<typeof import('pino')>('pino');

function jsonLog({ log: { level } }: Config): Logger {
  return pino()({ level, timestamp: pino().stdTimeFunctions.isoTime }, process.stderr);
}

export async function openLibrary(options: LibraryOptions, makeLog = jsonLog): Promise<Library> {
  const library = await openUnchecked(options, makeLog);
  try {
    if ((await restoreInProgress(library.database.sql)) === undefined) return library;
    throw new StorageError(
      'a restore into this database has not finished; if it was cut short, run sheaf restore again',
    );
  } catch (error) {
    await library.close();
    throw explainFailure(error);
  }
}

/** Opens a library even if a restore into it is unfinished. Only `sheaf restore` needs that. */
export async function openUnchecked(options: LibraryOptions, makeLog = jsonLog): Promise<Library> {
  const { config, databaseUrl: url, clock = Date.now } = options;
  const dataFolder = resolve(options.dataFolder);
  const objectTypes = await loadObjectTypes(config);
  const formats = await loadFormats(config);
  const files = await openFileStore(config, dataFolder);
  await makeFolder(dataFolder);
  const { leaseSeconds } = config.tasks;
  const database = await openDatabase({ folder: dataFolder, url, leaseSeconds }, clock);
  let log: Logger | undefined;
  return {
    config,
    site: {
      baseUrl: config.baseUrl ?? `http://${DEFAULT_HOST}:${DEFAULT_PORT}`,
      namespace: config.repository.namespace,
    },
    dataFolder,
    database,
    files,
    objectTypes,
    formats,
    collections: collectionReader(config, database),
    get log() {
      return (log ??= makeLog(config));
    },
    clock,
    close: () => database.close(),
  };
}
