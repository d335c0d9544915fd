import type { Library } from '../../core/library.js';
import { unpin } from '../../core/unused-bytes.js';
import { hasEnded, processName } from '../../lib/process-names.js';
import { ownersPinningEverything, pinEverything } from '../../storage/pins.js';
import { keepLease } from '../../tasks/leases.js';

const SILENT_FOR_MS = 3600_000;

interface BackupPin {
  /** False when it could not be taken, or was given up for dead. */
  isKept(): Promise<boolean>;
  /** Removes what was purged meanwhile. */
  end(): Promise<void>;
}

/** Keeps all bytes in the file store, purged ones too, until it ends. */
export async function pinAllFiles(library: Library): Promise<BackupPin> {
  const { database, clock } = library;
  const owner = processName();
  const isKept = async (sql = database.sql): Promise<boolean> =>
    (await ownersPinningEverything(sql)).some((pin) => pin.owner === owner);
  // A full disk is a good reason for a backup, so it goes on without the hold.
  await database.write(({ sql }) => pinEverything(sql, owner, clock())).catch(() => {});
  const renewal = keepLease(library, async (sql) => {
    if (await isKept(sql)) await pinEverything(sql, owner, clock());
  });
  return {
    isKept,
    async end() {
      clearInterval(renewal);
      // If this fails, a server does it once this process has ended.
      await unpin(library, owner).catch(() => {});
    },
  };
}

/** A backup that was killed must not keep purged files for ever. */
export async function releaseEndedBackups(library: Library): Promise<void> {
  const { database, clock } = library;
  for (const { owner, created } of await ownersPinningEverything(database.sql))
    if (hasEnded(owner) || created < clock() - SILENT_FOR_MS) await unpin(library, owner);
}
