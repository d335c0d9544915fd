import type { ArxivAuthor } from './authors.js';

const SEPARATOR = /[,;:]|(?:^| )(?:and|&)(?= |$)| (?=(?:for|on behalf of) the )/;
const SUFFIX = /^(?:Jr|Sr|II|III|IV)\.?$/;
const PARTICLE = /^(?:da|das|de|del|della|den|der|di|do|dos|du|el|la|le|ten|ter|van|von|zu)$/i;
const NUMBERS = /^\d+(?:(?:[, &]|and)+\d+)*$/;

interface ParsedName {
  readonly words: string[];
  readonly notes: string[];
}

/** Reads lines such as `A. One (1), B. van Two, Jr. (1 and 2) ((1) CERN, (2) DESY)`. */
export function parseAuthorLine(line: string): ArxivAuthor[] {
  const parsed: ParsedName[] = [];
  const numbered = new Map<string, string>();
  for (const { content, inBrackets } of segments(line.replace(/\s+/g, ' '))) {
    if (!inBrackets) addNames(content, parsed);
    else if (/^\(\d+\)/.test(content)) addNumbered(content, numbered);
    else parsed.at(-1)?.notes.push(content);
  }
  return parsed.map(({ words, notes }) => ({
    ...nameParts(words),
    affiliations: notes.flatMap((note) =>
      NUMBERS.test(note) ? note.split(/\D+/).flatMap((number) => numbered.get(number) ?? []) : note,
    ),
  }));
}

/** The text between and inside the outermost brackets. */
function segments(line: string): { content: string; inBrackets: boolean }[] {
  const found = [];
  let depth = 0;
  let start = 0;
  for (const { 0: bracket, index } of line.matchAll(/[()]/g)) {
    const isEdge = bracket === '(' ? depth++ === 0 : depth > 0 && --depth === 0;
    if (!isEdge) continue;
    found.push({ content: line.slice(start, index).trim(), inBrackets: bracket === ')' });
    start = index + 1;
  }
  return [...found, { content: line.slice(start).trim(), inBrackets: depth > 0 }];
}

function addNames(names: string, parsed: ParsedName[]): void {
  for (const name of names.replace(/\bet\.? al\b\.?/g, '').split(SEPARATOR)) {
    const words = name
      .replace(/\.(?=\p{Lu}\p{Ll})/gu, '. ')
      .split(' ')
      .filter(Boolean);
    if (!/\p{L}/u.test(name)) continue;
    if (SUFFIX.test(words.join(' '))) parsed.at(-1)?.words.push(...words);
    else parsed.push({ words, notes: [] });
  }
}

function addNumbered(list: string, numbered: Map<string, string>): void {
  for (const item of list.split(/(?=\(\d+\))/)) {
    const [, number, name] = /^\((\d+)\) ?(.*?)[,;]?(?: and)?$/.exec(item.trim()) ?? [];
    if (number && name) numbered.set(number, name);
  }
}

function nameParts(all: readonly string[]): Omit<ArxivAuthor, 'affiliations'> {
  const suffix = all.length > 1 && SUFFIX.test(all.at(-1) ?? '') ? all.at(-1) : undefined;
  const words = suffix ? all.slice(0, -1) : all;
  let start = words.length - 1;
  while (start > 1 && PARTICLE.test(words[start - 1] ?? '')) start--;
  return {
    keyname: words.slice(start).join(' '),
    forenames: words.slice(0, start).join(' '),
    suffix,
  };
}
