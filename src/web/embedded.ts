import type { Middleware } from 'koa';
import { dirname, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { checkSources } from '../../harvesters/background.js';
import { harvest } from '../../harvesters/harvest.js';
import type { HarvestOptions as WhatToHarvest } from '../../harvesters/source.js';
import { loadConfig } from '../config/load.js';
import { MODES, type Mode } from '../model/changes.js';
import { UsageError } from '../model/errors.js';
import { parseItem } from '../model/item-names.js';
import type { Report } from '../model/report.js';
import type { ItemView } from '../model/views.js';
import { viewItem } from '../render/viewer.js';
import * as internal from '../repository/repository.js';
import type { Stoppable } from '../upload/queue/worker.js';
import { readInputFile, uploadNow } from '../upload/upload-file.js';
import { rehearseUpload, unreadableReport } from '../upload/upload.js';
import { middleware } from './app.js';
import { startBackground } from './background.js';

// Sheaf inside another program. It hides the internal repository, which is free to change.

export interface OpenOptions {
  /** The data folder. Default: `data`. */
  readonly data?: string;
  /** A YAML file, or the same keys as an object. */
  readonly config?: string | Readonly<Record<string, unknown>>;
  /** PostgreSQL. Default: SQLite in the data folder. */
  readonly databaseUrl?: string;
}

export interface UploadOptions {
  /** Default: `insert`. */
  readonly mode?: Mode;
  readonly dryRun?: boolean;
  readonly hold?: boolean;
  readonly noFetch?: boolean;
  /** Where the input's paths start. Default: the file's folder. Bytes without it name no paths. */
  readonly folder?: string;
  readonly signal?: AbortSignal;
}

export interface HarvestOptions extends WhatToHarvest {
  readonly signal?: AbortSignal;
}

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

async function upload(
  repository: internal.Repository,
  input: Parameters<Repository['upload']>[0],
  { mode = 'insert', dryRun, hold, noFetch, folder, signal }: UploadOptions = {},
): Promise<Report> {
  if (!MODES.includes(mode)) throw new UsageError(`mode must be one of ${MODES.join(', ')}`);
  const isFile = typeof input === 'string';
  const start = folder ?? (isFile ? dirname(input) : undefined);
  const access = { noFetch, folder: start === undefined ? undefined : resolve(start) };
  const request = { mode, hold, access, input: isFile ? input : 'input' };
  const bytes = isFile
    ? readInputFile(input)
    : input instanceof Uint8Array
      ? Readable.from([input])
      : input;
  return (dryRun ? rehearseUpload : uploadNow)(repository, bytes, request, { signal }).catch(
    (error: unknown) => unreadableReport(request.input, error),
  );
}

export async function openRepository({
  data = 'data',
  config,
  databaseUrl,
}: OpenOptions = {}): Promise<Repository> {
  const repository = await internal.openRepository({
    config: loadConfig(config),
    dataFolder: data,
    databaseUrl,
  });
  let background: Promise<Stoppable> | undefined;
  return {
    upload: (input, options) => upload(repository, input, options),
    read: async (item, options) =>
      viewItem(
        repository,
        options?.private ? 'token' : 'public',
        parseItem(repository.site, String(item)),
      ),
    harvest: (nameOrUrl, options) => harvest(repository, nameOrUrl, options),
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
