// Invented papers and images for the tests of figure extraction.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack, type Headers } from 'tar-stream';
import { unpack } from '../../src/figures/archive.js';
import { findFigures } from '../../src/figures/figures.js';
import { scratchFolder } from '../support/scratch.js';

export type Contents = Record<string, string | Buffer | Partial<Headers>>;

export const tex = String.raw;

export const paper = (body: string, preamble = '') =>
  `\\documentclass{article}\n${preamble}\n\\begin{document}\n${body}\n\\end{document}\n`;

export const figure = (image: string, caption: string, label = image) =>
  tex`\begin{figure}[t]\includegraphics[width=3cm]{${image}}\caption{${caption}}\label{${label}}\end{figure}`;

export const svg = (colour: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><rect width="40" height="20" fill="${colour}"/></svg>`;

/** Red on the left and blue on the right, away from the origin, with no `showpage`. */
export const EPS = `%!PS-Adobe-3.0 EPSF-3.0
%%BoundingBox: 100 200 300 300
1 0 0 setrgbcolor 100 200 100 100 rectfill 0 0 1 setrgbcolor 200 200 100 100 rectfill
`;

export function fileOf(bytes: string | Buffer, name = 'source'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

export async function tarOf(contents: Contents): Promise<Buffer> {
  const tar = pack();
  for (const [name, content] of Object.entries(contents)) {
    if (typeof content === 'string' || Buffer.isBuffer(content)) tar.entry({ name }, content);
    else tar.entry({ name, ...content });
  }
  tar.finalize();
  const chunks = [];
  for await (const chunk of tar) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** A PDF of 600 by 800 points, made by Ghostscript, with each line at its height on its page. */
export function pdfOf(pages: [y: number, text: string][][]): Buffer {
  const drawn = pages.map((lines) =>
    lines.map(([y, text]) => `72 ${800 - y} moveto (${text}) show`).join('\n'),
  );
  const input = `<< /PageSize [600 800] >> setpagedevice /Times-Roman 10 selectfont
${drawn.join(' showpage\n')} showpage`;
  return execFileSync('gs', ['-q', '-sDEVICE=pdfwrite', '-o', '-', '-'], { input });
}

export async function figuresIn(archive: string) {
  const warnings: string[] = [];
  const { files } = await unpack(archive, scratchFolder(), 2 ** 26);
  return { figures: findFigures(files, (message) => warnings.push(message)), warnings };
}

/** The figures of an archive that also holds the images a.png to f.png. */
export async function figuresOf(contents: Contents) {
  const images = Object.fromEntries([...'abcdef'].map((name) => [`${name}.png`, name]));
  return figuresIn(fileOf(await tarOf({ ...images, ...contents })));
}

/** Each figure as `number files: caption`. */
export async function outline(source: string | Contents): Promise<string[]> {
  const { figures } = await figuresOf(typeof source === 'string' ? { 'p.tex': source } : source);
  return figures.map(
    ({ number, images, caption }) =>
      `${number ?? '-'} ${images.map(({ file }) => file).join()}: ${caption}`,
  );
}
