import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Library } from '../../core/library.js';
import { SCRATCH_FOLDER } from '../../core/unused-bytes.js';
import { InputError } from '../../lib/errors.js';
import { processName } from '../../lib/process-names.js';
import type { Content } from '../../model/graph.js';
import { explainFailure } from '../../storage/failures.js';
import { makeFolder } from '../../storage/make-folder.js';
import { addPins, isAnyBeingRemoved } from '../../storage/pins.js';

export const isStagingOwner = (owner: string): boolean => owner.startsWith('intake:');

/** Bytes on their way into the file store: first in a scratch folder, then stored and pinned. */
export class StagingArea {
  /** Names this process, so that `clearScratch` can tell what a killed process left. */
  private readonly name = processName();
  readonly owner = `intake:${this.name}`;
  private readonly folder: string;
  private readonly received = new Map<string, { path: string; content: Content }>();
  private hasFolder = false;

  constructor(private readonly library: Library) {
    this.folder = join(library.dataFolder, SCRATCH_FOLDER, this.name);
  }

  /** An unused path in the scratch folder, which `close` removes. */
  async scratchPath(): Promise<string> {
    await makeFolder(this.folder);
    this.hasFolder = true;
    return join(this.folder, randomUUID());
  }

  async receive(
    bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    name: string,
    limit = this.library.config.limits.fileBytes,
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

  /** Moves these received bytes into the file store. They stay pinned until `owner` is released. */
  async store(hashes: readonly string[]): Promise<void> {
    const wanted = [...new Set(hashes)].flatMap((sha256) => this.received.get(sha256) ?? []);
    if (wanted.length === 0) return;
    const { database, files, clock } = this.library;
    const mustWait = await database.write(async ({ sql }) => {
      await addPins(sql, this.owner, hashes, clock());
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
