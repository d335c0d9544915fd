import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, type Warn } from '../lib/errors.js';
import { allowance, gunzip, headOf } from './archive.js';
import type { FigureImage } from './figures.js';
import { MissingProgram, runProgram, type ProgramOptions } from './programs.js';

/** The paths of an image's PNG and thumbnail. */
export interface Renditions {
  readonly png: string;
  readonly icon: string;
}

const PNG_PIXELS = 1600;
const ICON_PIXELS = 400;
const MAX_INPUT_PIXELS = 100_000_000;
const MAX_UNZIPPED_BYTES = 256 * 2 ** 20;

const SIGNATURES = [
  ['.png', /^\x89PNG/],
  ['.jpg', /^\xff\xd8\xff/],
  ['.gif', /^GIF8/],
  ['.tif', /^(?:II\*\0|MM\0\*)/],
  ['.webp', /^RIFF[^]{4}WEBP/],
  ['.gz', /^\x1f\x8b/],
  ['.pdf', /^\s*%PDF-/],
  ['.eps', /^\xc5\xd0\xd3\xc6|(?:^|[\r\n\x04])%!/],
  ['.svg', /<svg[\s>]/],
] as const;

/** What an image is by its content. */
export async function imageFormat(path: string): Promise<string | undefined> {
  const head = (await headOf(path, 2048)).toString('latin1');
  return SIGNATURES.find(([, signature]) => signature.test(head))?.[0];
}

/** Makes an image's PNG and thumbnail. On failure it warns, and returns `undefined`. */
export async function render(
  image: FigureImage,
  place: ProgramOptions,
  warn: Warn,
): Promise<Renditions | undefined> {
  const stem = join(place.folder, randomUUID());
  const [png, icon] = [`${stem}.png`, `${stem}.icon.png`];
  try {
    const { default: sharp } = await import('sharp');
    const isZipped = (await imageFormat(image.path)) === '.gz';
    const path = isZipped
      ? await gunzip(image.path, stem, allowance(MAX_UNZIPPED_BYTES))
      : image.path;
    const { pixels, isWholePage } = await draw(path, image.page ?? 1, place);
    const limits = {
      limitInputPixels: MAX_INPUT_PIXELS,
      autoOrient: true,
      failOn: 'error',
    } as const;
    const drawing = isWholePage ? await sharp(pixels, limits).trim().toBuffer() : pixels;
    const enlarges = (await imageFormat(path)) === '.svg';
    await sharp(drawing, limits)
      .timeout({ seconds: Math.ceil(place.seconds) })
      .rotate(-(image.angle ?? 0) % 360)
      .resize(PNG_PIXELS, PNG_PIXELS, { fit: 'inside', withoutEnlargement: !enlarges })
      .flatten({ background: 'white' })
      .toFile(png);
    await sharp(png)
      .resize(ICON_PIXELS, ICON_PIXELS, { fit: 'inside', withoutEnlargement: true })
      .toFile(icon);
    return { png, icon };
  } catch (error) {
    place.signal?.throwIfAborted();
    // This message names no image, so the caller reports it only once.
    if (error instanceof MissingProgram) warn(error.message);
    else warn(`${image.file} is kept without a PNG: ${messageOf(error).split('\n')[0]}`);
    return undefined;
  } finally {
    await rm(stem, { force: true });
  }
}

interface Drawing {
  /** A file, or its bytes, that sharp can read. */
  readonly pixels: string | Buffer;
  /** Whether it has a sheet's margins around it. */
  readonly isWholePage?: boolean;
}

async function draw(path: string, page: number, place: ProgramOptions): Promise<Drawing> {
  const format = await imageFormat(path);
  if (format === undefined || format === '.gz') throw new Error('it is in no known image format');
  if (format === '.pdf') return { pixels: await drawPdf(path, page, place) };
  if (format === '.eps') return drawPostScript(path, place);
  // Given as bytes, an SVG has no folder from which to pull in other files.
  return { pixels: format === '.svg' ? await readFile(path) : path };
}

async function drawPdf(path: string, page: number, place: ProgramOptions): Promise<Buffer> {
  const pages = ['-f', String(page), '-l', String(page), '-singlefile'];
  const args = ['-png', '-cropbox', '-scale-to', String(PNG_PIXELS), ...pages, path];
  return runProgram('pdftoppm', args, place).catch((error: unknown) => {
    if (!(error instanceof MissingProgram)) throw error;
    throw new MissingProgram('PDF images are kept without a PNG: Poppler is not installed');
  });
}

async function drawPostScript(path: string, place: ProgramOptions): Promise<Drawing> {
  const head = (await headOf(path, 2 ** 16)).toString('latin1');
  const box = /%%BoundingBox:((?:[ \t]+-?\d{1,6}(?:\.\d+)?){4})/.exec(head)?.[1];
  const [left = 0, bottom = 0, right = 0, top = 0] = box?.trim().split(/\s+/).map(Number) ?? [];
  const hasBox = right > left && top > bottom;
  // Without a box, use a square that fits A4 and Letter either way up.
  const [x, y, width, height] = hasBox
    ? [left, bottom, right - left, top - bottom]
    : [0, 0, 842, 842];
  const scale = PNG_PIXELS / Math.max(width, height);
  const pixels = await runProgram(
    'gs',
    [
      ...['-dSAFER', '-dBATCH', '-dNOPAUSE', '-q', '-sstdout=%stderr', '-sOutputFile=-'],
      ...['-sDEVICE=png16m', '-dTextAlphaBits=4', '-dGraphicsAlphaBits=4', '-dLastPage=1'],
      // The size is fixed here, so that the file cannot ask for a vast page.
      `-g${Math.ceil(width * scale)}x${Math.ceil(height * scale)}`,
      `-r${(72 * scale).toFixed(4)}`,
      ...['-dFIXEDMEDIA', '-dNOEPS'],
      ...['-c', `<< /Install { ${-x} ${-y} translate } >> setpagedevice`],
      // An EPS file need not end with `showpage`.
      ...['-f', path, '-c', 'systemdict /showpage get exec'],
    ],
    place,
  ).catch((error: unknown) => {
    if (!(error instanceof MissingProgram)) throw error;
    throw new MissingProgram(
      'PostScript images are kept without a PNG: Ghostscript is not installed',
    );
  });
  return { pixels, isWholePage: !hasBox };
}
