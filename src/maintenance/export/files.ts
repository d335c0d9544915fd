import { createWriteStream } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Library } from '../../core/library.js';
import type { Locate } from '../../formats/mets/write-sections.js';
import { messageOf } from '../../lib/errors.js';
import type { StoredFile, StoredObject } from '../../model/graph.js';
import { needsToken } from '../../model/visibility.js';
import { makeFolder } from '../../storage/make-folder.js';
import type { Audience } from '../../views/viewer.js';

export interface FileCopier {
  /**
   * The copy's path, starting with the folder's name; `undefined` for a file that is not copied.
   */
  locate(...file: Parameters<Locate>): string | undefined;
  /** Copies the files of all versions, and returns how many there were. */
  copy(object: StoredObject): Promise<number>;
}

/**
 * A name that is safe on every file system. Format and subformat are escaped rather than cut, since
 * they tell one version's files apart.
 */
function fileName(object: StoredObject, { format, subformat }: StoredFile): string {
  const escaped = (character: string): string => `_${character.charCodeAt(0).toString(16)}_`;
  const name = object.name.replace(/[^\w.-]|^\./g, '_').slice(0, 80);
  const variant = subformat && `~${subformat.replace(/[^a-z\d-]/g, escaped)}`;
  return name + variant + format.replace(/[^a-z\d.]/g, escaped);
}

/** Copies files to `folder/OBJECT/VERSION/NAME`. The public gets no restricted bytes. */
export function fileCopier(
  { files, clock }: Library,
  folder: string,
  audience: Audience,
  signal?: AbortSignal,
): FileCopier {
  const now = clock() / 1000;
  const isCopied = (object: StoredObject, number: number, file: StoredFile): boolean =>
    !file.remoteUrl &&
    (audience === 'token' ||
      object.versions.every((one) => one.number !== number || !needsToken(one, file, now)));
  return {
    locate(object, version, file) {
      if (!isCopied(object, version, file)) return undefined;
      return `${encodeURIComponent(basename(folder))}/${object.id}/${version}/${fileName(object, file)}`;
    },
    async copy(object) {
      let count = 0;
      for (const version of object.versions) {
        const place = join(folder, String(object.id), String(version.number));
        for (const file of version.files.filter((one) => isCopied(object, version.number, one))) {
          const path = join(place, fileName(object, file));
          try {
            await makeFolder(place);
            await pipeline(await files.open(file.sha256), createWriteStream(path), { signal });
          } catch (error) {
            signal?.throwIfAborted();
            throw new Error(`cannot copy a file to ${path}: ${messageOf(error)}`, { cause: error });
          }
          count++;
        }
      }
      return count;
    },
  };
}
