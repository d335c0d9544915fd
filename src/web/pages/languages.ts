import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packagePath } from '../../config/package.js';

/** Fills the `{name}` places of a string. `count` also chooses its plural form. */
type Values = Readonly<Record<string, string | number | undefined>>;

export interface Language {
  readonly code: string;
  /** The string of a key such as `search.title`; the English one where this language has none. */
  say(key: string, values?: Values): string;
  /** Translates a word from the data, such as a relation's type, or else returns it as it is. */
  term(group: string, word: string, fallback?: string): string;
  /** The name of a language that is given as a code, such as `gre`. */
  languageName(code: string): string;
  number(value: number): string;
  size(bytes: number): string;
  /** An ISO time, or milliseconds since the epoch, shown in UTC. */
  time(time: string | number): string;
}

const DEFAULT_LANGUAGE = 'en';

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

function flatten(tree: unknown, path: string): [string, string][] {
  if (typeof tree !== 'object' || tree === null) return [[path, String(tree)]];
  return Object.entries(tree).flatMap(([key, inner]) =>
    flatten(inner, path ? `${path}.${key}` : key),
  );
}

export function readStrings(code: string): Map<string, string> {
  const text = readFileSync(packagePath('assets', 'strings', `${code}.yaml`), 'utf8');
  return new Map(flatten(parse(text), ''));
}

type Strings = ReadonlyMap<string, string>;

/** Tries all of a string's forms in one language before English, since plural forms differ. */
function language(code: string, own: Strings, defaults: Strings): Language {
  const plurals = new Intl.PluralRules(code);
  const numbers = new Intl.NumberFormat(code, { maximumFractionDigits: 1 });
  const names = new Intl.DisplayNames(code, { type: 'language' });
  return {
    code,
    say(key, values = {}) {
      const { count } = values;
      const form = typeof count === 'number' ? plurals.select(count) : 'other';
      const find = (strings: Strings): string | undefined =>
        strings.get(key) ?? strings.get(`${key}.${form}`) ?? strings.get(`${key}.other`);
      const text = find(own) ?? find(defaults);
      if (text === undefined) throw new Error(`no language has the string ${key}`);
      return text.replace(/\{(\w+)\}/g, (_, name: string) =>
        name === 'count' ? numbers.format(Number(count)) : String(values[name] ?? ''),
      );
    },
    term: (group, word, fallback = word.replaceAll('_', ' ')) =>
      own.get(`${group}.${word}`) ?? defaults.get(`${group}.${word}`) ?? fallback,
    languageName: (other) => (/^[a-z]{2,3}$/.test(other) && names.of(other)) || other,
    number: (value) => numbers.format(value),
    size(bytes) {
      const step = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), SIZE_UNITS.length - 1);
      return `${numbers.format(bytes / 1000 ** step)}\u00a0${SIZE_UNITS[step]}`;
    },
    time: (time) => `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')}\u00a0UTC`,
  };
}

/** Every file in assets/strings, the default language first. */
export function loadLanguages(): [Language, ...Language[]] {
  const defaults = readStrings(DEFAULT_LANGUAGE);
  const others = readdirSync(packagePath('assets', 'strings'))
    .flatMap((name) => /^(.+)\.yaml$/.exec(name)?.[1] ?? [])
    .filter((code) => code !== DEFAULT_LANGUAGE);
  return [
    language(DEFAULT_LANGUAGE, defaults, defaults),
    ...others.map((code) => language(code, readStrings(code), defaults)),
  ];
}
