import type { TokenInput } from './token-input.js';
import { fileNameOf, textOf, type Token } from './tokens.js';

export interface ImageUse {
  /** As the paper spells it. */
  readonly name: string;
  /** The page of a PDF that is shown. */
  readonly page?: number;
  /** Degrees anticlockwise. */
  readonly angle?: number;
  /** AASTeX gives a panel's caption with its file. */
  readonly caption?: readonly Token[];
}

type Reader = (input: TokenInput) => ImageUse[];

const named: Reader = (input) => {
  input.take('*');
  const options = input.optionals().map(textOf).join();
  return [{ name: fileNameOf(input.fileName()), ...viewOf(options) }];
};

const keyed: Reader = (input) => {
  const options = fileNameOf(input.argument());
  return [{ name: optionOf(options, '(?:file|figure)') ?? '', ...viewOf(options) }];
};

const panel: Reader = (input) => {
  const [name] = [fileNameOf(input.argument()), input.argument()];
  return [{ name, caption: input.argument() }];
};

const READERS = new Map<Token, Reader>([
  ['\\includegraphics', named],
  ['\\adjincludegraphics', named],
  ['\\includesvg', named],
  ['\\pgfimage', named],
  ['\\begin{overpic}', named],
  ['\\epsfbox', named],
  ['\\epsffile', named],
  ['\\BoxedEPSF', named],
  ['\\plotone', named],
  ['\\plotfiddle', named],
  ['\\plottwo', (input) => [...named(input), ...named(input)]],
  ['\\epsfig', keyed],
  ['\\psfig', keyed],
  ['\\epsfile', keyed],
]);

export function isImageCommand(token: Token): boolean {
  return READERS.has(token);
}

export function readImages(command: Token, input: TokenInput): ImageUse[] | undefined {
  // AASTeX's `\fig`. A paper's own macro of that name has been expanded before this.
  if (/^\\(left|right|boxed)?fig$/.test(command)) return panel(input);
  if (command === '\\special') {
    const name = /psfile ?= ?(\S+)/i.exec(fileNameOf(input.argument()))?.[1];
    return name ? [{ name }] : [];
  }
  return READERS.get(command)?.(input);
}

function optionOf(options: string, key: string): string | undefined {
  return new RegExp(`(?:^|,) ?${key} ?=([^,]*)`).exec(options)?.[1]?.trim();
}

function viewOf(options: string): Pick<ImageUse, 'page' | 'angle'> {
  const [page = 0, angle = 0] = ['page', 'angle'].map((key) => Number(optionOf(options, key)));
  return {
    ...(Number.isSafeInteger(page) && page > 1 && { page }),
    ...(angle % 90 === 0 && angle % 360 !== 0 && { angle }),
  };
}
