import { readFileSync, statSync } from 'node:fs';
import type { Warn } from '../../lib/errors.js';
import { normalName, type SourceFiles } from '../archive.js';
import { declaredEncoding, decodeLoosely } from './encoding.js';
import type { Budget } from './token-input.js';
import { tokenize, type Token } from './tokens.js';

const MAX_TEX_BYTES = 4 * 2 ** 20;
const TEX_NAME = /\.(?:tex|ltx|latex|txt)$|(?:^|\/)[^./]+$/i;
const DOCUMENT_CLASS = /^[^%\n\r]{0,200}?\\document(?:class|style)\b(.{0,200})/m;

interface Documents {
  /** The files that could be compiled. */
  readonly candidates: readonly string[];
  /** Whether arXiv's `00README` names them, so that all belong to the paper. */
  readonly declared: boolean;
  /** The reader of a document's files, which share its encoding. */
  readonly readerFor: (main: string) => (name: string) => readonly Token[];
}

export function findDocuments(files: SourceFiles, budget: Budget, warn: Warn): Documents {
  const textIn = (name: string, encoding?: string): string => {
    const path = files.get(name);
    if (path === undefined) return '';
    const { size } = statSync(path);
    if (size <= MAX_TEX_BYTES) return decodeLoosely(readFileSync(path), encoding);
    if (name.endsWith('.tex')) warn(`${name} is not read: it is over ${MAX_TEX_BYTES} bytes`);
    return '';
  };
  const readerFor: Documents['readerFor'] = (main) => {
    const read = new Map<string, Token[]>();
    let encoding = declaredEncoding(textIn(main));
    return (name) => {
      if (!read.has(name)) {
        encoding = declaredEncoding(textIn(name)) ?? encoding;
        const text = textIn(name, encoding);
        budget.tokens -= Math.ceil(text.length / 4);
        read.set(name, tokenize(text));
      }
      return read.get(name) ?? [];
    };
  };

  const declared = topLevelFiles(textIn('00README.json'), textIn('00README.XXX')).filter((name) =>
    files.has(name),
  );
  if (declared.length > 0) return { candidates: declared, declared: true, readerFor };

  const texFiles = [...files.keys()].filter((name) => TEX_NAME.test(name)).sort();
  const latex = texFiles.filter((name) => {
    const text = textIn(name);
    const documentClass = DOCUMENT_CLASS.exec(text)?.[1];
    if (documentClass === undefined) return /^[ \t]{0,80}\\begin\{document\}/m.test(text);
    return !/\{(?:standalone|subfiles)\}/.test(documentClass);
  });
  const candidates = latex.length > 0 ? latex : texFiles.filter((name) => /\.tex$/i.test(name));
  return { candidates, declared: false, readerFor };
}

function topLevelFiles(json: string, lines: string): string[] {
  const inJson = [...json.matchAll(/\{[^{}]*\}/g)]
    .filter(([source]) => /"usage"\s*:\s*"toplevel"/.test(source))
    .map(([source]) => /"filename"\s*:\s*"([^"]+)"/.exec(source)?.[1]);
  const inLines = [...lines.matchAll(/^(\S+)[ \t]+toplevelfile/gm)].map(([, name]) => name);
  return [...new Set([...inJson, ...inLines].map((name) => normalName(name ?? '')))];
}
