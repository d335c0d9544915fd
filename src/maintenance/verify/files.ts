import { createHash } from 'node:crypto';
import type { Library } from '../../core/library.js';
import { removeUnused, unpin } from '../../core/unused-bytes.js';
import { codeOf } from '../../lib/errors.js';
import { LostBytesError } from '../../storage/file-store.js';
import { isNeeded, neededBytes, type NeededBytes } from '../../storage/needed-bytes.js';
import {
  ownersIdleSince,
  ownersPinningEverything,
  REMOVER,
  unreferenced,
} from '../../storage/pins.js';
import { listTasks } from '../../storage/tasks.js';
import { isStagingOwner } from '../../upload/files/staging-area.js';
import { UPLOAD, type UploadPayload } from '../../upload/upload.js';
import { report, type VerifyRun } from './findings.js';

const LISTED_AT_ONCE = 500;
/** No upload takes this long between pinning its bytes and committing. */
const ABANDONED_AFTER_MS = 7 * 24 * 3600 * 1000;

async function faultOf(
  { library, step }: VerifyRun,
  needed: NeededBytes,
): Promise<string | undefined> {
  const hash = createHash('sha256');
  let size = 0;
  try {
    for await (const chunk of (await library.files.open(needed.sha256)) as AsyncIterable<Buffer>) {
      hash.update(chunk);
      size += chunk.length;
      step();
    }
  } catch (error) {
    if (error instanceof LostBytesError) return 'is missing from the file store';
    // One bad sector must not hide the state of the other files.
    if (codeOf(error) === 'EIO' || codeOf(error) === 'EISDIR')
      return `cannot be read (${codeOf(error)})`;
    throw error;
  }
  if (size !== (needed.size ?? size)) return `has ${size} bytes instead of ${needed.size}`;
  return hash.digest('hex') === needed.sha256 ? undefined : 'does not match its checksum';
}

export async function checkFiles(run: VerifyRun): Promise<void> {
  const { library, findings, step } = run;
  const { sql } = library.database;
  for await (const needed of neededBytes(sql)) {
    const { sha256, subject } = needed;
    // Check twice: since they were listed, the bytes may have been purged and uploaded again.
    const confirmed = async (): Promise<string | undefined> => {
      const fault = await faultOf(run, needed);
      return fault && (await isNeeded(sql, sha256)) ? fault : undefined;
    };
    const fault = (await confirmed()) && (await confirmed());
    if (fault) report(findings, [{ subject, message: `its file ${sha256} ${fault}` }]);
    findings.files++;
    step();
  }
}

/**
 * Releases the pins of uploads that were killed before they queued a task or committed, and the
 * markers of removals that were interrupted.
 */
export async function releaseAbandoned(library: Library): Promise<void> {
  const { database, clock } = library;
  const idle = await ownersIdleSince(database.sql, clock() - ABANDONED_AFTER_MS);
  const statuses = ['queued', 'running', 'failed', 'cancelled'] as const;
  const tasks = await listTasks(database.sql, { kind: UPLOAD, statuses }, Number.MAX_SAFE_INTEGER);
  const waiting = new Set(tasks.map(({ payload }) => (payload as UploadPayload).holder));
  for (const owner of idle)
    if (owner.startsWith(REMOVER) || (isStagingOwner(owner) && !waiting.has(owner)))
      await unpin(library, owner);
}

export async function findUnreferenced(
  { library, findings, step }: VerifyRun,
  clear: boolean,
): Promise<void> {
  const { sql } = library.database;
  const isBackingUp = clear && (await ownersPinningEverything(sql)).length > 0;
  if (isBackingUp)
    findings.warnings.push('a backup is under way; the unreferenced files go when it ends');
  const names: string[] = [];
  const checkListed = async (): Promise<void> => {
    const unused = await unreferenced(sql, names.splice(0));
    findings.unreferenced += unused.length;
    if (clear) findings.cleared += await removeUnused(library, unused);
    step();
  };
  for await (const sha256 of library.files.list())
    if (names.push(sha256) === LISTED_AT_ONCE) await checkListed();
  await checkListed();
}
