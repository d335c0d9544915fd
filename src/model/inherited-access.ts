import type { FileChange } from './changes.js';
import type { Relation, StoredFile, Version } from './graph.js';
import { infoText, type Json } from './more-info.js';
import { isHidden, isIcon } from './visibility.js';

// How an extracted figure takes its access from its paper.

/** The MoreInfo namespace that marks a version as made by extraction, and says from what. */
export const EXTRACTION = 'extraction';

/** Only extraction sets `figure.file`. A paper that just reuses a figure passes on no access. */
export function isExtraction({ type, info }: Relation): boolean {
  return type === 'is_extracted_from' && infoText(info, 'figure', 'file') !== undefined;
}

export interface Access {
  /** Empty when there is none. */
  readonly restriction: string;
  readonly hidden: boolean;
}

export function accessOf(version: Version | undefined): Access {
  const files = version?.files.filter((file) => !isIcon(file)) ?? [];
  return {
    restriction: files.find((file) => file.restriction)?.restriction ?? '',
    hidden: files.length > 0 && files.every(isHidden),
  };
}

/** Kept with each version, to tell what it inherited from what a cataloguer set. */
export function inheritanceInfo({ restriction, hidden }: Access): Record<string, Json> {
  return { inheritedRestriction: restriction || null, inheritedHidden: hidden || null };
}

/**
 * The access for a figure's file. A new file (no `file`) takes the paper's. A stored one follows a
 * change in the paper's access, unless a cataloguer has restricted or hidden the figure itself.
 */
export function inherit(
  paper: Access,
  version: Version | undefined,
  file: StoredFile | undefined,
): Pick<FileChange, 'restriction' | 'flags'> {
  const before = version?.info[EXTRACTION];
  const follow = <T>(own: T, inherited: unknown, now: T): T =>
    !file || ((inherited ?? '') !== (now || '') && (!own || own === inherited)) ? now : own;
  const hidden = follow(
    file !== undefined && isHidden(file),
    before?.inheritedHidden,
    paper.hidden,
  );
  const otherFlags = file?.flags.filter((flag) => flag !== 'HIDDEN') ?? [];
  return {
    restriction: follow(file?.restriction ?? '', before?.inheritedRestriction, paper.restriction),
    flags: hidden ? [...otherFlags, 'HIDDEN'] : otherFlags,
  };
}
