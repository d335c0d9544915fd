import { spell, type Counters } from './counters.js';
import type { TokenInput } from './token-input.js';
import { textOf, type Token } from './tokens.js';

const ONE_NUMBER = /^(?:equation|multline|dmath)$/;
const NUMBER_EACH_ROW = /^(?:align|alignat|flalign|gather|eqnarray|IEEEeqnarray)$/;

interface Row {
  readonly labels: string[];
  isUnnumbered?: boolean;
  tag?: string;
}

interface Display {
  readonly hasRows: boolean;
  readonly isStarred: boolean;
  /** Of braces and environments, inside which `\\` does not end the row. */
  depth: number;
  row: Row;
}

/** Watches the running text for numbered equations. */
export class Equations {
  /** From a label to its equation's number. */
  readonly numbers = new Map<string, string>();
  private display: Display | undefined;
  private subequations: { readonly number: string; count: number } | undefined;

  constructor(private readonly counters: Counters) {}

  see(token: Token, input: TokenInput): void {
    const { display } = this;
    if (!display) return this.seeInText(token);
    if (token === '{' || token.startsWith('\\begin{')) display.depth++;
    else if (token === '}' || token.startsWith('\\end{')) {
      if (--display.depth >= 0) return;
      this.endRow(display);
      this.display = undefined;
    } else if (token === '\\\\' && display.hasRows && display.depth === 0) this.endRow(display);
    else if (token === '\\nonumber' || token === '\\notag') display.row.isUnnumbered = true;
    else if (token === '\\tag') {
      input.take('*');
      const tag = input.argument();
      display.row.tag = textOf(tag);
      input.push(['{', ...tag, '}']);
    }
  }

  label(label: string): void {
    if (this.display) this.display.row.labels.push(label);
    else if (this.subequations?.count === 0) this.numbers.set(label, this.subequations.number);
  }

  private seeInText(token: Token): void {
    const [, name = '', star] = /^\\begin\{(\w+)(\*?)\}$/.exec(token) ?? [];
    const hasRows = NUMBER_EACH_ROW.test(name);
    if (hasRows || ONE_NUMBER.test(name))
      this.display = { hasRows, isStarred: star === '*', depth: 0, row: { labels: [] } };
    else if (name === 'subequations')
      this.subequations = { number: this.counters.next('equation'), count: 0 };
    else if (token === '\\end{subequations}') this.subequations = undefined;
  }

  private endRow(display: Display): void {
    const { labels, isUnnumbered, tag } = display.row;
    const number = tag ?? (isUnnumbered || display.isStarred ? undefined : this.nextNumber());
    // LaTeX keeps the label of an unnumbered row for the next number.
    display.row = { labels: number === undefined ? labels : [] };
    if (number !== undefined) for (const label of labels) this.numbers.set(label, number);
  }

  private nextNumber(): string {
    const group = this.subequations;
    return group ? group.number + spell(++group.count, 'alph') : this.counters.next('equation');
  }
}
