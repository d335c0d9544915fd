import type { Description } from './figures.js';
import { runProgram, type ProgramOptions } from './programs.js';

/** In points from the page's top left corner. */
type Position = { x: number; y: number; width: number; height: number };

export interface CaptionPlace {
  /** From 1. */
  readonly page: number;
  readonly position: Position;
}

interface Line {
  readonly page: number;
  readonly block: number;
  readonly edges: readonly number[];
  readonly words: string[];
}

const HEADING =
  /^(?:\p{L}+ ){0,2}?(?:fig|abb|σχ|εικ|рис)\p{L}*\.? ?([A-Z]?[.-]?\d+(?:[.-]\d+)*|[IVX]+\b) ?([:.|])?/iu;
const COMPARED_WORDS = 12;
const ENOUGH_ALIKE = 0.6;

/** Reads a PDF's text, and gives the function that finds a figure's caption in it. */
export async function captionFinder(
  pdf: string,
  place: ProgramOptions,
): Promise<(figure: Description) => CaptionPlace | undefined> {
  const layout = await runProgram('pdftotext', ['-bbox-layout', '-enc', 'UTF-8', pdf, '-'], place);
  const lines = linesOf(layout.toString());
  const headings = lines.flatMap((line, at) => {
    const [heading, number, mark] = HEADING.exec(line.words.join(' ')) ?? [];
    if (heading === undefined) return [];
    const following = lines.slice(at, at + 40).filter(({ page }) => page === line.page);
    const text = following.flatMap(({ words }) => words).join(' ');
    const words = wordsOf(text.slice(heading.length).replaceAll('- ', ''));
    const own = following.filter(({ block }) => block === line.block);
    return [{ number, isMarked: mark !== undefined, words, own, page: line.page }];
  });

  return ({ caption, number }) => {
    const plain = caption.replace(/\$[^$]*\$|\\(?:cite|\w*ref)\w*\{[^}]*\}|\\[a-zA-Z]+/g, ' ');
    const wanted = wordsOf(plain.replace(/\\.|[{}]/g, '')).slice(0, COMPARED_WORDS);
    const scored = headings.flatMap((heading) => {
      const alike = likeness(wanted, heading.words);
      const isNumbered = heading.number === number;
      // A document class may number figures differently, so an exact match of five words also fits.
      const fits = isNumbered ? alike >= ENOUGH_ALIKE : alike === 1 && wanted.length >= 5;
      // Running text may start a line with "Figure 3" too, but seldom with a colon after it.
      const score = alike + Number(isNumbered) + Number(heading.isMarked) / 2;
      return fits && (heading.isMarked || wanted.length > 0) ? [{ heading, score }] : [];
    });
    // On a tie the later caption wins, since a list of figures comes before the figures.
    const best = scored.sort((a, b) => a.score - b.score).at(-1)?.heading;
    return best && { page: best.page, position: boxAround(best.own) };
  };
}

function linesOf(layout: string): Line[] {
  const lines: Line[] = [];
  let [page, block] = [0, 0];
  for (const [, tag, attributes = '', text = ''] of layout.matchAll(/<(\w+)([^<>]*)>([^<]*)/g)) {
    if (tag === 'page') page++;
    else if (tag === 'block') block++;
    else if (tag === 'word') lines.at(-1)?.words.push(text);
    else if (tag === 'line') {
      const edges = attributes.match(/-?[\d.]+/g)?.map(Number) ?? [];
      lines.push({ page, block, edges, words: [] });
    }
  }
  return lines;
}

/** Short words are left out, since formulae fall apart into them. */
function wordsOf(text: string): string[] {
  const bare = text.normalize('NFKD').replace(/\p{M}|&\w+;/gu, '');
  return bare.toLowerCase().match(/\p{L}{3,}/gu) ?? [];
}

/** The share of `wanted` that comes in order near the start of `found`. */
function likeness(wanted: readonly string[], found: readonly string[]): number {
  let [from, hits] = [0, 0];
  for (const word of wanted) {
    const step = found.slice(from, from + 5).indexOf(word);
    from += step + 1;
    if (step >= 0) hits++;
  }
  return wanted.length === 0 ? 1 : hits / wanted.length;
}

function boxAround(lines: readonly Line[]): Position {
  const edge = (at: number): number[] => lines.map(({ edges }) => Math.round(edges[at] ?? 0));
  const [x, y] = [Math.min(...edge(0)), Math.min(...edge(1))];
  return { x, y, width: Math.max(...edge(2)) - x, height: Math.max(...edge(3)) - y };
}
