import { processName } from '../lib/process-names.js';
import {
  addPins,
  ownersPinningEverything,
  releasePins,
  REMOVER,
  unreferenced,
} from '../storage/pins.js';
import type { Library } from './library.js';

/** In the data folder: where bytes lie until they are stored. */
export const SCRATCH_FOLDER = 'scratch';

/** Removes those of these bytes that no file names and nothing pins. Gives how many. */
export async function removeUnused(
  { database, files, clock }: Library,
  hashes: readonly string[],
): Promise<number> {
  const likelyUnused = await unreferenced(database.sql, hashes);
  if (likelyUnused.length === 0) return 0;
  const remover = REMOVER + processName();
  // A broken connection frees the write lock while S3 may still be deleting. This note outlives
  // the lock, and makes an upload of the same bytes wait.
  if (files.removalMs)
    await database.write(({ sql }) => addPins(sql, remover, likelyUnused, clock()));
  return database.write(async ({ sql }) => {
    await releasePins(sql, remover);
    const unused = await unreferenced(sql, likelyUnused);
    const [backup] = await ownersPinningEverything(sql);
    if (backup) {
      // The backup may still need these bytes. It removes them when it ends.
      await addPins(sql, backup.owner, unused, clock());
      return 0;
    }
    for (const sha256 of unused) {
      // Asking again fails in a process that was paused and has lost the write lock meanwhile.
      await files.remove(sha256, async () => (await unreferenced(sql, [sha256])).length > 0);
    }
    return unused.length;
  });
}

/** Releases the pins of this owner, and removes the bytes that only they kept. */
export async function unpin(library: Library, owner: string): Promise<void> {
  await removeUnused(library, await library.database.write(({ sql }) => releasePins(sql, owner)));
}
