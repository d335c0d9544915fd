import { createReadStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Config } from '../../config/schema.js';
import { codeOf, InputError, messageOf } from '../../lib/errors.js';

function isWithin(root: string, path: string): boolean {
  const fromRoot = relative(root, path);
  return fromRoot !== '..' && !fromRoot.startsWith(`..${sep}`) && !isAbsolute(fromRoot);
}

/** METS spells paths as URLs, and files made on Windows use backslashes. */
export function spellings(location: string): string[] {
  const path = location.replace(/^file:(\/\/)?/i, '');
  const decoded = path.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
  );
  return [path, decoded, path.replaceAll('\\', '/')];
}

async function allowedPath(config: Config, folder: string, location: string): Promise<string> {
  const roots = [folder, ...config.upload.allowedRoots.map((root) => resolve(config.folder, root))];
  const realRoots = await Promise.all(roots.map((root) => realpath(root).catch(() => root)));
  const spelled = /^file:\/\/\//i.test(location) ? [fileURLToPath(location)] : spellings(location);
  const paths = spelled.map((path) => resolve(folder, path));
  const found = await Promise.all(paths.map((path) => realpath(path).catch(() => undefined)));
  // Resolve symbolic links first, so that none leads outside. A missing file is judged by name.
  const real = found.find(Boolean);
  const path = real ?? paths[0] ?? '';
  if (!(real ? realRoots : roots).some((root) => isWithin(root, path))) {
    throw new Error("it lies outside the input file's folder and upload.allowedRoots");
  }
  if (!(await stat(path)).isFile()) throw new Error('it is not a file');
  return path;
}

/** The bytes of a file that an input in `folder` names. Every failure is an `InputError`. */
export async function* readLocalFile(
  config: Config,
  folder: string,
  location: string,
): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(await allowedPath(config, folder, location)) as AsyncIterable<Buffer>;
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new InputError(`cannot read ${location}: ${cause}`);
  }
}
