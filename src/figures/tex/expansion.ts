import { posix } from 'node:path';
import type { Warn } from '../../lib/errors.js';
import type { FindFile } from '../file-search.js';
import { Conditionals } from './conditionals.js';
import { isImageCommand } from './image-commands.js';
import { isDefinable, readDefinitions, substitute, type Macro } from './macros.js';
import { TokenInput, type Budget } from './token-input.js';
import { fileNameOf, PARAGRAPH, textOf, type Token } from './tokens.js';

// Markers left in the expanded text before their arguments. The space keeps them from being TeX.
export const IMPORT_FOLDER = '\\import folder';
export const NUMBER_STYLE = '\\number style';
export const PACKAGE = '\\package name';

export interface TexFiles {
  readonly find: FindFile;
  readonly tokensOf: (name: string) => readonly Token[];
  readonly budget: Budget;
  readonly warn: Warn;
}

const COUNTER_STYLE = /^\\the(figure|table|equation|chapter|(?:sub){0,2}section)$/;
const MAX_OPEN_FILES = 32;
const MAX_EXPANSIONS_IN_A_ROW = 10_000;

/** The document as one run of tokens: files read in, macros expanded, false branches left out. */
export function expandDocument(main: string, files: TexFiles): Token[] {
  return new Expansion(files, posix.dirname(main), new Map()).run(main);
}

class Expansion {
  private readonly input: TokenInput;
  private readonly conditionals: Conditionals;
  private readonly output: Token[] = [];
  private readonly excluded = new Set<Token>();
  private inMath = false;
  /** What has happened since the last token that came straight from a file. */
  private streak = { expansions: 0, outputLength: 0 };

  constructor(
    private readonly files: TexFiles,
    private readonly root: string,
    private readonly macros: Map<Token, Macro | undefined>,
    private readonly isPackage = false,
  ) {
    this.input = new TokenInput(files.budget);
    this.conditionals = new Conditionals(this.input);
  }

  run(name: string): Token[] {
    const { input } = this;
    input.push(this.files.tokensOf(name), { name, folder: this.root });
    for (let token; (token = input.next()) !== undefined && token !== '\\end{document}';) {
      if (input.inFile) this.streak = { expansions: 0, outputLength: this.output.length };
      const handled =
        token.startsWith('\\') &&
        (this.expand(token) ||
          this.define(token) ||
          this.include(token) ||
          this.conditionals.handle(token, this.inMath));
      if (!handled) this.emit(token);
    }
    return this.output;
  }

  private get folder(): string {
    return this.input.openFiles.at(-1)?.folder ?? this.root;
  }

  private emit(token: Token): void {
    if (token === '$') this.inMath = !this.inMath;
    else if (token === '\\(') this.inMath = true;
    else if (token === '\\)' || token === PARAGRAPH || token === '\\caption') this.inMath = false;
    else if (isImageCommand(token)) this.output.push(IMPORT_FOLDER, '{', `${this.folder}/`, '}');
    this.output.push(token);
  }

