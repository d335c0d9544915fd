import type { Middleware } from 'koa';
import { dirname, resolve } from 'node:path';
import { checkSources } from '../../harvesters/background.js';
import { harvest } from '../../harvesters/harvest.js';
import { loadConfig } from '../config/load.js';
import { InputError, messageOf, UsageError } from '../model/errors.js';
import { parseItem } from '../model/item-names.js';
import type { Report } from '../model/report.js';
import type { ItemView } from '../model/views.js';
import { viewItem } from '../render/viewer.js';
import * as internal from '../repository/repository.js';
import { explainFailure } from '../storage/failures.js';
import type { Stoppable } from '../upload/queue/worker.js';
import { readInputFile, uploadNow } from '../upload/upload-file.js';
import { rehearseUpload, unreadableReport } from '../upload/upload.js';
import { middleware } from './app.js';
import { startBackground } from './background.js';
import {
  checkOptions,
  type HarvestOptions,
  type OpenOptions,
  type UploadOptions,
} from './embedded-options.js';

// Sheaf inside another program. It hides the internal repository, which is free to change.

export interface Repository {
  /** A string is the path of a file. What was refused is in the report, and is not thrown. */
  upload(
    input: string | Uint8Array | AsyncIterable<Uint8Array>,
    options?: UploadOptions,
  ): Promise<Report>;
  /** By OAI identifier, record number or `object/NUMBER`. `private` adds what needs a token. */
  read(item: string | number, options?: { private?: boolean }): Promise<ItemView | undefined>;
  harvest(nameOrUrl: string, options?: HarvestOptions): Promise<Report>;
  /** Sheaf's routes for a Koa app. From then on this process also runs the queue and the schedule. */
  middleware(): Promise<Middleware>;
  close(): Promise<void>;
}

type Input = Parameters<Repository['upload']>[0];

/** Whatever fails, the caller gets one of the errors that the package exports. */
function explained<T>(work: Promise<T>): Promise<T> {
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
    // The code of a stream that broke would otherwise be taken for a lost database.
    throw error instanceof UsageError ? error : new InputError(messageOf(error));
  }
}

async function upload(
  repository: internal.Repository,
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
  return (dryRun ? rehearseUpload : uploadNow)(repository, bytes, request, {
    signal,
  }).catch((error: unknown) => unreadableReport(request.input, error));
}

async function read(
  repository: internal.Repository,
  item: string | number,
  options: { private?: boolean } = {},
): Promise<ItemView | undefined> {
  checkOptions('read', options);
  const audience = options.private ? 'token' : 'public';
  return viewItem(repository, audience, parseItem(repository.site, String(item)));
}

export async function openRepository(options: OpenOptions = {}): Promise<Repository> {
  checkOptions('openRepository', options);
  const { data: dataFolder = 'data', config, databaseUrl } = options;
  const repository = await explained(
    internal.openRepository({ config: loadConfig(config), dataFolder, databaseUrl }),
  );
  let background: Promise<Stoppable> | undefined;
  return {
    upload: (input, options) => explained(upload(repository, input, options)),
    read: (item, options) => explained(read(repository, item, options)),
    async harvest(nameOrUrl, options = {}) {
      checkOptions('harvest', options);
      return explained(harvest(repository, nameOrUrl, options));
    },
    async middleware() {
      await checkSources(repository);
      await (background ??= startBackground(repository));
      return middleware(repository);
    },
    async close() {
      await (await background)?.stop();
      await repository.close();
    },
  };
}
