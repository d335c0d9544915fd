import type { Library } from '../../core/library.js';
import { unpin } from '../../core/unused-bytes.js';
import { hasEnded, processName } from '../../lib/process-names.js';
import { ownersPinningEverything, pinEverything } from '../../storage/pins.js';
import { keepLease } from '../../tasks/leases.js';

const ABANDONED_AFTER_MS = 3600_000;

interface BackupPin {
  /** False when the pin could not be written, or a server has released it as abandoned. */
  isActive(): Promise<boolean>;
  /** Releases the pin, and removes the bytes that were purged during the backup. */
  end(): Promise<void>;
}

/** Keeps all bytes in the file store, even purged ones, until `end` is called. */
export async function pinAllFiles(library: Library): Promise<BackupPin> {
  const { database, clock } = library;
  const owner = processName();
  const isActive = async (sql = database.sql): Promise<boolean> =>
    (await ownersPinningEverything(sql)).some((pin) => pin.owner === owner);
  // A full disk is a good reason for a backup, so go on even if the pin cannot be written.
  await database.write(({ sql }) => pinEverything(sql, owner, clock())).catch(() => {});
  const renewal = keepLease(library, async (sql) => {
    if (await isActive(sql)) await pinEverything(sql, owner, clock());
  });
  return {
    isActive,
    async end() {
      clearInterval(renewal);
      // If this fails, `releaseEndedBackups` releases the pin later.
      await unpin(library, owner).catch(() => {});
    },
  };
}

/** A backup that was killed must not keep purged files for ever. */
export async function releaseEndedBackups(library: Library): Promise<void> {
  const { database, clock } = library;
  for (const { owner, created } of await ownersPinningEverything(database.sql))
    if (hasEnded(owner) || created < clock() - ABANDONED_AFTER_MS) await unpin(library, owner);
}
