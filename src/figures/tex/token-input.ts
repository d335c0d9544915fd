import { InputError } from '../../lib/errors.js';
import { PARAGRAPH, type Token } from './tokens.js';

interface OpenFile {
  readonly name: string;
  /** Where its relative names start, which `\import` changes. */
  readonly folder: string;
}

interface Frame {
  readonly tokens: readonly Token[];
  at: number;
  readonly file?: OpenFile;
}

/** Limits the tokens read from one archive, however its macros and files multiply. */
export interface Budget {
  tokens: number;
}

export function newBudget(): Budget {
  return { tokens: 8_000_000 };
}

/** Tokens to read, with more put in front of them as files open and macros expand. */
export class TokenInput {
  private readonly frames: Frame[] = [];
  private readonly files: OpenFile[] = [];

  constructor(
    private readonly budget: Budget,
    tokens: readonly Token[] = [],
  ) {
    this.push(tokens);
  }

  /** The outermost first. */
  get openFiles(): readonly OpenFile[] {
    return this.files;
  }

  /** Whether the last token came straight from a file, and not from a macro. */
  get inFile(): boolean {
    return this.frames.at(-1)?.file !== undefined;
  }

  push(tokens: readonly Token[], file?: OpenFile): void {
    this.spend(tokens.length + 1);
    this.frames.push({ tokens, at: 0, file });
    if (file) this.files.push(file);
  }

  spend(tokens: number): void {
    if ((this.budget.tokens -= tokens) >= 0) return;
    throw new InputError('its TeX is too long to read, with its files and macros expanded');
  }

  peek(): Token | undefined {
    for (let frame; (frame = this.frames.at(-1)); this.pop()) {
      if (frame.at < frame.tokens.length) return frame.tokens[frame.at];
    }
    return undefined;
  }

  next(): Token | undefined {
    const token = this.peek();
    const frame = this.frames.at(-1);
    if (frame) frame.at++;
    return token;
  }

  dropExpansions(): void {
    while (this.frames.length > 0 && !this.inFile) this.pop();
  }

  closeFile(): void {
    this.dropExpansions();
    this.pop();
  }

  skipSpaces(): void {
    while (this.peek() === ' ') this.next();
  }

  /** Takes `token` if it comes next, after any spaces. */
  take(token: Token): boolean {
    const spaced = this.peek() === ' ';
    this.skipSpaces();
    if (this.peek() === token) return Boolean(this.next());
    if (spaced) this.push([' ']);
    return false;
  }

  /** What is between the next braces, or else the next command or character. */
  argument(): Token[] {
    if (this.take('{')) return this.until('}');
    this.skipSpaces();
    const token = this.peek() === '}' ? undefined : this.next();
    if (token === undefined) return [];
    if (!/^\w\w/.test(token)) return [token];
    this.push([token.slice(1)]);
    return [token.charAt(0)];
  }

  optional(): Token[] | undefined {
    return this.take('[') ? this.until(']') : undefined;
  }

  /** Every `[...]` that comes next. */
  optionals(): Token[][] {
    const all = [];
    for (let one; (one = this.optional());) all.push(one);
    return all;
  }

  /** Reads through `end`, outside any braces. Where it never comes, nothing is read. */
  until(end: Token): Token[] {
    const tokens: Token[] = [];
    let depth = 0;
    for (let token; !this.atFileEnd() && (token = this.next()) !== undefined;) {
      if (token === end && depth === 0) return tokens;
      tokens.push(token);
      if (token === '{') depth++;
      if (token === '}' && --depth < 0) break;
      if (token === PARAGRAPH && end === ']' && depth === 0) break;
    }
    this.push(tokens);
    return [];
  }

  /** A file name as plain TeX takes it: in braces, or up to the next space. */
  fileName(): Token[] {
    if (this.take('{')) return this.until('}');
    this.skipSpaces();
    const tokens: Token[] = [];
    while (!this.atFileEnd() && /^[^ \\{}]/.test(this.peek() ?? '')) tokens.push(this.next() ?? '');
    return tokens;
  }

  /**
   * Stops an argument at its file's end. The file stays open, so that circular includes are seen.
   */
  private atFileEnd(): boolean {
    for (let frame; (frame = this.frames.at(-1)) && frame.at >= frame.tokens.length; this.pop()) {
      if (frame.file) return true;
    }
    return false;
  }

  private pop(): void {
    if (this.frames.pop()?.file) this.files.pop();
  }
}
