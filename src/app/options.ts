import { z } from 'zod';
import type { HarvestOptions as RunOptions } from '../../harvesters/sources/options.js';
import { describeIssues } from '../config/load.js';
import { UsageError } from '../lib/errors.js';
import { MODES, type Mode } from '../model/changes.js';

// What a program may pass to the package. JavaScript has no compiler to catch a slip, and
// `dryrun: true` must not store anything, so the options are checked like the configuration.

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

export interface HarvestOptions extends RunOptions {
  readonly signal?: AbortSignal;
}

export interface ReconvertOptions {
  /** Reports what would change, and stores nothing. */
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
}

type Shape<Options> = { [Key in keyof Options]-?: z.ZodType<NonNullable<Options[Key]>> };

const [text, flag, signal] = [z.string(), z.boolean(), z.instanceof(AbortSignal)];

const SHAPES = {
  openRepository: {
    data: text,
    config: z.union([text, z.record(text, z.unknown())], 'must be a path or an object'),
    databaseUrl: text,
  } satisfies Shape<OpenOptions>,
  upload: {
    mode: z.enum(MODES),
    dryRun: flag,
    hold: flag,
    noFetch: flag,
    folder: text,
    signal,
  } satisfies Shape<UploadOptions>,
  read: { private: flag },
  harvest: {
    prefix: text,
    sets: z.array(text),
    from: text,
    until: text,
    ids: z.array(text),
    full: flag,
    files: flag,
    signal,
  } satisfies Shape<HarvestOptions>,
  reconvert: { dryRun: flag, signal } satisfies Shape<ReconvertOptions>,
};

export function checkOptions(
  method: 'openRepository' | 'upload' | 'read' | 'harvest' | 'reconvert',
  options: unknown,
): void {
  const shape: z.ZodRawShape = SHAPES[method];
  const { error } = z.object({ options: z.strictObject(shape).partial() }).safeParse({ options });
  if (!error) return;
  const known = Object.keys(shape).join(', ');
  throw new UsageError(`${describeIssues(error)}\n${method} takes the options ${known}`);
}
