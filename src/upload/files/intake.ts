import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../model/errors.js';
import type { Content } from '../../model/graph.js';
import type { Repository } from '../../repository/repository.js';
import { explainFailure } from '../../storage/failures.js';
import {
  addHolds,
  holdersOfEverything,
  isAnyBeingRemoved,
  releaseHolds,
  REMOVER,
  unreferenced,
} from '../../storage/holds.js';
import { makeFolder } from '../../storage/make-folder.js';
import { processName } from '../queue/owners.js';

export const SCRATCH_FOLDER = 'scratch';

/** Removes those of these bytes that no file names and no waiting work holds. Gives how many. */
export async function sweep(
  { database, files, clock }: Repository,
  hashes: readonly string[],
): Promise<number> {
  const seeming = await unreferenced(database.sql, hashes);
  if (seeming.length === 0) return 0;
  const remover = REMOVER + processName();
  // A broken connection frees the write lock at once. This note then stays, and uploads heed it.
  if (files.removalMs) await database.write(({ sql }) => addHolds(sql, remover, seeming, clock()));
  return database.write(async ({ sql }) => {
    await releaseHolds(sql, remover);
    const loose = await unreferenced(sql, seeming);
    const [backup] = await holdersOfEverything(sql);
    if (backup) {
      // It may still need them, and sweeps them when it ends.
      await addHolds(sql, backup.holder, loose, clock());
      return 0;
    }
    for (const sha256 of loose) {
      // Asking again fails in a process that was paused and has lost the write lock meanwhile.
      await files.remove(sha256, async () => (await unreferenced(sql, [sha256])).length > 0);
    }
    return loose.length;
  });
}

export async function release(repository: Repository, holder: string): Promise<void> {
  await sweep(repository, await repository.database.write(({ sql }) => releaseHolds(sql, holder)));
}

export const isIntakeHolder = (holder: string): boolean => holder.startsWith('intake:');

/** Bytes on their way into the file store: first in a scratch folder, then stored under a hold. */
export class Intake {
  /** It tells which process this is, so that what a killed one left can be cleared. */
  private readonly name = processName();
  readonly holder = `intake:${this.name}`;
  private readonly folder: string;
  private readonly received = new Map<string, { path: string; content: Content }>();
  private hasFolder = false;

  constructor(private readonly repository: Repository) {
    this.folder = join(repository.dataFolder, SCRATCH_FOLDER, this.name);
  }

  /** A free path that goes when the intake is closed. */
  async scratchPath(): Promise<string> {
    await makeFolder(this.folder);
    this.hasFolder = true;
    return join(this.folder, randomUUID());
  }

  async receive(
    bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    name: string,
    limit = this.repository.config.limits.fileBytes,
  ): Promise<Content> {
    const path = await this.scratchPath();
    const hash = createHash('sha256');
    let size = 0;
    let readFailure: unknown;
    async function* measured(): AsyncGenerator<Uint8Array> {
      try {
        for await (const chunk of bytes) {
          size += chunk.length;
          if (size > limit)
            throw new InputError(`${name} is larger than ${limit} bytes (limits.fileBytes)`);
          hash.update(chunk);
          yield chunk;
        }
      } catch (error) {
        throw (readFailure = error);
      }
    }
    try {
      await pipeline(measured(), createWriteStream(path, { highWaterMark: 2 ** 20 }));
    } catch (error) {
      await rm(path, { force: true });
      throw error === readFailure ? error : explainFailure(error);
    }
    const content = { sha256: hash.digest('hex'), size };
    if (this.received.has(content.sha256)) await rm(path);
    else this.received.set(content.sha256, { path, content });
    return content;
  }

  /** Where received bytes lie until they are stored. */
  pathOf(sha256: string): string | undefined {
    return this.received.get(sha256)?.path;
  }

  /** Makes these of the received bytes durable. They stay held until `holder` is released. */
  async store(hashes: readonly string[]): Promise<void> {
    const wanted = [...new Set(hashes)].flatMap((sha256) => this.received.get(sha256) ?? []);
    if (wanted.length === 0) return;
    const { database, files, clock } = this.repository;
    const mustWait = await database.write(async ({ sql }) => {
      await addHolds(sql, this.holder, hashes, clock());
      return files.removalMs && isAnyBeingRemoved(sql, hashes);
    });
    if (mustWait) await sleep(files.removalMs);
    for (const { path, content } of wanted) await files.put(path, content);
  }

  /** Removes the scratch folder. */
  async close(): Promise<void> {
    if (this.hasFolder) await rm(this.folder, { recursive: true, force: true });
  }
}
