import type { Library } from '../../core/library.js';
import { mediaType } from '../../formats/media-types.js';
import { utcDay } from '../../lib/time.js';
import { objectFilePath } from '../../model/addresses.js';
import type { StoredFile, StoredObject, Version } from '../../model/graph.js';
import { embargoEnd, isIcon, needsToken } from '../../model/visibility.js';

export interface ShownFile {
  readonly file: StoredFile;
  readonly name: string;
  /** Such as `PDF`. */
  readonly label: string;
  readonly path: string;
  readonly mediaType: string;
  readonly isRestricted: boolean;
  /** The day on which an embargo ends. */
  readonly opens?: string;
}

export function shownFiles(
  { clock }: Library,
  object: StoredObject,
  version = object.versions.at(-1) as Version | undefined,
): ShownFile[] {
  if (!version) return [];
  return version.files.map((file) => {
    const end = embargoEnd(file.restriction);
    return {
      file,
      name: object.name + file.format,
      label: file.format.slice(1).toUpperCase() || object.name,
      path: objectFilePath(object, version.number, file),
      mediaType: mediaType(file.format),
      isRestricted: needsToken(version, file, clock() / 1000),
      opens: end === undefined ? undefined : utcDay(end),
    };
  });
}

export function withoutIcons(files: readonly ShownFile[]): ShownFile[] {
  return files.filter(({ file }) => !isIcon(file));
}

/** The files that a page may embed: unrestricted, and stored here rather than on another site. */
export function embeddable(files: readonly ShownFile[], type: RegExp): ShownFile[] {
  return files.filter(
    ({ file, mediaType, isRestricted }) => !isRestricted && !file.remoteUrl && type.test(mediaType),
  );
}

const BROWSER_IMAGE = /^image\/(png|jpeg|gif|webp|avif|svg\+xml)$/;

/** Larger images are not used as thumbnails: a list of twenty should not load twenty scans. */
const LARGEST_THUMBNAIL_BYTES = 2 ** 21;

export function fullImage(files: readonly ShownFile[]): ShownFile | undefined {
  const images = embeddable(files, BROWSER_IMAGE);
  return withoutIcons(images)[0] ?? images[0];
}

export function thumbnailPath(files: readonly ShownFile[]): string | undefined {
  const images = embeddable(files, BROWSER_IMAGE).filter(
    ({ file }) => file.size <= LARGEST_THUMBNAIL_BYTES,
  );
  return (images.find(({ file }) => isIcon(file)) ?? images[0])?.path;
}
