import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../lib/errors.js';
import { explainFailure } from './failures.js';

/**
 * Makes a folder and those above it, and says whether it was new. Node's own recursive `mkdir`
 * reports a full or read-only disk as "no such file or directory".
 */
export async function makeFolder(path: string): Promise<boolean> {
  try {
    return (await mkdir(path, { recursive: true })) !== undefined;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw explainFailure(error);
    await makeFolder(dirname(path));
    await mkdir(path).catch((cause: unknown) => {
      throw explainFailure(cause);
    });
    return true;
  }
}
