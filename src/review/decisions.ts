import type { Library } from '../core/library.js';
import { removeUnused } from '../core/unused-bytes.js';
import { ConflictError, InputError, NotFoundError } from '../lib/errors.js';
import type { Unit } from '../model/changes.js';
import type { Content } from '../model/graph.js';
import { originKey } from '../model/match-keys.js';
import { filesOfOperation } from '../model/operations.js';
import { emptyReport, withOutcomes, type Report } from '../model/report.js';
import { stopWaiting } from '../storage/originals.js';
import { releasePins } from '../storage/pins.js';
import { deleteReview, loadReview, type ReviewSummary } from '../storage/reviews.js';
import type { Sql } from '../storage/sql.js';
import type { SubmitRequest } from '../upload/batch.js';
import { submitOrThrow } from '../upload/pipeline.js';
import { Rehearsal } from '../upload/preview.js';
import { readOriginals, type ReadOriginal } from '../views/originals.js';
import type { Difference } from './differences.js';
import { reviewPinOwner, type WaitingUnit } from './queue.js';

/** Bytes that came with an entry, and wait in the file store. */
interface WaitingFile extends Content {
  readonly name: string;
  readonly format: string;
  readonly subformat: string;
}

export interface ReviewDetail extends ReviewSummary {
  readonly mode: SubmitRequest['mode'];
  /** What accepting it would change now. */
  readonly differences: readonly Difference[];
  /** Why it cannot be accepted now. */
  readonly obstacle?: string;
  readonly files: readonly WaitingFile[];
  /** Of a harvested entry: what its source sent. */
  readonly originals: readonly ReadOriginal[];
  /** Of a harvested record that its converter or filter failed on: the command that tries again. */
  readonly retry?: string;
}

interface ReviewAccess {
  /** Lets missing files be read from the input's folder. Only the command line sets it. */
  readonly readLocalFiles?: boolean;
}

class NoSuchReview extends NotFoundError {
  constructor(id: number) {
    super(`there is no review entry ${id}`);
  }
}

async function loadEntry(
  { database }: Library,
  id: number,
  { readLocalFiles }: ReviewAccess,
): Promise<WaitingUnit & { summary: ReviewSummary; stored: string }> {
  const review = await loadReview(database.sql, id);
  if (!review) throw new NoSuchReview(id);
  const { subject, request: stored, ...summary } = review;
  const { request, unit } = JSON.parse(stored) as WaitingUnit;
  const access = readLocalFiles ? request.access : { ...request.access, folder: undefined };
  return { summary, stored, unit, request: { ...request, access, accepted: true } };
}

function filesIn(unit: Unit): WaitingFile[] {
  return unit
    .flatMap((entry) => entry.operations)
    .flatMap((operation) => {
      const stem = ('name' in operation && operation.name) || 'file';
      return filesOfOperation(operation).flatMap(({ staged, format = '', subformat }) =>
        staged && !staged.remoteUrl ? { ...staged, name: stem + format, format, subformat } : [],
      );
    });
}

export async function waitingFiles(library: Library, id: number): Promise<WaitingFile[]> {
  return filesIn((await loadEntry(library, id, {})).unit);
}

/** An entry from before originals were kept has none to convert, so only a harvest can try again. */
function retryCommand({ config }: Library, unit: Unit, hasOriginal: boolean): string | undefined {
  const origin = unit.find(({ fault }) => fault)?.origin;
  if (!origin) return undefined;
  const { source, provenance } = origin;
  if (hasOriginal) return `sheaf reconvert ${source}`;
  const target = Object.hasOwn(config.sources, source) ? source : provenance[0]?.baseUrl;
  return `sheaf harvest ${target ?? source} --full`;
}

export async function showReview(
  library: Library,
  id: number,
  access: ReviewAccess = {},
): Promise<ReviewDetail> {
  const { summary, request, unit } = await loadEntry(library, id, access);
  const [preview] = await new Rehearsal(library, request).run([unit]);
  const origins = unit.flatMap(({ origin }) => origin ?? []);
  const originals = await readOriginals(library.database.sql, origins, library.config.limits);
  return {
    ...summary,
    mode: request.mode,
    differences: preview?.differences ?? [],
    obstacle: preview?.waiting?.reason,
    files: filesIn(unit),
    originals,
    retry: retryCommand(library, unit, originals.length > 0),
  };
}

async function remove(sql: Sql, id: number): Promise<string[]> {
  if (!(await deleteReview(sql, id))) throw new NoSuchReview(id);
  return releasePins(sql, reviewPinOwner(id));
}

/** Applies an entry even if it overwrites or is stale. If that still fails, the entry stays. */
export async function acceptReview(
  library: Library,
  id: number,
  access: ReviewAccess = {},
): Promise<Report> {
  const { request, unit, stored } = await loadEntry(library, id, access);
  let released: string[] = [];
  const outcome = await submitOrThrow(library, unit, request, {
    async first({ sql }) {
      const current = await loadReview(sql, id);
      if (current && current.request !== stored)
        throw new ConflictError('it has just changed; look at it again');
      released = await remove(sql, id);
    },
    async keepOriginals(sql) {
      const keys = unit.flatMap(({ origin }) =>
        origin ? originKey(origin.source, origin.identifier) : [],
      );
      for (const key of keys) await stopWaiting(sql, key);
      return keys;
    },
  }).catch((error: unknown) => {
    if (!(error instanceof InputError) || error instanceof NoSuchReview) throw error;
    throw new ConflictError(`review entry ${id} stays: ${error.message}`, error.line);
  });
  await removeUnused(library, released);
  return withOutcomes(emptyReport(), [outcome]);
}

export async function discardReview(library: Library, id: number): Promise<void> {
  await removeUnused(library, await library.database.write(({ sql }) => remove(sql, id)));
}
