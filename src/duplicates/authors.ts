import { isDataField, subfield, type MarcRecord } from '../model/marc.js';
import { isOneSlipApart, plainText, wordsOf } from './plain-text.js';

export interface Person {
  /** The last word of the family name. */
  readonly family: string;
  /** Every word of the name, initials too. */
  readonly words: readonly string[];
}

export interface Authors {
  readonly people: readonly Person[];
  /** Collaborations, by their bare names. */
  readonly groups: readonly string[];
}

export interface AuthorLikeness {
  /** The share of the shorter list that is in the longer: a source may give only the first names. */
  readonly ofFewer: number;
  readonly ofMore: number;
  readonly count: number;
}

/** A collaboration's thousands say no more than its first names do. */
export const MOST_PEOPLE = 60;

const NO_NAME = /^(?:jr|sr|ii|iii|et|al|others|anon|anonymous|unknown|dr|prof)$/;
const GROUP = /\b(?:collaborations?|consortium)\b/i;
const GROUP_WORD = /^(?:the|for|on|behalf|of|collaborations?|consortium)$/;

/** Müller is also written Mueller. */
const nameWords = (text: string): string[] =>
  wordsOf(text)
    .filter((word) => !NO_NAME.test(word) && !/^\d/.test(word))
    .map((word) => word.replace(/(?<=[aou])e/g, ''));

/** Reads `Marlow, Ida`, `Ida Marlow` and `Marlow IJ`. */
function readPerson(name: string): Person[] {
  const [, surname, initials] = /^(.*[a-z].*?),? ([A-Z]{1,3})$/.exec(name.trim()) ?? [];
  const inverted = surname && initials ? `${surname}, ${[...initials].join(' ')}` : name;
  const words = nameWords(inverted);
  const surnames = nameWords(inverted.split(',')[0] ?? '');
  const family = surnames.findLast((word) => word.length > 1) ?? surnames[0];
  return family ? [{ family, words }] : [];
}

/** Some sources put all authors in one field. */
function namesIn(text: string): string[] {
  return text.split(/;| and /).flatMap((part) => {
    const pieces = part.split(',').filter((piece) => /\p{L}/u.test(piece));
    const fullNames = pieces.filter((piece) => /\S\s+\S*[\p{L}]{2}/u.test(piece));
    return fullNames.length >= 2 ? pieces : [part];
  });
}

export function readAuthors(marc: MarcRecord): Authors {
  const people: Person[] = [];
  const groups: string[] = [];
  const addGroup = (name: string): void => {
    const bare = wordsOf(plainText(name)).filter((word) => !GROUP_WORD.test(word));
    if (bare.length > 0) groups.push(bare.join(' '));
  };
  for (const field of marc.fields) {
    if (!/^[17][01]0$/.test(field.tag) || !isDataField(field)) continue;
    const name = subfield(field, 'a') ?? '';
    if (field.tag === '710' && !name) addGroup(subfield(field, 'g') ?? '');
    else if (GROUP.test(name)) addGroup(name);
    else if (field.tag !== '710' && people.length < MOST_PEOPLE)
      people.push(...namesIn(plainText(name.slice(0, 2000))).flatMap(readPerson));
  }
  return { people, groups };
}

const isSameName = (a: string, b: string): boolean =>
  a === b || (Math.min(a.length, b.length) >= 5 && isOneSlipApart(a, b));

/** An initial fits a name, and Tim fits Timothy, but Jane does not fit John. */
const fits = (a: string, b: string): boolean =>
  a.startsWith(b) || b.startsWith(a) || (a.length > 2 && a.slice(0, 3) === b.slice(0, 3));

/** 1 if the family name of `a` is in `b` and the other names fit; less if only the family name is. */
function likenessOf(a: Person, b: Person): number {
  const place = b.words.findIndex((word) => isSameName(word, a.family));
  if (place < 0) return 0;
  const mine = a.words.filter((word) => word !== a.family);
  const theirs = b.words.filter((_, at) => at !== place);
  const isFamily = isSameName(a.family, b.family);
  if (mine.length === 0 || theirs.length === 0) return Number(isFamily);
  // Two Chinese names that share one character of the given name are two people.
  const agree = (word: string): boolean => theirs.some((other) => fits(word, other));
  if (a.family.length === 1 ? mine.every(agree) : mine.some(agree)) return 1;
  // Bill may be William, which counts only beside other authors who agree.
  return isFamily ? 0.4 : 0;
}

export const isLatin = ({ people }: Authors): boolean => /^[a-z]/.test(people[0]?.family ?? '');

/** `undefined` when there is nothing to compare, or the names are in different scripts. */
export function compareAuthors(a: Authors, b: Authors): AuthorLikeness | undefined {
  if (a.groups.length > 0 && b.groups.length > 0) {
    const within = (one: string, other: string): boolean => ` ${other} `.includes(` ${one} `);
    const share = Number(a.groups.some((x) => b.groups.some((y) => within(x, y) || within(y, x))));
    return { ofFewer: share, ofMore: share, count: share };
  }
  const [fewer, more] = a.people.length <= b.people.length ? [a, b] : [b, a];
  if (fewer.people.length === 0 || isLatin(a) !== isLatin(b)) return undefined;
  const unmatched = [...more.people];
  let shared = 0;
  for (const person of fewer.people) {
    let [best, place] = [0, -1];
    for (const [at, other] of unmatched.entries()) {
      const likeness = Math.max(likenessOf(person, other), likenessOf(other, person));
      if (likeness > best) [best, place] = [likeness, at];
      if (best === 1) break;
    }
    if (best === 1) unmatched.splice(place, 1);
    shared += best;
  }
  const count = more.people.length - unmatched.length;
  return { ofFewer: shared / fewer.people.length, ofMore: shared / more.people.length, count };
}
