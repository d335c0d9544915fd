import type { EndRef, FileChange, Operation, VersionChange } from '../model/changes.js';
import { findFile, latestVersion } from '../model/graph.js';
import {
  accessOf,
  EXTRACTION,
  inherit,
  inheritanceInfo,
  type Access,
} from '../model/inherited-access.js';
import type { MoreInfo } from '../model/more-info.js';
import { isSourceRestriction } from '../model/source-restrictions.js';
import { isIcon } from '../model/visibility.js';
import type { CaptionPlace } from './caption-places.js';
import type { Description, FigureImage } from './figures.js';
import type { Piece } from './pieces.js';
import type { Renditions } from './renditions.js';
import { ARCHIVE_ROLE, type StoredFigure, type StoredPaper } from './stored-paper.js';
import { currentVersion, predecessors } from './succession.js';

/** Counts images. A figure with several panels is not counted again as a whole. */
export interface FigureCounts {
  created: number;
  /** Those that got a new version. */
  updated: number;
  unchanged: number;
  detached: number;
}

export interface Findings {
  readonly pieces: readonly Piece[];
  readonly archive: { readonly location: string; readonly format: string };
  /** Applies to the archive, when it is stored in place of a full text. */
  readonly restriction?: string;
  readonly render: (image: FigureImage) => Promise<Renditions | undefined>;
  /** Absent when the full text's PDF could not be read. */
  readonly placeOf?: (figure: Description) => CaptionPlace | undefined;
}

/** The operations that bring the record's figures in line with the archive. */
export async function figureOperations(
  paper: StoredPaper,
  findings: Findings,
): Promise<{ operations: Operation[]; counts: FigureCounts }> {
  const freeName = namer(paper);
  const { end: text, access, operations } = documentOf(paper, findings, freeName);
  // Only files can be hidden, so a hidden paper gets its panels but no objects for their wholes.
  const pieces = findings.pieces.filter(({ image }) => image || !access.hidden);
  const stored = predecessors(pieces, paper.figures);
  const counts = { created: 0, updated: 0, unchanged: 0, detached: 0 };
  const ends = new Map<Piece, EndRef>();

  for (const [at, piece] of pieces.entries()) {
    const before = stored.get(piece);
    if (before?.object.deleted) continue;
    const status = !before ? 'created' : currentVersion(piece, before) ? 'unchanged' : 'updated';
    if (piece.image) counts[status]++;
    const tmp = `figure-${at}`;
    const version = await versionOf(piece, before, access, findings);
    const name = before?.attachment ? undefined : freeName(before?.object.name ?? piece.name);
    operations.push({
      op: 'object',
      type: 'figure',
      tmp,
      target: before && { by: 'id', id: before.object.id },
      attach: name === undefined ? undefined : { name, role: piece.image ? 'Plot' : 'Figure' },
      versions: [version],
    });
    const from: EndRef = { object: { by: 'tmp', name: tmp }, version: version.number };
    ends.set(piece, from);
    const info = extractionInfo(piece, findings);
    operations.push({
      op: 'relate',
      relation: { type: 'is_extracted_from', from, to: text },
      info,
    });
    const to = piece.whole && ends.get(piece.whole);
    if (to) operations.push({ op: 'relate', relation: { type: 'is_subfigure_of', from, to } });
  }

  const kept = new Set(stored.values());
  for (const gone of paper.figures.filter((figure) => figure.attachment && !kept.has(figure))) {
    operations.push({ op: 'detach', object: { by: 'id', id: gone.object.id } });
    if (latestVersion(gone.object)?.files.length) counts.detached++;
  }
  return { operations, counts };
}

/**
 * Makes names unique in the record. A stored figure keeps its name and URL if its file is renamed.
 */
function namer({ record }: StoredPaper): (wanted: string) => string {
  const taken = new Set(record.attachments.map(({ name }) => name));
  return (wanted) => {
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return name;
  };
}

/** What the figures are extracted from: the full text, or failing that the archive itself. */
function documentOf(
  { fullText, archive }: StoredPaper,
  findings: Findings,
  freeName: (wanted: string) => string,
): { end: EndRef; access: Access; operations: Operation[] } {
  if (fullText) {
    const version = latestVersion(fullText);
    const end = { object: { by: 'id', id: fullText.id }, version: version?.number } as const;
    return { end, access: accessOf(version), operations: [] };
  }
  const stored = accessOf(archive && latestVersion(archive));
  const isRestrictedLocally =
    archive && stored.restriction !== '' && !isSourceRestriction(archive, stored.restriction);
  const given = isRestrictedLocally ? undefined : findings.restriction;
  const access = { ...stored, restriction: given ?? stored.restriction };
  const { restriction, hidden } = access;
  const file = { ...findings.archive, subformat: '', restriction, flags: hidden ? ['HIDDEN'] : [] };
  const operation: Operation = {
    op: 'object',
    tmp: 'source',
    ...(archive
      ? { target: { by: 'id', id: archive.id } }
      : { attach: { name: freeName('source'), role: ARCHIVE_ROLE } }),
    info: { [EXTRACTION]: { standsForFullText: true } },
    versions: [{ files: [file] }],
  };
  const operations = archive || findings.pieces.length > 0 ? [operation] : [];
  return { end: { object: { by: 'tmp', name: 'source' } }, access, operations };
}

async function versionOf(
  piece: Piece,
  before: StoredFigure | undefined,
  access: Access,
  { render }: Findings,
): Promise<VersionChange> {
  const latest = before && latestVersion(before.object);
  const same = before && currentVersion(piece, before);
  const model = same ?? latest;
  const { image } = piece;
  const files: FileChange[] = (same?.files ?? []).map(({ format, subformat }) => ({
    format,
    subformat,
  }));
  const add = (location: string | undefined, format: string, subformat = ''): void => {
    const isThere = files.some((file) => file.format === format && file.subformat === subformat);
    if (location && !isThere) files.push({ location, format, subformat });
  };
  // Keep stored PNGs, since another converter release would draw other bytes. Add missing ones.
  const isFrozen = same && before?.object.dois.some(({ version }) => version === same.number);
  if (image && !isFrozen && !same?.files.some(isIcon)) {
    const renditions = await render(image);
    add(image.path, image.format);
    add(renditions?.png, '.png');
    add(renditions?.icon, '.png', 'icon');
  }
  return {
    number: same?.number ?? (latest?.number ?? 0) + 1,
    files: files.map((file) => ({
      ...file,
      ...inherit(access, model, findFile(model, file) ?? model?.files[0]),
    })),
    info: { [EXTRACTION]: { content: piece.content, ...(image && inheritanceInfo(access)) } },
  };
}

/** A null clears what an earlier run found in the same version of the paper. */
function extractionInfo(piece: Piece, { placeOf }: Findings): MoreInfo {
  const place = placeOf?.(piece.figure);
  return {
    figure: {
      index: piece.image?.index ?? null,
      file: piece.image?.file ?? null,
      label: piece.label ?? null,
      number: piece.number ?? null,
      caption: piece.caption || null,
      citingSentences: piece.citingSentences.length > 0 ? [...piece.citingSentences] : null,
      ...(placeOf && { page: place?.page ?? null, position: place?.position ?? null }),
    },
  };
}