  private expand(token: Token): boolean {
    const { input } = this;
    const macro = this.macros.get(token);
    if (macro && ++this.streak.expansions > MAX_EXPANSIONS_IN_A_ROW) {
      this.files.warn(`${token} expands without end, so it is left as it is`);
      this.macros.delete(token);
      this.output.length = this.streak.outputLength;
      input.dropExpansions();
      this.emit(token);
    } else if (macro) input.push(substitute(token, macro, input));
    else if (token === '\\ensuremath') {
      const [open, close] = this.inMath ? ['{', '}'] : ['$', '$'];
      input.push([open, ...input.argument(), close]);
    } else if (token === '\\xspace') {
      if (!/^(?:[ .,;:!?'/){}~-]|\\[ /]|$)/.test(input.peek() ?? '') && !this.inMath)
        this.emit(' ');
    } else if (this.excluded.has(token)) input.until(token.replace('begin', 'end'));
    else return false;
    return true;
  }

  private define(token: Token): boolean {
    const { input, macros } = this;
    if (token === '\\excludecomment') {
      this.excluded.add(`\\begin{${textOf(input.argument())}}`);
      return true;
    }
    if (token === '\\let') {
      const [name, , other] = [textOf(input.argument()), input.take('='), input.argument()];
      const macro = macros.get(textOf(other));
      if (this.conditionals.copy(name, textOf(other))) return true;
      // `other` is not one of the paper's macros, so treat this as `\def\name{\other}`.
      if (macro && isDefinable(name)) macros.set(name, macro);
      else input.push(['\\def', name, '{', ...other, '}']);
      return true;
    }
    const definitions = readDefinitions(token, input);
    for (const [name, macro] of definitions ?? []) {
      const counter = COUNTER_STYLE.exec(name)?.[1];
      if (counter) {
        const style = macro ? [NUMBER_STYLE, '{', counter, '}', '{', ...macro.body, '}'] : [];
        for (const part of style) this.output.push(part);
      } else if (token !== '\\providecommand' || !macros.has(name)) macros.set(name, macro);
      // After `\let\old\foo`, a `\foo` defined in terms of `\old` would expand for ever.
      const isWrapper = macro?.body.some((part) => macros.get(part)?.body[0] === name);
      if (isWrapper) macros.delete(name);
    }
    return definitions !== undefined;
  }

  private include(token: Token): boolean {
    const { input } = this;
    if (token === '\\endinput') input.closeFile();
    else if (/^\\(input|include|subfile|InputIfFileExists)$/.test(token)) {
      this.open(this.nameOf(input.fileName()), this.folder);
    } else if (/^\\(sub)?(import|inputfrom|includefrom)$/.test(token)) {
      input.take('*');
      const base = token.startsWith('\\sub') ? this.folder : this.root;
      const folder = posix.join(base, this.nameOf(input.argument()));
      this.open(this.nameOf(input.argument()), folder);
    } else if (token === '\\usepackage' && !this.isPackage) {
      input.optional();
      for (const name of fileNameOf(input.argument()).split(',')) this.loadPackage(name.trim());
    } else return false;
    return true;
  }

  /** Macros in a file's name stand for plain text, such as a folder. */
  private nameOf(tokens: readonly Token[]): string {
    let name = tokens;
    for (let round = 0; round < 4 && name.length < 200; round++) {
      name = name.flatMap((token) => this.macros.get(token)?.body.slice(0, 200) ?? token);
    }
    this.input.spend(name.length);
    return fileNameOf(name);
  }

  private open(spelling: string, folder: string): void {
    const { find, tokensOf, warn } = this.files;
    const { openFiles } = this.input;
    const from = openFiles.at(-1)?.name ?? '';
    const name = find(spelling, [folder, this.root, posix.dirname(from)], ['.tex', '']);
    // A file that is not in the archive is part of TeX's installation, like `epsf`.
    if (name === undefined) return;
    if (openFiles.some((file) => file.name === name)) return warn(`${name} includes itself`);
    if (openFiles.length >= MAX_OPEN_FILES) return warn(`${name} is included too deeply`);
    const tokens = tokensOf(name);
    // A subfile that also compiles alone has an `\end{document}` that must not end the paper.
    const isWhole = tokens.includes('\\documentclass') && tokens.includes('\\end{document}');
    const isPart = isWhole && this.output.includes('\\begin{document}');
    if (isWhole) this.input.spend(this.output.length + tokens.length);
    const start = tokens.indexOf('\\begin{document}') + 1;
    const body = isPart ? tokens.slice(start, tokens.indexOf('\\end{document}')) : tokens;
    this.input.push(body, { name, folder: isPart ? posix.dirname(name) : folder });
  }

  /** Of a package that comes with the paper, only the definitions are kept. */
  private loadPackage(spelling: string): void {
    this.output.push(PACKAGE, '{', spelling, '}');
    const name = this.files.find(spelling, [this.root], ['.sty']);
    if (name) new Expansion(this.files, this.root, this.macros, true).run(name);
  }
}
