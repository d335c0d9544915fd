import { statSync } from 'node:fs';
import { posix } from 'node:path';
import { InputError, type Warn } from '../lib/errors.js';
import type { SourceFiles } from './archive.js';
import { fileFinder, type FindFile } from './file-search.js';
import { spell } from './tex/counters.js';
import { findDocuments } from './tex/documents.js';
import { expandDocument, type TexFiles } from './tex/expansion.js';
import type { Caption, PlacedImage, TexFigure } from './tex/floats.js';
import { readLayout } from './tex/layout.js';
import { citingSentences, readable } from './tex/prose.js';
import { newBudget } from './tex/token-input.js';

export interface Description {
  /** The key of its `\label`. */
  readonly label?: string;
  /** As printed: `3`, `2.1`, `S4`, and `3b` for a panel. */
  readonly number?: string;
  /** TeX, with the paper's own macros expanded. */
  readonly caption: string;
  readonly citingSentences: readonly string[];
}

export interface FigureImage {
  /** Its name in the archive. */
  readonly file: string;
  /** Where its bytes are. */
  readonly path: string;
  readonly page?: number;
  readonly angle?: number;
  /** What the paper says of this panel alone. */
  readonly panel?: Description;
}

export interface Figure extends Description {
  readonly images: readonly FigureImage[];
}

const FORMATS =
  '.pdf .png .jpg .jpeg .eps .ps .eps.gz .ps.gz .epsi .epsf .mps .svg .gif .tif .tiff';
const EXTENSIONS = ['', ...FORMATS.split(' '), '.gz', '-eps-converted-to.pdf'];
const SUPPLEMENT = /supp|appendi|(?:^|[^a-z])(?:si|sm|esm)[^a-z]/i;
const MAX_IMAGES = 2000;

/** The figures of an unpacked source that have an image file, in the paper's order. */
export function findFigures(files: SourceFiles, warn: Warn): Figure[] {
  const budget = newBudget();
  const find = fileFinder(files);
  const { candidates, declared, readerFor } = findDocuments(files, budget, warn);
  if (candidates.length === 0 && files.size > 0) warn('the source holds no TeX document');
  const documents = candidates.map((name) => {
    const warnings = new Set<string>();
    const warn: Warn = (message) => warnings.add(message);
    const figures = readDocument(name, files, { find, tokensOf: readerFor(name), budget, warn });
    return { name, figures, warnings };
  });

  // An archive may also contain a cover letter, a journal's template or an earlier draft.
  const score = ({ name, figures }: (typeof documents)[number]): number =>
    (SUPPLEMENT.test(posix.basename(name)) ? 0 : 8) +
    (figures.length > 0 ? 4 : 0) +
    (files.has(name.replace(/\.\w+$/, '.bbl')) ? 2 : 0) +
    (/(?:^|\/)(?:main|ms|paper)\./i.test(name) ? 1 : 0);
  const ranked = documents.toSorted(
    (a, b) => score(b) - score(a) || b.figures.length - a.figures.length,
  );

  const figures: Figure[] = [];
  for (const [rank, document] of (declared ? documents : ranked).entries()) {
    const shown = new Set(figures.flatMap(({ images }) => images.map(({ file }) => file)));
    const more = document.figures.filter(({ images }) => images.some((i) => !shown.has(i.file)));
    if (rank === 0 || declared || SUPPLEMENT.test(posix.basename(document.name))) {
      figures.push(...more);
      for (const message of document.warnings) warn(message);
    } else if (more.length > 0) {
      warn(`the figures of ${document.name} are left out: the paper is ${ranked[0]?.name}`);
    }
    if (figures.flatMap(({ images }) => images).length > MAX_IMAGES) {
      throw new InputError(`it has more than ${MAX_IMAGES} images`);
    }
  }
  return figures;
}

export function containsTex(files: SourceFiles): boolean {
  return findDocuments(files, newBudget(), () => {}).candidates.length > 0;
}

function readDocument(main: string, files: SourceFiles, tex: TexFiles): Figure[] {
  const { budget, find, warn } = tex;
  const layout = readLayout(expandDocument(main, tex), posix.dirname(main), budget);
  const { figures, prose } = layout;
  const numberOf = numberCaptions(figures);
  const numbers = new Map(layout.numbers);
  for (const [{ labels }, number] of numberOf)
    for (const label of labels) numbers.set(label, { kind: 'Figure', number });
  const cited = citingSentences(prose, numbers, budget);
  const describe = (caption: Caption, ...parts: Caption[]): Description => {
    const labels = [caption, ...parts].flatMap((part) => part.labels);
    const sentences = new Map(labels.flatMap((label) => [...(cited.get(label) ?? [])]));
    return {
      label: caption.labels[0],
      number: numberOf.get(caption),
      caption: readable(caption.tokens, numbers, budget),
      citingSentences: [...sentences].sort(([a], [b]) => a - b).map(([, text]) => text),
    };
  };
  return figures.flatMap((figure) => {
    const seen = new Set<string>();
    const images = figure.images.flatMap((image): FigureImage[] => {
      const file = locate(image, find);
      const path = files.get(file ?? '');
      if (!file || !path || statSync(path).size === 0) {
        warn(`${main} shows ${image.name}, which is ${path ? 'empty' : 'not in the source'}`);
        return [];
      }
      // Both branches of an `\ifpdf` show the same drawing.
      const drawing = `${file.replace(/\.(?:e?ps|pdf)$/, '')} ${image.page}`;
      if (seen.has(drawing)) return [];
      seen.add(drawing);
      const { page, angle, panel } = image;
      return [{ file, path, page, angle, panel: panel && describe(panel) }];
    });
    return images.length > 0 ? [{ ...describe(figure.caption, ...panelsOf(figure)), images }] : [];
  });
}

function panelsOf({ images }: TexFigure): Caption[] {
  return [...new Set(images.flatMap(({ panel }) => panel ?? []))];
}

function numberCaptions(figures: readonly TexFigure[]): Map<Caption, string> {
  const numbers = new Map<Caption, string>();
  // A continued float goes on with the next letter.
  const panelCounts = new Map<string, number>();
  for (const figure of figures) {
    const { number } = figure.caption;
    if (number === undefined) continue;
    numbers.set(figure.caption, number);
    for (const panel of panelsOf(figure)) {
      const count = (panelCounts.get(number) ?? 0) + 1;
      panelCounts.set(number, count);
      numbers.set(panel, number + spell(count, 'alph'));
    }
  }
  return numbers;
}

/** Tries the name as given, then with another extension, then without its folder. */
function locate({ name, folders }: PlacedImage, find: FindFile): string | undefined {
  if (name === '' || name.length > 1000) return undefined;
  return (
    find(name, folders, EXTENSIONS) ??
    find(name.replace(/\.(?:e?ps|pdf|png|jpe?g)$/i, ''), folders, EXTENSIONS) ??
    find(posix.basename(name), folders, EXTENSIONS)
  );
}

/** What the paper says of one image: of its figure, and then of its panel. */
export function describeImage(figure: Figure, { panel }: FigureImage): Description {
  const letter = panel?.number?.slice(figure.number?.length);
  const mark = letter && panel?.caption && !panel.caption.startsWith('(') ? `(${letter})` : '';
  return {
    label: panel?.label ?? figure.label,
    number: panel?.number ?? figure.number,
    caption: [figure.caption, mark, panel?.caption].filter(Boolean).join(' '),
    citingSentences: panel?.citingSentences.length ? panel.citingSentences : figure.citingSentences,
  };
}
