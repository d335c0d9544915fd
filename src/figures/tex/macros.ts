import { isImageCommand } from './image-commands.js';
import type { TokenInput } from './token-input.js';
import { isCommandWord, textOf, type Token } from './tokens.js';

export interface Macro {
  /** For each parameter, its default if it is optional. */
  readonly parameters: readonly (readonly Token[] | undefined)[];
  readonly body: readonly Token[];
  /** Text that must follow the name. It lets `\def\d2x` pass for a name with a digit. */
  readonly suffix?: readonly Token[];
}

/** The macro is `undefined` when the definition is too complex to expand. */
type Definition = readonly [name: Token, macro: Macro | undefined];

/** Commands that keep their standard meaning, even if a paper or its style file redefines them. */
const STRUCTURAL =
  /^\\(?:(?:begin|end)(?:\{(?:document|(?:sub|wrap|sideways)?figure\*?|table\*?|minipage|abstract|thebibliography)\})?|(?:fig|sub)?caption(?:of)?|subfigure|subfloat|label|(?:auto|eq|[cC])?ref|cite[pt]?|chapter|(?:sub)*section|appendix|input|include|par|item|xspace|ensuremath|else|fi|csname|expandafter|def|relax)$/;
const PROGRAMMING =
  /^\\(?:\w*@|expandafter$|csname$|futurelet$|catcode$|IfBoolean|IfNoValue|IfValue)/;

/** Reads the definition that `command` starts, if it starts one. */
export function readDefinitions(command: Token, input: TokenInput): Definition[] | undefined {
  return definitionsOf(command, input)
    ?.filter(([name]) => isDefinable(name))
    .map(([name, macro]) => [name, macro && isSimple(name, macro) ? macro : undefined]);
}

export function isDefinable(name: Token): boolean {
  return name.startsWith('\\') && !STRUCTURAL.test(name) && !isImageCommand(name);
}

function isSimple(name: Token, { body }: Macro): boolean {
  return !body.some((token) => token === name || (token !== '\\@' && PROGRAMMING.test(token)));
}

function definitionsOf(command: Token, input: TokenInput): Definition[] | undefined {
  if (/^\\[gex]?def$/.test(command)) return [plainDefinition(input)];
  if (/^\\((re)?newcommand|providecommand|DeclareRobustCommand)$/.test(command)) {
    const name = definedName(input);
    return [[name, { parameters: latexParameters(input), body: input.argument() }]];
  }
  if (/^\\(re)?newenvironment$/.test(command)) {
    const name = definedName(input);
    return [
      [`\\begin{${name}}`, { parameters: latexParameters(input), body: input.argument() }],
      [`\\end{${name}}`, { parameters: [], body: input.argument() }],
    ];
  }
  if (/^\\(New|Renew|Provide|Declare)DocumentCommand$/.test(command)) {
    const [name, signature, body] = [definedName(input), input.argument(), input.argument()];
    const letters = textOf(signature).replaceAll(' ', '');
    const parameters = [...letters].map(() => undefined);
    return [[name, /^m{0,9}$/.test(letters) ? { parameters, body } : undefined]];
  }
  if (command === '\\DeclareMathOperator') {
    const name = definedName(input);
    return [[name, { parameters: [], body: ['\\operatorname', '{', ...input.argument(), '}'] }]];
  }
  return undefined;
}

function definedName(input: TokenInput): Token {
  input.take('*');
  return textOf(input.argument());
}

function latexParameters(input: TokenInput): Macro['parameters'] {
  const length = Number(/^\d$/.exec(textOf(input.optional()))?.[0] ?? 0);
  const fallback = input.optional();
  return Array.from({ length }, (_, at) => (at === 0 ? fallback : undefined));
}

function plainDefinition(input: TokenInput): Definition {
  const name = textOf(input.argument());
  const pattern = input.until('{').filter((token) => token !== ' ');
  const body = input.until('}');
  const parameters = pattern.filter((token) => /^#\d$/.test(token)).map(() => undefined);
  const suffix = pattern.slice(0, pattern.length - parameters.length);
  const isDelimited = parameters.length > 9 || suffix.some((token) => token.startsWith('#'));
  return [name, isDelimited ? undefined : { parameters, body, suffix }];
}

/** Reads the macro's arguments, and returns its body with them filled in. */
export function substitute(name: Token, macro: Macro, input: TokenInput): Token[] {
  const { parameters, body, suffix = [] } = macro;
  if (isCommandWord(name)) input.skipSpaces();
  suffix.every((token) => input.take(token));
  input.spend(body.length);
  const values = parameters.map((fallback) =>
    fallback ? (input.optional() ?? fallback) : input.argument(),
  );
  return body.flatMap((token) => {
    if (token === '##') return '#';
    const value = /^#\d$/.test(token) ? (values[Number(token[1]) - 1] ?? []) : [token];
    input.spend(value.length);
    return value;
  });
}
