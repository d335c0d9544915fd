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

// A mirrored object is what its source last said of it. Only access that was narrowed here, and
// private MoreInfo, survive a harvest.

/** What a source restricts has no bytes here, so a restriction on bytes is a cataloguer's. */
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

/** What is left of the object before the source's description is laid over it. */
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

/** A new datestamp or harvest date alone is no change. */
export function originOf(
  { entry: { origin } }: EntryContext,
  stored: StoredObject,
  changed: StoredObject,
  identifier: string,
): Origin | undefined {
  if (!origin) return stored.origin;
  const [latest, ...reported] = origin.provenance;
  const known = stored.origin?.provenance.slice(1) ?? [];
  // Inside a record's METS the chain is the record's. The object's own comes with its own header.
  const earlier = origin.identifier === identifier ? reported : known;
  const isSame =
    stored.origin?.deleted === false &&
    earlier.length === known.length &&
    isDeepStrictEqual(stored, changed);
  if (isSame) return stored.origin;
  return {
    ...origin,
    identifier,
    provenance: latest ? [{ ...latest, identifier }, ...earlier] : [],
  };
}
