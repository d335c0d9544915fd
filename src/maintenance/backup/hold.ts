import type { Repository } from '../../repository/repository.js';
import { holdersOfEverything, holdEverything } from '../../storage/holds.js';
import { release } from '../../upload/files/intake.js';
import { keepLease } from '../../upload/queue/claims.js';
import { hasEnded, processName } from '../../upload/queue/owners.js';

const SILENT_FOR_MS = 3600_000;

interface BackupHold {
  /** False when it could not be taken, or was given up for dead. */
  isKept(): Promise<boolean>;
  /** Removes what was purged meanwhile. */
  end(): Promise<void>;
}

/** Keeps all bytes in the file store, purged ones too, until it ends. */
export async function holdAllFiles(repository: Repository): Promise<BackupHold> {
  const { database, clock } = repository;
  const holder = processName();
  const isKept = async (sql = database.sql): Promise<boolean> =>
    (await holdersOfEverything(sql)).some((hold) => hold.holder === holder);
  // A full disk is a good reason for a backup, so it goes on without the hold.
  await database.write(({ sql }) => holdEverything(sql, holder, clock())).catch(() => {});
  const renewal = keepLease(repository, async (sql) => {
    if (await isKept(sql)) await holdEverything(sql, holder, clock());
  });
  return {
    isKept,
    async end() {
      clearInterval(renewal);
      // If this fails, a server does it once this process has ended.
      await release(repository, holder).catch(() => {});
    },
  };
}

/** A backup that was killed must not keep purged files for ever. */
export async function releaseEndedBackups(repository: Repository): Promise<void> {
  const { database, clock } = repository;
  for (const { holder, created } of await holdersOfEverything(database.sql))
    if (hasEnded(holder) || created < clock() - SILENT_FOR_MS) await release(repository, holder);
}
