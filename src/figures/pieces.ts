import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { splitFileName } from '../model/file-names.js';
import { describeImage, type Description, type Figure, type FigureImage } from './figures.js';
import { imageFormat } from './renditions.js';

/** What becomes one object: an image, or a figure of several images as a whole. */
export interface Piece extends Description {
  /** Detects a change: the image's hash and PDF page, or a hash of those of all its panels. */
  readonly content: string;
  readonly name: string;
  readonly figure: Figure;
  readonly image?: FigureImage & { readonly index: number; readonly format: string };
  readonly whole?: Piece;
}

const MAX_NAME_LENGTH = 120;

export async function piecesOf(figures: readonly Figure[]): Promise<Piece[]> {
  const pieces: Piece[] = [];
  let index = 0;
  for (const figure of figures) {
    const panels: Piece[] = [];
    for (const image of figure.images) {
      panels.push({
        ...describeImage(figure, image),
        content: `${await hashOf(image.path)}${image.page ? `#${image.page}` : ''}`,
        name: nameOf(image.file),
        figure,
        image: { ...image, index: index++, format: await formatOf(image) },
      });
    }
    const whole = panels.length > 1 ? wholeOf(figure, panels) : undefined;
    pieces.push(...(whole ? [whole] : []), ...panels.map((panel) => ({ ...panel, whole })));
  }
  return pieces;
}

function wholeOf(figure: Figure, panels: readonly Piece[]): Piece {
  const { images, ...description } = figure;
  const hash = createHash('sha256').update(panels.map(({ content }) => content).join());
  const name = nameOf(`figure-${figure.number ?? 'unnumbered'}.whole`);
  return { ...description, content: hash.digest('hex'), name, figure };
}

/** As INSPIRE names a plot: its path without the extension, with `_` for `/`. */
function nameOf(file: string): string {
  const { name } = splitFileName(file.replace(/[/\\\0-\x1f\x7f]/g, '_'));
  return [...name.trim()].slice(0, MAX_NAME_LENGTH).join('') || 'figure';
}

async function formatOf({ file, path }: FigureImage): Promise<string> {
  const [named, found] = [splitFileName(file).format, await imageFormat(path)];
  return found === undefined || found === '.gz' || named === '.ps' ? named : found;
}

async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return hash.digest('hex');
}
