import type { Version } from '../model/graph.js';
import { EXTRACTION } from '../model/inherited-access.js';
import { infoText } from '../model/more-info.js';
import type { Piece } from './pieces.js';
import type { StoredFigure } from './stored-paper.js';

type Likeness = (piece: Piece, stored: StoredFigure) => boolean;

const said = ({ extraction }: StoredFigure, key: string): string | undefined =>
  infoText(extraction.info, 'figure', key);

/** The version that extraction last made, if it is of this piece. A cataloguer's may follow it. */
export function currentVersion(piece: Piece, { object }: StoredFigure): Version | undefined {
  const version = object.versions.findLast(({ info }) => info[EXTRACTION]);
  return version?.info[EXTRACTION]?.content === piece.content ? version : undefined;
}

const sameContent: Likeness = (piece, stored) => currentVersion(piece, stored) !== undefined;
const earlierContent: Likeness = (piece, { object }) =>
  object.versions.some(({ info }) => info[EXTRACTION]?.content === piece.content);
const sameLabel: Likeness = ({ label }, stored) =>
  Boolean(label) && label === said(stored, 'label');
const sameCaption: Likeness = ({ caption }, stored) =>
  Boolean(caption) && caption === said(stored, 'caption');
const sameFile: Likeness = ({ image }, stored) => image?.file === said(stored, 'file');
const sameNumber: Likeness = ({ number }, stored) => number === said(stored, 'number');
/** Files are often numbered, so a new figure may take the name of one that is gone. */
const noOtherLabel: Likeness = ({ label }, stored) => !label || !said(stored, 'label');
const isAttached: Likeness = (_, { attachment }) => attachment !== undefined;
const isImage: Likeness = ({ image }) => image !== undefined;

/** The signs that a piece is a stored figure, the surest first. */
const SIGNS: readonly (readonly Likeness[])[] = [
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
  for (const signs of SIGNS) {
    for (const piece of pieces.filter((one) => !found.has(one))) {
      const fits = (stored: StoredFigure): boolean =>
        !piece.image === !said(stored, 'file') && signs.every((sign) => sign(piece, stored));
      const stored = free.find(fits);
      if (!stored) continue;
      found.set(piece, stored);
      free.splice(free.indexOf(stored), 1);
    }
  }
  return found;
}
