import { createWriteStream } from 'node:fs';
import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Library } from '../core/library.js';
import { messageOf, type Warn } from '../lib/errors.js';
import type { Limits } from '../lib/limits.js';
import { findFile, latestVersion } from '../model/graph.js';
import { submitOrThrow } from '../upload/pipeline.js';
import { unpack } from './archive.js';
import { captionFinder } from './caption-places.js';
import { describeImage, findFigures, containsTex, type FigureImage } from './figures.js';
import { figureOperations, type FigureCounts, type Findings } from './operations.js';
import { piecesOf } from './pieces.js';
import { MissingProgram, type ProgramOptions } from './programs.js';
import { render, type Renditions } from './renditions.js';
import { readPaper, type StoredPaper } from './stored-paper.js';

export interface FigureRequest {
  readonly recordId: number;
  /** A local path. */
  readonly archive: string;
  /** The harvest source that the figures belong to. */
  readonly source?: string;
  /** For the archive and its figures, when the record has no full text to inherit one from. */
  readonly restriction?: string;
  readonly signal?: AbortSignal;
  readonly warn: Warn;
}

interface ListedFigure {
  readonly file: string;
  readonly label: string;
  readonly caption: string;
}

const SECONDS_PER_PROGRAM = 60;
const SECONDS_PER_PAPER = 900;
const ATTEMPTS = 3;

class PaperChanged extends Error {}

/** The images of a source, in the paper's order. Nothing is drawn or stored. */
export function listFigures(archive: string, limits: Limits, warn: Warn): Promise<ListedFigure[]> {
  return inScratchFolder(async (folder) => {
    const { files } = await unpack(archive, folder, limits.unpackedBytes);
    return findFigures(files, warn).flatMap((figure) =>
      figure.images.map((image) => {
        const { label = '', caption } = describeImage(figure, image);
        return { file: image.file, label, caption };
      }),
    );
  });
}

/**
 * Brings the record's figures in line with the archive, in one transaction. An unreadable archive
 * throws an `InputError` and changes nothing.
 */
export function attachFigures(library: Library, request: FigureRequest): Promise<FigureCounts> {
  const { recordId, archive, source, restriction, signal } = request;
  const warn = onceEach(request.warn);
  return inScratchFolder(async (folder) => {
    const { format, files } = await unpack(archive, folder, library.config.limits.unpackedBytes);
    const pieces = await piecesOf(findFigures(files, warn));
    const place = { folder, seconds: SECONDS_PER_PROGRAM, signal };
    const location = join(folder, 'archive');
    const render = renderer(place, warn);
    const found = { pieces, restriction, archive: { location, format }, render };

    for (let attempt = 1; ; attempt++) {
      const paper = await library.database.snapshot((sql) => readPaper(sql, recordId, source));
      // A source without TeX, such as a PDF, says nothing of the figures that are stored.
      if (pieces.length === 0 && !containsTex(files))
        return { created: 0, updated: 0, unchanged: 0, detached: 0 };
      if (!paper.fullText) await copyFile(archive, location);
      const placeOf =
        pieces.length > 0 ? await captionPlaces(library, paper, place, warn) : undefined;
      const { operations, counts } = await figureOperations(paper, { ...found, placeOf });
      try {
        const { problems } = await submitOrThrow(
          library,
          [{ record: { id: recordId }, source, operations }],
          { input: `figures of record ${recordId}`, access: { folder } },
          {
            signal,
            // Drawing takes a while, in which the paper may have been revised or restricted.
            async first({ sql }) {
              if (isDeepStrictEqual(await readPaper(sql, recordId, source), paper)) return;
              throw new PaperChanged(`record ${recordId} keeps changing; try again`);
            },
          },
        );
        for (const { message } of problems) warn(message);
        return counts;
      } catch (error) {
        if (!(error instanceof PaperChanged) || attempt === ATTEMPTS) throw error;
      }
    }
  });
}

async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'sheaf-figures-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function onceEach(warn: Warn): Warn {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) warn(message);
    said.add(message);
  };
}

/** Draws each image once. After SECONDS_PER_PAPER it stops, so one paper cannot stall a harvest. */
function renderer(place: ProgramOptions, warn: Warn): Findings['render'] {
  const drawn = new Map<FigureImage, Renditions | undefined>();
  const deadline = Date.now() + SECONDS_PER_PAPER * 1000;
  return async (image) => {
    place.signal?.throwIfAborted();
    if (drawn.has(image)) return drawn.get(image);
    if (Date.now() < deadline) drawn.set(image, await render(image, place, warn));
    else warn(`after ${SECONDS_PER_PAPER} s, the remaining images are kept without a PNG`);
    return drawn.get(image);
  };
}

async function captionPlaces(
  { files }: Library,
  { fullText }: StoredPaper,
  place: ProgramOptions,
  warn: Warn,
): Promise<Findings['placeOf']> {
  const pdf = findFile(fullText && latestVersion(fullText), { format: '.pdf', subformat: '' });
  if (!pdf || pdf.remoteUrl) return undefined;
  try {
    const path = join(place.folder, 'full-text');
    await pipeline(await files.open(pdf.sha256), createWriteStream(path));
    return await captionFinder(path, place);
  } catch (error) {
    const reason = error instanceof MissingProgram ? 'Poppler is not installed' : messageOf(error);
    warn(`the figures get no page and position: ${reason}`);
    return undefined;
  }
}
