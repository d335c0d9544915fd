import { readFile, rename, rm, unlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, messageOf } from '../../lib/errors.js';
import { chunks } from '../../lib/plain-data.js';
import { makeFolder } from '../../storage/make-folder.js';
import type { Entry, ExportCounts } from './request.js';

const FILES_AT_ONCE = 16;

/** Gives `undefined` when there is no such file. */
async function ifThere<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

async function inPlace<T>(path: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw new Error(`cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Gives a function that brings the entries' files up to date. Each file starts with `start`. */
export async function openFolder(
  folder: string,
  start: string,
  counts: ExportCounts,
): Promise<(entries: readonly Entry[]) => Promise<void>> {
  await inPlace(folder, makeFolder(folder));
  const made = new Set<string>();

  /** A file gets its name only once it is whole. */
  async function replace(path: string, bytes: Buffer, slot: number): Promise<void> {
    const place = dirname(path);
    if (!made.has(place)) await makeFolder(place).then(() => made.add(place));
    const draft = join(place, `.${process.pid}-${slot}.part`);
    try {
      await writeFile(draft, bytes);
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true });
      throw error;
    }
  }

  async function update(path: string, entry: Entry, slot: number): Promise<void> {
    const { text, onlyIf, countsAs } = entry;
    if (text === undefined) {
      if (await ifThere(unlink(path).then(() => true))) counts.removed++;
    } else {
      const [old, bytes] = [await ifThere(readFile(path)), Buffer.from(`${start}${text}\n`)];
      if (onlyIf === 'present' && !old) return;
      // A file that is the same keeps its time, so that rsync and make pass over it.
      if (!old || (onlyIf !== 'absent' && !old.equals(bytes))) await replace(path, bytes, slot);
    }
    if (countsAs) counts[countsAs]++;
  }

  return async (entries) => {
    for (const some of chunks(entries, FILES_AT_ONCE)) {
      const updates = some.map((entry, slot) => {
        const path = join(folder, entry.path());
        return inPlace(path, update(path, entry, slot));
      });
      await Promise.all(updates);
    }
  };
}
