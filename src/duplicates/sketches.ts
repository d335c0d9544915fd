import { groupBy } from '../lib/plain-data.js';
import { isLatin } from './authors.js';
import { hash } from './blocks.js';
import type { Description } from './description.js';
import { lengthOf, TELLING_WORDS } from './evidence.js';
import { MOST_YEARS_APART } from './objections.js';
import { rootOf } from './titles.js';

const COLUMNS = {
  idHigh: 0,
  idLow: 1,
  source: 2,
  title: 3,
  /** Each word of the title sets one of 64 bits, and each name one of 32. */
  wordsLow: 4,
  wordsHigh: 5,
  names: 6,
  /** `YYYYMMDD`, with zeros for what is not known. */
  date: 7,
  /** A hash of volume and page. */
  place: 8,
  isShort: 9,
  namesakes: 10,
};
type Column = keyof typeof COLUMNS;

const WIDTH = Object.keys(COLUMNS).length;
const CHUNK = 4096;
const ANY_NAME = 0xffffffff;

function bitCount(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

function nameBits({ authors }: Description): number {
  if (authors.groups.length > 0 || (authors.people.length > 0 && !isLatin(authors)))
    return ANY_NAME;
  let bits = 0;
  for (const { words } of authors.people)
    for (const word of words) if (word.length > 1) bits |= 1 << hash(word.slice(0, 3));
  return bits;
}

/** A few numbers for each record: enough to rule out most pairs without reading the records again. */
export class Sketches {
  readonly #chunks: Uint32Array[] = [];
  #size = 0;

  /** Gives the record's place, by which it is known from then on. */
  add(record: Description): number {
    const place = this.#size++;
    if (place % CHUNK === 0) this.#chunks.push(new Uint32Array(CHUNK * WIDTH));
    const { date = '', volume, page } = record.publication;
    let [low, high] = [0, 0];
    for (const word of record.title.words) {
      const bit = hash(rootOf(word));
      if (bit & 32) high |= 1 << bit;
      else low |= 1 << bit;
    }
    this.#set(place, 'idHigh', record.id / 2 ** 32);
    this.#set(place, 'idLow', record.id);
    this.#set(place, 'source', hash(record.sources[0] ?? ''));
    this.#set(place, 'title', hash(record.title.letters));
    this.#set(place, 'wordsLow', low);
    this.#set(place, 'wordsHigh', high);
    this.#set(place, 'names', nameBits(record));
    this.#set(place, 'date', Number(date.replaceAll('-', '').padEnd(8, '0')));
    this.#set(place, 'place', volume && page ? hash(`${volume} ${page}`) : 0);
    this.#set(place, 'isShort', Number(lengthOf(record.title.words) < TELLING_WORDS));
    this.#set(place, 'namesakes', 1);
    return place;
  }

  id(place: number): number {
    return this.#get(place, 'idHigh') * 2 ** 32 + this.#get(place, 'idLow');
  }

  /** How many records of its source have its title, itself included. */
  namesakes(place: number): number {
    return this.#get(place, 'namesakes');
  }

  countNamesakes(block: readonly number[]): void {
    const name = (place: number): string =>
      `${this.#get(place, 'source')} ${this.#get(place, 'title')}`;
    for (const group of groupBy(block, name).values())
      for (const place of group)
        this.#set(place, 'namesakes', Math.max(group.length, this.namesakes(place)));
  }

  /** Orders a block so that the likeliest pairs are neighbours. */
  sort(block: number[], columns: readonly Column[]): number[] {
    return block.sort((a, b) => {
      for (const column of columns) {
        const difference = this.#get(a, column) - this.#get(b, column);
        if (difference !== 0) return difference;
      }
      return a - b;
    });
  }

  /** False for two "Editorial"s by other people, or of other dates. */
  mayBeOneWork(a: number, b: number): boolean {
    const [mine, theirs] = [this.#get(a, 'names'), this.#get(b, 'names')];
    if (mine && theirs && !(mine & theirs)) return false;
    const isColumn = (place: number): boolean =>
      this.#get(place, 'isShort') === 1 && this.namesakes(place) > 2;
    if (!isColumn(a) && !isColumn(b)) return true;
    if (this.#get(a, 'place') && this.#get(a, 'place') === this.#get(b, 'place')) return true;
    if (!mine || !theirs || this.#get(a, 'source') === this.#get(b, 'source')) return false;
    return this.#year(a) === this.#year(b);
  }

  /** A stricter test, for records that have only an author and a word in common so far. */
  lookAlike(a: number, b: number): boolean {
    const [yearA, yearB] = [this.#year(a), this.#year(b)];
    if (yearA && yearB && Math.abs(yearA - yearB) > MOST_YEARS_APART) return false;
    const [mine, theirs] = [this.#get(a, 'names'), this.#get(b, 'names')];
    if (bitCount(mine & theirs) < 0.5 * Math.min(bitCount(mine), bitCount(theirs))) return false;
    return this.shareWords(a, b) && this.mayBeOneWork(a, b);
  }

  /** Whether most words of the shorter title seem to be in the longer. */
  shareWords(a: number, b: number): boolean {
    const [lowA, highA] = [this.#get(a, 'wordsLow'), this.#get(a, 'wordsHigh')];
    const [lowB, highB] = [this.#get(b, 'wordsLow'), this.#get(b, 'wordsHigh')];
    const fewer = Math.min(bitCount(lowA) + bitCount(highA), bitCount(lowB) + bitCount(highB));
    return bitCount(lowA & lowB) + bitCount(highA & highB) >= 0.7 * fewer;
  }

  #year(place: number): number {
    return Math.floor(this.#get(place, 'date') / 10_000);
  }

  #get(place: number, column: Column): number {
    const chunk = this.#chunks[Math.floor(place / CHUNK)];
    return chunk?.[(place % CHUNK) * WIDTH + COLUMNS[column]] ?? 0;
  }

  #set(place: number, column: Column, value: number): void {
    const chunk = this.#chunks[Math.floor(place / CHUNK)];
    if (chunk) chunk[(place % CHUNK) * WIDTH + COLUMNS[column]] = value;
  }
}
