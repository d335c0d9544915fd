import { IMPORT_FOLDER } from './expansion.js';
import { TokenInput, type Budget } from './token-input.js';
import { PARAGRAPH, textOf, type Token } from './tokens.js';

/** What a label names. */
export interface Target {
  readonly kind: 'Figure' | 'Table' | 'Equation' | 'Chapter' | 'Section' | 'Appendix';
  /** As printed, such as `3`, `3a` or `II`. */
  readonly number: string;
}

export type Numbers = ReadonlyMap<string, Target>;

const REFERENCE = /^\\(?:ref|subref|eqref|[vV]ref|[fF]ig?ref|[aA]utoref|[cC]ref|[cC]refrange)$/;
/** Commands that print nothing, by how many arguments they take. */
const SILENT = new Map([
  ...'- / @ protect relax centering noindent unskip small footnotesize scriptsize normalsize sloppy maketitle newpage clearpage'
    .split(' ')
    .map((name) => [`\\${name}`, 0] as const),
  ...['\\vspace', '\\index', '\\label', IMPORT_FOLDER].map((name) => [name, 1] as const),
  ['\\setlength', 2],
]);
const BREAK = /^\\(?:par|item|bibitem|\[|\])$|^\\(?:begin|end)\{/;
const ABBREVIATION = /^(?:[a-z]|figs?|eqn?s?|refs?|secs?|sect|tabs?|app|ch|no|cf|vs|al|resp)$/i;
const MAX_CAPTION_LENGTH = 20_000;
/** How many tokens of a sentence are kept on each side of a reference. */
const REACH = 200;
const MAX_SENTENCES = 20;

/** TeX for a reader: references become their numbers, and layout commands go. */
export function readable(tokens: readonly Token[], numbers: Numbers, budget: Budget): string {
  const input = new TokenInput(budget, tokens);
  const text: Token[] = [];
  for (let token; (token = input.next()) !== undefined;) {
    const silentArguments = SILENT.get(token);
    if (silentArguments !== undefined) {
      input.take('*');
      for (let count = 0; count < silentArguments; count++) input.argument();
    } else if (REFERENCE.test(token)) {
      const labels = labelsOf(token, input);
      const known = labels.flatMap((label) => numbers.get(label) ?? []);
      text.push(
        known.length === labels.length ? spelled(token, known) : `${token}{${labels.join()}}`,
      );
    } else text.push(token);
  }
  return textOf(text).slice(0, MAX_CAPTION_LENGTH).normalize('NFC');
}

function spelled(command: Token, targets: readonly Target[]): string {
  const numbers = targets.map(({ number }) => number).join(command.endsWith('range') ? '--' : ', ');
  if (command === '\\eqref') return `(${numbers})`;
  if (/^\\(sub)?ref$/.test(command)) return numbers;
  const [kind, ...others] = new Set(targets.map((target) => target.kind));
  if (targets.length > 1 && others.length === 0)
    return `${kind === 'Appendix' ? 'Appendices' : `${kind}s`}~${numbers}`;
  return targets.map((target) => `${target.kind}~${target.number}`).join(', ');
}

function labelsOf(command: Token, input: TokenInput): string[] {
  input.take('*');
  const first = textOf(input.argument());
  if (command.endsWith('range')) return [first, textOf(input.argument())];
  return /^\\cref/i.test(command) ? first.split(',').map((label) => label.trim()) : [first];
}

/** For each figure's label, the sentences that cite it, by where they start in the text. */
export function citingSentences(
  prose: readonly Token[],
  numbers: Numbers,
  budget: Budget,
): Map<string, Map<number, string>> {
  const cited = new Map<string, Map<number, string>>();
  prose.forEach((token, at) => {
    if (!REFERENCE.test(token)) return;
    const labels = labelsOf(token, new TokenInput(budget, prose.slice(at + 1, at + REACH)));
    for (const label of labels.filter((one) => numbers.get(one)?.kind === 'Figure')) {
      const sentences = cited.get(label) ?? new Map<number, string>();
      if (sentences.size >= MAX_SENTENCES) continue;
      let [start, end] = [at, at];
      while (start > 0 && at - start < REACH && !endsSentence(prose, start - 1)) start--;
      while (end < prose.length && end - at < REACH && !endsSentence(prose, end)) end++;
      const sentence = prose.slice(start, BREAK.test(prose[end] ?? '') ? end : end + 1);
      cited.set(label, sentences.set(start, readable(sentence, numbers, budget)));
    }
  });
  return cited;
}

function endsSentence(prose: readonly Token[], at: number): boolean {
  const [before = '', token = '', after] = [prose[at - 1], prose[at], prose[at + 1]];
  if (BREAK.test(token) || (token === '$' && (before === '$' || after === '$'))) return true;
  if (!/^[.?!]$/.test(token) || (after !== ' ' && after !== PARAGRAPH)) return false;
  // A lone letter is an initial, except where it names a panel: `\ref{mass}b.`
  const isAbbreviated = ABBREVIATION.test(before) && prose[at - 2] !== '}';
  return after === PARAGRAPH || (!isAbbreviated && !/^[a-z]/.test(prose[at + 2] ?? ''));
}
