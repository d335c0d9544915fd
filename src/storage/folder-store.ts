import { randomUUID } from 'node:crypto';
import { copyFile, open, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../lib/errors.js';
import { explainFailure } from './failures.js';
import { isSha256, LostBytesError, type FileStore } from './file-store.js';
import { makeFolder } from './make-folder.js';

export async function syncToDisk(path: string): Promise<void> {
  const handle = await open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Syncs before it renames, so a crash never leaves a partial file under the final name. */
async function moveDurably(from: string, to: string): Promise<void> {
  await syncToDisk(from);
  try {
    await rename(from, to);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    const beside = `${to}.${randomUUID()}.part`;
    try {
      await copyFile(from, beside);
      await moveDurably(beside, to);
    } finally {
      await rm(beside, { force: true });
    }
  }
}

/**
 * Renames the file before calling `isUnwanted`, and removes only the renamed copy. So however long
 * this process is paused, it cannot remove a copy that an upload stored after the check.
 */
async function removeIf(path: string, isUnwanted: () => Promise<boolean>): Promise<void> {
  const aside = `${path}.${randomUUID()}.aside`;
  try {
    await rename(path, aside);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return;
    throw error;
  }
  let mayGo = false;
  try {
    mayGo = await isUnwanted();
  } finally {
    await (mayGo ? rm(aside) : rename(aside, path));
  }
}

async function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
    throw error;
  });
}

/** Keeps each file as `ab/abcdef…` below a folder, which several machines may share. */
export function folderStore(root: string): FileStore {
  const pathOf = (sha256: string): string => join(root, sha256.slice(0, 2), sha256);
  return {
    async put(path, { sha256 }) {
      const target = pathOf(sha256);
      try {
        const created = await makeFolder(dirname(target));
        await moveDurably(path, target);
        await syncToDisk(dirname(target));
        if (created) for (const folder of [root, dirname(root)]) await syncToDisk(folder);
      } catch (error) {
        throw explainFailure(error);
      }
    },
    async open(sha256, range) {
      const handle = await open(pathOf(sha256), 'r').catch((error: unknown) => {
        throw codeOf(error) === 'ENOENT' ? new LostBytesError(sha256) : explainFailure(error);
      });
      return handle.createReadStream({ ...range, highWaterMark: 2 ** 18 });
    },
    remove: (sha256, isUnwanted) => removeIf(pathOf(sha256), isUnwanted),
    async *list() {
      for (const folder of await namesIn(root)) {
        yield* (await namesIn(join(root, folder))).filter(isSha256);
      }
    },
  };
}
