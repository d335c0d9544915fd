/**
 * A command (`\alpha`, `\%`), a whole `\begin{name}` or `\end{name}`, a parameter (`#1`), a run of
 * letters and digits, one space, a paragraph's end, or one other character.
 */
export type Token = string;

export const PARAGRAPH = '\\par';

const TOKEN =
  /%[^\n]*(?:\n[ \t]*)?|\\(begin|end)\s{0,9}\{([\w*@-]{1,60})\}|\\[a-zA-Z@]+|\\[^]|#[1-9#]|[a-zA-Z0-9]{1,200}|\s+|[^]/uy;
const VERBATIM = /^(?:[BL]?verbatim|lstlisting|minted|alltt|comment|filecontents)\*?$/i;
const INLINE_VERBATIM = /\*?(?:\{([^}\n]{0,500})\}|([^a-zA-Z\s[])(.{0,500}?)\2)/y;
const ADDRESS = /\{([^{}\s]{0,2000})\}/y;

/** Leaves out comments and verbatim environments. */
export function tokenize(tex: string): Token[] {
  const text = tex.replace(/\r\n?/g, '\n').replace(/[\0-\x08\x0e-\x1f\ufeff]/g, '');
  const tokens: Token[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  for (let match; (match = take(TOKEN));) {
    const [token, edge, environment = ''] = match;
    if (token.startsWith('%')) {
      if (text[at] === '\n') tokens.push(PARAGRAPH);
    } else if (edge === 'begin' && VERBATIM.test(environment)) {
      const end = text.indexOf(`\\end{${environment}}`, at);
      at = end < 0 ? text.length : end + `\\end{${environment}}`.length;
    } else if (edge) tokens.push(`\\${edge}{${environment}}`);
    else if (token === '\\verb' || token === '\\lstinline') {
      const [, braced, , delimited] = take(INLINE_VERBATIM) ?? [];
      tokens.push('\\texttt', '{', ...[...(braced ?? delimited ?? '')].map(literal), '}');
    } else if (token === '\\url' || token === '\\href') {
      // A percent sign in an address starts no comment.
      const address = take(ADDRESS)?.[1];
      tokens.push(token, ...(address ? ['{', ...address.split(/(#[1-9])/), '}'] : []));
    } else if (/^\s/.test(token)) tokens.push(/\n.*\n/.test(token) ? PARAGRAPH : ' ');
    else tokens.push(token === '\\\n' ? '\\ ' : token);
  }
  return tokens.filter(Boolean);
}

function literal(character: string): Token {
  if (character === '\\') return '\\textbackslash';
  return '{}$%&#_'.includes(character) ? `\\${character}` : character;
}

export function isCommandWord(token: Token | undefined): boolean {
  return token !== undefined && /^\\[a-zA-Z@]+$/.test(token);
}

/** TeX on one line. */
export function textOf(tokens: readonly Token[] = []): string {
  const pieces = tokens.map((token, at) => {
    if (token === PARAGRAPH) return ' ';
    return /^[a-zA-Z]/.test(token) && isCommandWord(tokens[at - 1]) ? ` ${token}` : token;
  });
  return pieces.join('').replace(/ {2,}/g, ' ').trim();
}

/** A file's name, without the braces and quotes that shield its dots and spaces. */
export function fileNameOf(tokens: readonly Token[] = []): string {
  return textOf(tokens)
    .replace(/\\(?:string|detokenize|relax)\b ?|\\(?=_)|[{}"]/g, '')
    .trim();
}
