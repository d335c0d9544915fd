import type { Version } from '../model/graph.js';
import { EXTRACTION } from '../model/inherited-access.js';
import { infoText } from '../model/more-info.js';
import type { Piece } from './pieces.js';
import type { StoredFigure } from './stored-paper.js';

type Test = (piece: Piece, stored: StoredFigure) => boolean;

const extracted = ({ extraction }: StoredFigure, key: string): string | undefined =>
  infoText(extraction.info, 'figure', key);

/**
 * The newest extracted version, if it has this piece's content. A cataloguer may have added more.
 */
export function currentVersion(piece: Piece, { object }: StoredFigure): Version | undefined {
  const version = object.versions.findLast(({ info }) => info[EXTRACTION]);
  return version?.info[EXTRACTION]?.content === piece.content ? version : undefined;
}

const sameContent: Test = (piece, stored) => currentVersion(piece, stored) !== undefined;
const earlierContent: Test = (piece, { object }) =>
  object.versions.some(({ info }) => info[EXTRACTION]?.content === piece.content);
const sameLabel: Test = ({ label }, stored) =>
  Boolean(label) && label === extracted(stored, 'label');
const sameCaption: Test = ({ caption }, stored) =>
  Boolean(caption) && caption === extracted(stored, 'caption');
const sameFile: Test = ({ image }, stored) => image?.file === extracted(stored, 'file');
const sameNumber: Test = ({ number }, stored) => number === extracted(stored, 'number');
/**
 * Unless a label is missing, a file name is no evidence: a new `fig1.pdf` may be another figure.
 */
const noOtherLabel: Test = ({ label }, stored) => !label || !extracted(stored, 'label');
const isAttached: Test = (_, { attachment }) => attachment !== undefined;
const isImage: Test = ({ image }) => image !== undefined;

/**
 * A piece matches a stored figure when all the tests of one rule pass. The surest rule is first.
 */
const MATCH_RULES: readonly (readonly Test[])[] = [
  [sameContent, isAttached, sameFile, sameNumber],
  [sameContent, sameLabel],
  [sameContent],
  [earlierContent],
  [sameLabel, sameFile],
  [sameCaption, sameFile],
  [sameLabel, isAttached],
  [sameCaption, isAttached],
  [isImage, sameFile, noOtherLabel, isAttached],
  [sameFile, sameNumber, noOtherLabel, isAttached],
];

/** For each piece, the stored figure that it is or that it revises. */
export function predecessors(
  pieces: readonly Piece[],
  figures: readonly StoredFigure[],
): Map<Piece, StoredFigure> {
  const found = new Map<Piece, StoredFigure>();
  const free = [...figures];
  for (const tests of MATCH_RULES) {
    for (const piece of pieces.filter((one) => !found.has(one))) {
      const fits = (stored: StoredFigure): boolean =>
        !piece.image === !extracted(stored, 'file') && tests.every((test) => test(piece, stored));
      const stored = free.find(fits);
      if (!stored) continue;
      found.set(piece, stored);
      free.splice(free.indexOf(stored), 1);
    }
  }
  return found;
}
