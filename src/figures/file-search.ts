import { posix } from 'node:path';
import { normalName, type SourceFiles } from './archive.js';

/** Gives the archive's name for what TeX calls `name`, trying each folder and extension. */
export type FindFile = (
  name: string,
  folders: readonly string[],
  extensions: readonly string[],
) => string | undefined;

export function fileFinder(files: SourceFiles): FindFile {
  // TeX on Windows and macOS ignores case, so many papers get a file name's case wrong.
  const byLowerCase = new Map([...files.keys()].map((name) => [name.toLowerCase(), name]));
  const baseNames = new Set([...byLowerCase.keys()].map((name) => posix.basename(name)));
  return (name, folders, extensions) => {
    const base = posix.basename(normalName(name)).toLowerCase();
    const endings = extensions.filter((extension) => baseNames.has(base + extension));
    if (endings.length === 0) return undefined;
    const paths = folders.map((folder) => normalName(posix.join(folder, name)));
    const tries = endings.flatMap((extension) => paths.map((path) => path + extension));
    return (
      tries.find((path) => files.has(path)) ??
      tries.map((path) => byLowerCase.get(path.toLowerCase())).find(Boolean)
    );
  };
}
