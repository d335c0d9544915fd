import { InputError } from '../lib/errors.js';
import { present } from '../lib/plain-data.js';
import type { FileChange } from './changes.js';
import {
  findFile,
  latestVersion,
  versionOf,
  type StoredFile,
  type StoredObject,
  type Version,
} from './graph.js';
import { mergeInfo, type MoreInfo } from './more-info.js';

// How files become versions. No function here mutates its arguments.

const HIDE_PREVIOUS = 'PERFORM_HIDE_PREVIOUS';

export function encodingName(file: { format?: string; subformat: string }): string {
  return `${file.format || '(no format)'}${file.subformat && `;${file.subformat}`}`;
}

export function requireVersion(object: StoredObject, number: number | undefined): Version {
  const version = number === undefined ? latestVersion(object) : versionOf(object, number);
  if (!version)
    throw new InputError(`"${object.name}" has no version${number ? ` ${number}` : 's'}`);
  return version;
}

export function withVersion(object: StoredObject, version: Version): StoredObject {
  const others = object.versions.filter(({ number }) => number !== version.number);
  return { ...object, versions: [...others, version].sort((a, b) => a.number - b.number) };
}

function withFile(version: Version, file: StoredFile): Version {
  const replaced = findFile(version, file);
  const order = ({ format, subformat }: StoredFile): string => `${format}\0${subformat}`;
  const files = [...version.files.filter((other) => other !== replaced), file];
  return { ...version, files: files.sort((a, b) => (order(a) < order(b) ? -1 : 1)) };
}

export function mapFiles(
  object: StoredObject,
  change: (file: StoredFile, version: Version) => StoredFile,
): StoredObject {
  const versions = object.versions.map((version) => ({
    ...version,
    files: version.files.map((file) => change(file, version)),
  }));
  return { ...object, versions };
}

/** Applies the change's metadata to the file: an absent value is kept, an empty one cleared. */
export function describeFile(file: StoredFile, change: Partial<FileChange>): StoredFile {
  const { description, comment, restriction, modified, ...rest } = file;
  return {
    ...rest,
    flags: change.flags
      ? [...new Set(change.flags)].filter((flag) => flag !== HIDE_PREVIOUS).sort()
      : file.flags,
    info: mergeInfo(mergeInfo(file.info, change.formatInfo), change.info),
    ...present({
      description: (change.description ?? description) || undefined,
      comment: (change.comment ?? comment) || undefined,
      restriction: (change.restriction ?? restriction) || undefined,
      modified: (change.modified ?? modified) || undefined,
    }),
  };
}

/** A new file inherits access and description from the last version that has files. */
function newFile(object: StoredObject, change: FileChange): StoredFile {
  if (!change.staged) throw new Error('a file was not staged');
  const last = object.versions.findLast((version) => version.files.length > 0);
  const earlier = findFile(last, change);
  const restriction = (earlier ?? last?.files.find((file) => file.restriction))?.restriction;
  const { sha256, size, remoteUrl } = change.staged;
  const blank: StoredFile = {
    format: change.format ?? '',
    subformat: change.subformat,
    sha256,
    size,
    flags: earlier?.flags.filter((flag) => flag === 'HIDDEN') ?? [],
    info: {},
    ...present({
      remoteUrl,
      restriction,
      description: earlier?.description,
      comment: earlier?.comment,
    }),
  };
  return describeFile(blank, change);
}

function changeFile(object: StoredObject, version: Version, change: FileChange): Version {
  const stored = findFile(version, { ...change, format: change.format ?? '' });
  if (!change.staged) {
    if (change.format === undefined) {
      return { ...version, files: version.files.map((file) => describeFile(file, change)) };
    }
    if (stored) return withFile(version, describeFile(stored, change));
    throw new InputError(
      `version ${version.number} of "${object.name}" has no ${encodingName(change)} file`,
    );
  }
  if (!stored) return withFile(version, newFile(object, change));
  if (stored.sha256 !== change.staged.sha256) {
    throw new InputError(
      `version ${version.number} of "${object.name}" already has a ${encodingName(change)} file with ` +
        'other bytes; new bytes make a new version, in mode correct or insert-or-replace',
    );
  }
  // A remote file becomes local when its bytes arrive. A local file never becomes remote.
  const { remoteUrl, ...file } = stored;
  const stillRemote = remoteUrl && change.staged.remoteUrl;
  const updated = { ...file, ...present({ remoteUrl: stillRemote }) };
  return withFile(version, describeFile(updated, change));
}

/** The version that these files belong in: the latest if it has all their bytes, or else the next. */
export function versionFor(object: StoredObject, files: readonly FileChange[]): number {
  const latest = latestVersion(object);
  const isNew = (change: FileChange): boolean =>
    change.staged !== undefined &&
    findFile(latest, { ...change, format: change.format ?? '' })?.sha256 !== change.staged.sha256;
  return (latest?.number ?? 0) + (!latest || files.some(isNew) ? 1 : 0);
}

/** Puts files and MoreInfo into a version, which is made if it is not there. */
export function changeVersion(
  object: StoredObject,
  number: number,
  files: readonly FileChange[],
  info: MoreInfo | undefined,
): StoredObject {
  const stored = versionOf(object, number);
  const start = { number, files: stored?.files ?? [], info: mergeInfo(stored?.info ?? {}, info) };
  const changed = files.reduce<Version>(
    (version, change) => changeFile(object, version, change),
    start,
  );
  const hidesPrevious = !stored && files.some((change) => change.flags?.includes(HIDE_PREVIOUS));
  return mapFiles(withVersion(object, changed), (file, version) => {
    if (version.number === number) return file;
    const { formatInfo } =
      files.find((one) => one.format === file.format && one.subformat === file.subformat) ?? {};
    const hidden = hidesPrevious && version.number < number;
    const flags = hidden ? [...file.flags, 'HIDDEN'] : undefined;
    return describeFile(file, { formatInfo, flags });
  });
}

export function sameBytes(a: Version | undefined, b: Version | undefined): boolean {
  const [first, second] = [a, b].map((version) =>
    version?.files.map((file) => encodingName(file) + file.sha256).join(),
  );
  return first === second;
}

/** Refuses a change to the files of a version that has a DOI. */
export function checkFrozenVersions(before: StoredObject | undefined, after: StoredObject): void {
  for (const { doi, version } of before?.dois ?? []) {
    if (!before || version === undefined) continue;
    if (!sameBytes(versionOf(before, version), versionOf(after, version))) {
      throw new InputError(
        `the files of version ${version} of "${after.name}" are frozen by the DOI ${doi}`,
      );
    }
  }
}
