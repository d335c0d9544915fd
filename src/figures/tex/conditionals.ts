import type { TokenInput } from './token-input.js';
import { textOf, type Token } from './tokens.js';

/** Follows the branch that TeX would when the condition is known, and otherwise both. */
export class Conditionals {
  private readonly flags = new Map([
    ['\\iftrue', true],
    ['\\iffalse', false],
  ]);
  /** For each open conditional, whether its `\else` branch is left out. */
  private readonly open: boolean[] = [];

  constructor(private readonly input: TokenInput) {}

  /** Makes `name` a conditional like `other`, if that is one. */
  copy(name: Token, other: Token): boolean {
    const value = this.flags.get(other);
    if (value !== undefined) this.flags.set(name, value);
    return value !== undefined;
  }

  /** Acts on `token` if it belongs to a conditional, and says whether it did. */
  handle(token: Token, inMath: boolean): boolean {
    const [, flag, value] = /^\\(\w+)(true|false)$/.exec(token) ?? [];
    if (flag && this.flags.has(`\\if${flag}`)) this.flags.set(`\\if${flag}`, value === 'true');
    else if (token === '\\newif') this.flags.set(textOf(this.input.argument()), false);
    else if (token === '\\fi') this.open.pop();
    else if (token === '\\else') {
      if (this.open.at(-1)) this.skipBranch();
    } else if (this.opens(token)) {
      const isTrue = token === '\\ifmmode' ? inMath : this.evaluate(token);
      this.open.push(isTrue === true);
      if (isTrue === false) this.skipBranch();
    } else return false;
    if (token !== '\\fi') this.input.skipSpaces();
    return true;
  }

  private evaluate(token: Token): boolean | undefined {
    // `\if0` is a common way to comment a passage out.
    return token === '\\if' && this.input.take('0') ? false : this.flags.get(token);
  }

  /** `\iff` is an arrow, and tests such as `\ifthenelse{...}` end in no `\fi`. */
  private opens(token: Token): boolean {
    if (this.flags.has(token) || token === '\\ifmmode') return true;
    return token.startsWith('\\if') && token !== '\\iff' && this.input.peek() !== '{';
  }

  private skipBranch(): void {
    let depth = 0;
    for (let token; (token = this.input.next()) !== undefined;) {
      if (token === '\\newif') this.input.argument();
      else if (this.opens(token)) depth++;
      else if (token === '\\else' && depth === 0) return;
      else if (token === '\\fi' && depth-- === 0) break;
    }
    this.open.pop();
  }
}
