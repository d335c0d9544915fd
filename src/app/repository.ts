import type { Middleware } from 'koa';
import { dirname, resolve } from 'node:path';
import { reconvert, type ReconversionReport } from '../../harvesters/originals/foreground.js';
import { harvest } from '../../harvesters/run/foreground.js';
import { checkSources } from '../../harvesters/sources/check.js';
import { loadConfig } from '../config/load.js';
import { openLibrary, type Library } from '../core/library.js';
import { InputError, messageOf, UsageError } from '../lib/errors.js';
import { parseItem } from '../model/item-names.js';
import type { Report } from '../model/report.js';
import type { ItemView } from '../model/views.js';
import { explainFailure } from '../storage/failures.js';
import type { Stoppable } from '../tasks/worker.js';
import { readInputFile, uploadNow } from '../upload/upload-file.js';
import { rehearseUpload, unreadableReport } from '../upload/upload.js';
import { viewItem } from '../views/viewer.js';
import { middleware } from '../web/app.js';
import { startBackground } from './background.js';
import {
  checkOptions,
  type HarvestOptions,
  type OpenOptions,
  type ReconvertOptions,
  type UploadOptions,
} from './options.js';

// Sheaf inside another program. It hides the `Library`, which is free to change.

export interface Repository {
  /** A string is the path of a file. What was refused is in the report, and is not thrown. */
  upload(
    input: string | Uint8Array | AsyncIterable<Uint8Array>,
    options?: UploadOptions,
  ): Promise<Report>;
  /** By OAI identifier, record number or `object/NUMBER`. `private` adds what needs a token. */
  read(item: string | number, options?: { private?: boolean }): Promise<ItemView | undefined>;
  harvest(nameOrUrl: string, options?: HarvestOptions): Promise<Report>;
  /** Derives records again from their originals, without the network. Default: of every source. */
  reconvert(nameOrUrl?: string, options?: ReconvertOptions): Promise<ReconversionReport>;
  /** Sheaf's routes for a Koa app. From then on this process also runs the queue and the schedule. */
  middleware(): Promise<Middleware>;
  close(): Promise<void>;
}

type Input = Parameters<Repository['upload']>[0];

/** Whatever fails, the caller gets one of the errors that the package exports. */
function withPublicErrors<T>(work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw error instanceof InputError ? new UsageError(error.message) : explainFailure(error);
  });
}

async function* bytesOf(input: Exclude<Input, string>): AsyncGenerator<Uint8Array> {
  const isStream = Symbol.asyncIterator in Object(input);
  try {
    for await (const chunk of isStream ? (input as AsyncIterable<unknown>) : [input]) {
      if (!(chunk instanceof Uint8Array))
        throw new UsageError(
          'upload takes a path, bytes, or a stream that gives bytes and not text',
        );
      yield chunk;
    }
  } catch (error) {
    // A broken stream's code, such as ECONNRESET, would otherwise be mistaken for a lost database.
    throw error instanceof UsageError ? error : new InputError(messageOf(error));
  }
}

async function upload(
  library: Library,
  input: Input,
  options: UploadOptions = {},
): Promise<Report> {
  checkOptions('upload', options);
  const { mode = 'insert', dryRun, hold, noFetch, folder, signal } = options;
  const isFile = typeof input === 'string';
  const start = folder ?? (isFile ? dirname(input) : undefined);
  const access = { noFetch, folder: start === undefined ? undefined : resolve(start) };
  const request = { mode, hold, access, input: isFile ? input : 'input' };
  const bytes = isFile ? readInputFile(input) : bytesOf(input);
  return (dryRun ? rehearseUpload : uploadNow)(library, bytes, request, {
    signal,
  }).catch((error: unknown) => unreadableReport(request.input, error));
}

async function read(
  library: Library,
  item: string | number,
  options: { private?: boolean } = {},
): Promise<ItemView | undefined> {
  checkOptions('read', options);
  const audience = options.private ? 'token' : 'public';
  return viewItem(library, audience, parseItem(library.site, String(item)));
}

export async function openRepository(options: OpenOptions = {}): Promise<Repository> {
  checkOptions('openRepository', options);
  const { data: dataFolder = 'data', config, databaseUrl } = options;
  const library = await withPublicErrors(
    openLibrary({ config: loadConfig(config), dataFolder, databaseUrl }),
  );
  let background: Promise<Stoppable> | undefined;
  return {
    upload: (input, options) => withPublicErrors(upload(library, input, options)),
    read: (item, options) => withPublicErrors(read(library, item, options)),
    async harvest(nameOrUrl, options = {}) {
      checkOptions('harvest', options);
      return withPublicErrors(harvest(library, nameOrUrl, options));
    },
    async reconvert(nameOrUrl, options = {}) {
      if (nameOrUrl !== undefined && typeof nameOrUrl !== 'string')
        throw new UsageError(
          "reconvert takes a source's name or URL, or undefined, before its options",
        );
      checkOptions('reconvert', options);
      return withPublicErrors(reconvert(library, nameOrUrl, options));
    },
    async middleware() {
      await checkSources(library);
      await (background ??= startBackground(library));
      return middleware(library);
    },
    async close() {
      await (await background)?.stop();
      await library.close();
    },
  };
}
