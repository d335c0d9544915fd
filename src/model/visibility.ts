import { parseUtc } from '../lib/time.js';
import type { StoredFile, StoredObject, Version } from './graph.js';
import { filterInfo, type MoreInfo } from './more-info.js';

export function isHidden(file: Pick<StoredFile, 'flags'>): boolean {
  return file.flags.includes('HIDDEN');
}

/** When an `embargo:DATE` restriction ends, in seconds since the epoch. */
export function embargoEnd(restriction: string | undefined): number | undefined {
  return restriction?.startsWith('embargo:') ? parseUtc(restriction.slice(8).trim()) : undefined;
}

export function isRestricted(file: Pick<StoredFile, 'restriction'>, nowSeconds: number): boolean {
  return Boolean(file.restriction) && (embargoEnd(file.restriction) ?? Infinity) > nowSeconds;
}

/** A harvest sets this on files without an open licence. */
export const LICENCE_RESTRICTION = 'licence';

export function isIcon(file: Pick<StoredFile, 'subformat'>): boolean {
  return file.subformat.startsWith('icon');
}

/** An icon reveals its file's content, so it is as restricted as any file of its version. */
export function needsToken(version: Version, file: StoredFile, nowSeconds: number): boolean {
  const shown = isIcon(file) ? version.files.filter((other) => !isIcon(other)) : [];
  return [file, ...shown].some((other) => isRestricted(other, nowSeconds));
}

function isHiddenVersion(version: Version): boolean {
  const originals = version.files.filter((file) => !isIcon(file));
  return version.files.length > 0 && (originals.length ? originals : version.files).every(isHidden);
}

export function publicInfo(info: MoreInfo, privateNamespaces: readonly string[]): MoreInfo {
  return filterInfo(info, (namespace) => !privateNamespaces.includes(namespace));
}

/**
 * The object as a reader without a token sees it. A version, or an object, that has only hidden
 * files is hidden too: its name and caption would give it away.
 */
export function publicObject(
  object: StoredObject,
  privateNamespaces: readonly string[],
): StoredObject | undefined {
  const versions = object.versions
    .filter((version) => !isHiddenVersion(version))
    .map((version) => ({
      ...version,
      info: publicInfo(version.info, privateNamespaces),
      files: version.files
        .filter((file) => !isHidden(file))
        .map((file) => ({ ...file, info: publicInfo(file.info, privateNamespaces) })),
    }));
  if (versions.length === 0 && object.versions.length > 0) return undefined;
  const dois = object.dois.filter(
    ({ version }) => version === undefined || versions.some(({ number }) => number === version),
  );
  return { ...object, versions, dois, info: publicInfo(object.info, privateNamespaces) };
}
