import { isDeepStrictEqual } from 'node:util';
import type { FileChange, VersionChange } from '../../model/changes.js';
import {
  findFile,
  versionOf,
  type Origin,
  type StoredFile,
  type StoredObject,
} from '../../model/graph.js';
import { filterInfo, type MoreInfo } from '../../model/more-info.js';
import { isHidden } from '../../model/visibility.js';
import type { EntryContext } from './context.js';

// A harvest overwrites a mirrored object with its source's description. Only private MoreInfo, and
// what a cataloguer here hid or restricted, survive.

/** Files that the source restricts stay remote, so a cataloguer restricted any local one. */
function isRestrictedHere(file: StoredFile): boolean {
  return file.restriction !== undefined && !file.remoteUrl;
}

/** The source's versions, without lifting what a cataloguer hid or restricted. */
export function withLocalAccess(
  stored: StoredObject,
  listed: readonly VersionChange[],
): VersionChange[] {
  return listed.map((version) => ({
    ...version,
    files: version.files.map((change): FileChange => {
      const file = findFile(versionOf(stored, version.number ?? 0), change);
      return {
        ...change,
        ...(file && isHidden(file) && { flags: [...(change.flags ?? []), 'HIDDEN'] }),
        ...(file && isRestrictedHere(file) && { restriction: file.restriction }),
      };
    }),
  }));
}

/** Strips the object to what survives a harvest, before the source's description is applied. */
export function clearForMirror(
  { library }: EntryContext,
  object: StoredObject,
  listed: readonly VersionChange[],
): StoredObject {
  const secret = (info: MoreInfo): MoreInfo =>
    filterInfo(info, (name) => library.config.moreInfo.private.includes(name));
  const versions = object.versions.flatMap((version) => {
    const given = listed.find(({ number }) => number === version.number)?.files;
    const files = version.files.flatMap((file): StoredFile[] => {
      const change = given?.find((one) => findFile(version, one) === file);
      if (change?.staged?.sha256 !== file.sha256) return [];
      const { remoteUrl } = change.staged;
      const isWithdrawn = remoteUrl && change.restriction && !isRestrictedHere(file);
      return [{ ...file, ...(isWithdrawn && { remoteUrl }), info: secret(file.info) }];
    });
    return given ? { ...version, info: secret(version.info), files } : [];
  });
  const { marc, ...rest } = object;
  return { ...rest, versions, dois: [], info: secret(object.info) };
}

/** The origin to store. A new datestamp or harvest date alone is no change. */
export function originOf(
  { entry: { origin } }: EntryContext,
  stored: StoredObject,
  changed: StoredObject,
  identifier: string,
): Origin | undefined {
  if (!origin) return stored.origin;
  const [latest, ...reported] = origin.provenance;
  const known = stored.origin?.provenance.slice(1) ?? [];
  // In a record's METS the provenance is the record's, so the object keeps its stored chain.
  const earlier = origin.identifier === identifier ? reported : known;
  const isSame =
    stored.origin?.deleted === false &&
    earlier.length === known.length &&
    isDeepStrictEqual(stored, changed);
  if (isSame) return stored.origin;
  const provenance = latest ? [{ ...latest, identifier }, ...earlier] : [];
  return { ...origin, identifier, provenance };
}
