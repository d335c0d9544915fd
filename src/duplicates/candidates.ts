import { Blocks, hash } from './blocks.js';
import type { Description } from './description.js';
import { schemeOf } from './identifiers.js';
import { PairSet } from './pair-set.js';
import { Sketches } from './sketches.js';
import { rootOf } from './titles.js';

// Comparing every record with every other would take for ever. Two records are compared only if
// they are in one block: they share a key, or a title, or an author and a word of the title.

/** In a larger block a record meets only its neighbours, so that the work stays linear. */
const SMALL_BLOCK = 32;
const NEIGHBOURS = 6;
const MOST_KEYS = 20;

/** The same few of any list, whatever its order. */
function sample(texts: readonly string[], count: number): string[] {
  const distinct = [...new Set(texts)];
  if (distinct.length <= count) return distinct;
  return distinct
    .map((text) => ({ text, rank: hash(text) }))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map(({ text }) => text);
}

function authorsWithWords({ title, authors }: Description): string[] {
  const roots = title.words.map(rootOf);
  // The first word outlasts a dropped subtitle, and the others a changed beginning.
  const words = new Set([...roots.slice(0, 1), ...sample(roots.slice(1), 2)]);
  const families = authors.people.map(({ family }) => family);
  const names = [...authors.groups.slice(0, 1), ...sample(families, 3)];
  return names.flatMap((name) => [...words].map((word) => `${name} ${word}`));
}

function titlesOf({ title, otherTitles }: Description): string[] {
  const main = title.segments[0] ?? [];
  const titles = [title, ...otherTitles].map(({ letters }) => letters);
  return [...new Set([...titles, main.length > 1 ? main.join('') : ''])].filter(Boolean);
}

/** Takes each record once, and then names the pairs that are worth comparing. */
export class Candidates {
  readonly sketches = new Sketches();
  /** The places of the records with a DOI that more than two have. `pairs` fills it. */
  readonly crowded = new Set<number>();
  readonly #byDoi = new Blocks();
  readonly #byOtherKey = new Blocks();
  readonly #byTitle = new Blocks();
  readonly #byAuthor = new Blocks();
  readonly #pairs = new PairSet();

  add(record: Description): void {
    const place = this.sketches.add(record);
    for (const key of record.keys.slice(0, MOST_KEYS))
      (schemeOf(key) === 'doi' ? this.#byDoi : this.#byOtherKey).add(key, place);
    for (const title of titlesOf(record)) this.#byTitle.add(title, place);
    for (const text of authorsWithWords(record)) this.#byAuthor.add(text, place);
  }

  /** Call it after the last `add`. */
  pairs(): PairSet {
    const { sketches } = this;
    const pairByKey = (block: number[]): void =>
      this.#pairUp(block, (a, b) => block.length <= SMALL_BLOCK || sketches.shareWords(a, b));
    for (const block of this.#byDoi.drain()) {
      if (block.length > 2) for (const place of block) this.crowded.add(place);
      pairByKey(block);
    }
    for (const block of this.#byOtherKey.drain()) pairByKey(block);
    for (const block of this.#byTitle.drain()) {
      sketches.countNamesakes(block);
      this.#pairUp(block, (a, b) => sketches.mayBeOneWork(a, b));
    }
    for (const block of this.#byAuthor.drain())
      this.#pairUp(block, (a, b) => sketches.lookAlike(a, b));
    return this.#pairs;
  }

  #pairUp(block: number[], fits: (a: number, b: number) => boolean): void {
    const within = (places: number[], reach: number): void =>
      places.forEach((a, at) => {
        for (const b of places.slice(at + 1, at + 1 + reach)) if (fits(a, b)) this.#pairs.add(a, b);
      });
    if (block.length <= SMALL_BLOCK) return within(block, SMALL_BLOCK);
    within(this.sketches.sort(block, ['title', 'names', 'date', 'place']), NEIGHBOURS);
    within(this.sketches.sort(block, ['date', 'place', 'title']), NEIGHBOURS);
  }
}
