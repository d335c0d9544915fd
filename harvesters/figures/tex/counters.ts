import { NUMBER_STYLE } from './expansion.js';
import type { TokenInput } from './token-input.js';
import { textOf, type Token } from './tokens.js';

const ROMAN_UNITS = ['', 'i', 'ii', 'iii', 'iv', 'v', 'vi', 'vii', 'viii', 'ix'];

/** Numbers figures as LaTeX's standard classes do. */
export class Counters {
  private readonly values = new Map<string, number>();
  /** The counter that restarts the figures. */
  private within: string | undefined;
  /** What `\thefigure` was defined as. */
  private style: string | undefined;
  /** The counter that `\appendix` turned to letters. */
  private lettered: string | undefined;

  /** Acts on `token` if it changes a counter, and says whether it did. */
  handle(token: Token, input: TokenInput): boolean {
    const argument = (): string => textOf(input.argument());
    if (token === '\\setcounter' || token === '\\addtocounter') {
      const [name, amount] = [argument(), Number(argument())];
      const base = token === '\\setcounter' ? 0 : this.value(name);
      if (Number.isSafeInteger(amount)) this.values.set(name, base + amount);
    } else if (token === '\\stepcounter' || token === '\\refstepcounter') this.step(argument());
    else if (token === '\\ContinuedFloat') this.values.set('figure', this.value('figure') - 1);
    else if (/^\\(numberwithin|counterwithin|counterwithout)$/.test(token)) {
      const [keepsStyle, name, parent] = [input.take('*'), argument(), argument()];
      if (name !== 'figure') return true;
      this.within = token === '\\counterwithout' ? '' : parent;
      if (!keepsStyle) this.style = `${this.within && `\\the${parent}.`}\\arabic{figure}`;
    } else if (token === NUMBER_STYLE) this.style = argument().slice(0, 200);
    else if (token === '\\appendix' || token === '\\begin{appendices}') {
      this.lettered = this.values.has('chapter') ? 'chapter' : 'section';
      this.values.set(this.lettered, 0);
    } else return false;
    return true;
  }

  step(name: string): void {
    this.values.set(name, this.value(name) + 1);
    if (name === 'chapter') this.values.set('section', 0);
    if (name === (this.within ?? 'chapter')) this.values.set('figure', 0);
  }

  nextFigure(): string {
    this.step('figure');
    const chapter = this.value('chapter') > 0 ? '\\thechapter.' : '';
    return (this.style ?? `${chapter}\\arabic{figure}`)
      .replaceAll('\\thesection', `${chapter}\\thesection`)
      .replace(/\\the(chapter|section) ?/g, (_, name: string) =>
        spell(this.value(name), name === this.lettered ? 'Alph' : 'arabic'),
      )
      .replace(/\\(arabic|[aA]lph|[rR]oman) ?\{(\w+)\}/g, (_, style: string, name: string) =>
        spell(this.value(name), style),
      )
      .replace(/\\[a-zA-Z]+ ?|[{}]/g, '');
  }

  private value(name: string): number {
    return this.values.get(name) ?? 0;
  }
}

export function spell(value: number, style: string): string {
  let text = String(value);
  if (/alph/i.test(style) && value >= 1 && value <= 26) text = String.fromCharCode(96 + value);
  if (/roman/i.test(style) && value >= 1 && value < 40) {
    text = 'x'.repeat(value / 10) + ROMAN_UNITS[value % 10];
  }
  return /^[A-Z]/.test(style) ? text.toUpperCase() : text;
}
