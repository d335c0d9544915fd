import katex from 'katex';
import { escapeHtml } from './html.js';

// Titles and captions come from anywhere. A formula that could be costly, or that KaTeX cannot
// read, is shown as it was written.

const LONGEST_FORMULA = 600;
const DEEPEST_NESTING = 8;
/** The characters of formulas that one page may typeset. Each costs `FORMULA_COST` more. */
const PAGE_BUDGET = 40_000;
const FORMULA_COST = 20;

const DEFINES_OR_REPEATS = /\\(?:[gex]?def|(?:future)?let|\w*command)(?![a-z])|align(?:ed)?at/i;

const BODY = String.raw`(?:\\[^]|[^\\$]){1,${LONGEST_FORMULA}}?`;
const FORMULA_OR_ESCAPE = new RegExp(
  String.raw`\$\$(${BODY})\$\$|\$(${BODY})\$|\\\((${BODY})\\\)|\\\[(${BODY})\\\]|\\([$%&#_])`,
  'g',
);

/** As in "from $5 to $10". */
const PRICE = /^\d[^\\^_{]*[\s–-]$/;

interface Piece {
  readonly source: string;
  /** The text to show where the piece is not typeset. */
  readonly text: string;
  readonly formula?: string;
}

/** The commands that captions use between their formulas, as the text that they print. */
function prose(source: string): string {
  return source
    .replace(/(?<=[\p{L}.,)]|^)~(?=[\p{L}\d(\\]|$)|(?<=\d)~(?=\p{L}|$)/gu, (tie, at: number) =>
      at === 0 && /\d/.test(source.charAt(1)) ? tie : '\u00a0',
    )
    .replace(/\\cite[a-z]{0,3}\{([^{}]{1,200})\}/g, '[$1]')
    .replace(/\\(?:emph|mbox|url|(?:eq)?ref|text(?:bf|it|rm|sc|sf|tt))\{([^{}]{0,500})\}/g, '$1')
    .replace(/\{\\(?:bf|em|it|rm|sc|sl|tt) ([^{}]{0,500})\}/g, '$1')
    .replace(/``([^`]{1,200}?)''/g, '“$1”')
    .replace(/\\[ ,;]/g, ' ');
}

function* pieces(text: string): Generator<Piece> {
  let end = 0;
  const upTo = (at: number): Piece => {
    const source = text.slice(end, at);
    return { source, text: prose(source) };
  };
  for (const match of text.matchAll(FORMULA_OR_ESCAPE)) {
    const [source, display, inline, round, square, escaped] = match;
    if (inline && PRICE.test(inline) && /\d/.test(text.charAt(match.index + source.length)))
      continue;
    yield upTo(match.index);
    yield { source, text: escaped ?? source, formula: display ?? inline ?? round ?? square };
    end = match.index + source.length;
  }
  yield upTo(text.length);
}

function nesting(formula: string): number {
  let [depth, deepest] = [0, 0];
  for (const [mark] of formula.matchAll(/\\(?:left|right|begin|end)(?![a-z])|\\.|[{}]/g)) {
    if (/^(\{|\\left|\\begin)$/.test(mark)) deepest = Math.max(deepest, ++depth);
    else if (/^(\}|\\right|\\end)$/.test(mark)) depth--;
  }
  return deepest;
}

function render(formula: string, output: 'htmlAndMathml' | 'mathml'): string | undefined {
  if (DEFINES_OR_REPEATS.test(formula) || nesting(formula) > DEEPEST_NESTING) return undefined;
  try {
    return katex.renderToString(formula, {
      output,
      trust: false,
      strict: 'ignore',
      maxSize: 3,
      maxExpand: 200,
    });
  } catch {
    return undefined;
  }
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#x27': "'" };

const SIMPLE_POWER =
  /(<\/\w+>)(<mrow>(?:<m[no]>[\d+−]+<\/m[no]>)+<\/mrow>|<m[no]>[\d+−]+<\/m[no]>)<\/msup>/g;

const raised = (power: string): string =>
  power.replace(/[\d+−]/g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻'.charAt('0123456789+−'.indexOf(sign)));

/** A formula as plain text, unless it has a fraction, a root or a table, which would misread. */
function spell(mathml: string | undefined): string | undefined {
  if (mathml === undefined || /<m(frac|root|table)/.test(mathml)) return undefined;
  return mathml
    .replace(/<annotation[^]*/, '')
    .replace(SIMPLE_POWER, (_, base: string, power: string) => base + raised(power))
    .replaceAll('<msqrt>', '√')
    .replace(/<[^>]*>/g, '')
    .replace(/&(amp|lt|gt|quot|#x27);/g, (_, name: string) => ENTITIES[name] ?? '');
}

interface Typesetter {
  /** Safe HTML, with the formulas typeset. */
  html(text: string): string;
  /** Plain text, for places that take no markup, such as a window's title. */
  plain(text: string): string;
}

/** Make one for each page, since it keeps track of the page's budget. */
export function typesetter(): Typesetter {
  let budget = PAGE_BUDGET;
  const afford = (formula: string | undefined): formula is string =>
    formula !== undefined && (budget -= formula.length + FORMULA_COST) >= 0;
  return {
    html: (whole) =>
      Array.from(
        pieces(whole),
        ({ text, formula }) =>
          (afford(formula) && render(formula, 'htmlAndMathml')) || escapeHtml(text),
      ).join(''),
    plain: (whole) =>
      Array.from(
        pieces(whole),
        ({ text, formula }) => (afford(formula) && spell(render(formula, 'mathml'))) || text,
      ).join(''),
  };
}

/** The start of a text, cut at a blank and never inside a formula. */
export function shorten(whole: string, length: number): string {
  if (whole.length <= length) return whole;
  let start = '';
  for (const { source, formula } of pieces(whole)) {
    const room = length - start.length;
    if (source.length <= room || (formula && !start)) start += source;
    else {
      const cut = formula ? '' : source.slice(0, Math.max(room, 0));
      return `${(start + cut.replace(/\s\S{0,30}$|[\ud800-\udbff]$/, '')).trimEnd().replace(/[.,;:]$/, '')}…`;
    }
  }
  return start;
}

const LONGEST_HEADLINE = 200;

/** A figure's title is its caption. A long one is cut to its first sentence. */
export function headline(title: string): string {
  if (title.length <= LONGEST_HEADLINE) return title;
  const start = shorten(title, LONGEST_HEADLINE);
  const sentence = /^.{20,}?(?<!\b(?:\w|Figs?|Refs?|Eqs?|vs))[.:](?= [A-ZΑ-Ω(])/.exec(start)?.[0];
  const endsInFormula = sentence !== undefined && sentence.split('$').length % 2 === 0;
  return sentence && !endsInFormula ? sentence.slice(0, -1) : start;
}
