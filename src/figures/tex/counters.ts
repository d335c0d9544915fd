import { NUMBER_STYLE, PACKAGE } from './expansion.js';
import type { TokenInput } from './token-input.js';
import { textOf, type Token } from './tokens.js';

const ROMAN_UNITS = ['', 'i', 'ii', 'iii', 'iv', 'v', 'vi', 'vii', 'viii', 'ix'];
/** From a counter to the one that restarts it. */
const PARENTS = {
  section: 'chapter',
  subsection: 'section',
  subsubsection: 'subsection',
  figure: 'chapter',
  table: 'chapter',
  equation: 'chapter',
};
const MAX_STYLE_LENGTH = 200;
/** A style may name other counters, or, in a faulty paper, its own. This ends the recursion. */
const MAX_COUNTERS_IN_STYLE = 6;
/** From a chapter down to a subsubsection's equations. */
const LEVELS = 4;

/** The classes and packages of journals that number in their own way. */
const REVTEX = /^revtex/;
const EQUATIONS_BY_SECTION = /^(?:jheppub|jcappub|jinstpub|JHEP3?)$/;

/** Numbers figures, tables, equations and sections as LaTeX's standard classes do. */
export class Counters {
  private readonly values = new Map<string, number>();
  private readonly parents = new Map(Object.entries(PARENTS));
  /** What `\thefigure` and its kin were defined as. */
  private readonly styles = new Map<string, string>();
  private isRevtex = false;
  /** The counter that `\appendix` turned to letters. */
  lettered: string | undefined;

  /** Acts on `token` if it changes a counter, and says whether it did. */
  handle(token: Token, input: TokenInput): boolean {
    const argument = (): string => textOf(input.argument());
    if (token === '\\setcounter' || token === '\\addtocounter') {
      const [name, amount] = [argument(), Number(argument())];
      const base = token === '\\setcounter' ? 0 : this.value(name);
      if (Number.isSafeInteger(amount)) this.values.set(name, base + amount);
    } else if (token === '\\stepcounter' || token === '\\refstepcounter') this.step(argument());
    else if (token === '\\ContinuedFloat') this.values.set('figure', this.value('figure') - 1);
    else if (/^\\(numberwithin|counterwithin|counterwithout|@addtoreset)$/.test(token)) {
      const keepsStyle = input.take('*') || token === '\\@addtoreset';
      const [name, parent] = [argument(), argument()];
      this.numberWithin(name, token === '\\counterwithout' ? '' : parent, keepsStyle);
    } else if (token === NUMBER_STYLE) {
      this.styles.set(argument(), argument().slice(0, MAX_STYLE_LENGTH));
    } else if (token === PACKAGE || token === '\\documentclass') {
      input.optional();
      this.adopt(argument());
    } else if (token === '\\appendix' || token === '\\begin{appendices}') this.startAppendix();
    else return false;
    return true;
  }

  /** Steps a counter, and gives its number as printed. */
  next(name: string): string {
    this.step(name);
    return this.printed(name).replace(/\\[a-zA-Z]+ ?|[{}]/g, '');
  }

  private step(name: string): void {
    this.values.set(name, this.value(name) + 1);
    let restarted = [name];
    for (let level = 0; level < LEVELS; level++) {
      const above = restarted;
      restarted = [...this.parents].flatMap(([one, parent]) => (above.includes(parent) ? one : []));
      for (const one of restarted) this.values.set(one, 0);
    }
  }

  private numberWithin(name: string, parent: string, keepsStyle = false): void {
    if (!Object.hasOwn(PARENTS, name) || name === parent) return;
    this.parents.set(name, parent);
    if (!keepsStyle) this.styles.set(name, `${parent && `\\the${parent}.`}\\arabic{${name}}`);
  }

  private adopt(classOrPackage: string): void {
    if (EQUATIONS_BY_SECTION.test(classOrPackage)) this.numberWithin('equation', 'section');
    if (!REVTEX.test(classOrPackage)) return;
    this.isRevtex = true;
    this.styles.set('table', '\\Roman{table}');
    this.styles.set('section', '\\Roman{section}');
    this.styles.set('subsection', '\\thesection~\\Alph{subsection}');
    this.styles.set('subsubsection', '\\thesubsection~\\arabic{subsubsection}');
  }

  private startAppendix(): void {
    this.lettered = this.values.has('chapter') ? 'chapter' : 'section';
    this.values.set(this.lettered, 0);
    this.styles.set(this.lettered, `\\Alph{${this.lettered}}`);
    if (!this.isRevtex) return;
    this.parents.set('equation', 'section');
    this.styles.set('equation', '\\thesection\\arabic{equation}');
    this.styles.set('subsection', '\\thesection~\\arabic{subsection}');
  }

  private printed(name: string, allowed = { counters: MAX_COUNTERS_IN_STYLE }): string {
    return (this.styles.get(name) ?? this.standardStyle(name))
      .replace(/\\the(chapter|(?:sub){0,2}section) ?/g, (_, other: string) =>
        allowed.counters-- > 0 ? this.printed(other, allowed) : '',
      )
      .replace(/\\(arabic|[aA]lph|[rR]oman) ?\{(\w+)\}/g, (_, style: string, counter: string) =>
        spell(this.value(counter), style),
      );
  }

  private standardStyle(name: string): string {
    const parent = name.startsWith('sub') ? name.slice('sub'.length) : 'chapter';
    const isNested = parent !== 'chapter' || (name !== 'chapter' && this.value('chapter') > 0);
    return `${isNested ? `\\the${parent}.` : ''}\\arabic{${name}}`;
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
