import { PLACES } from './blocks.js';

/** Pairs of records' places, in eight bytes each. */
export class PairSet {
  #pairs = new Float64Array(1024);
  #size = 0;

  add(a: number, b: number): void {
    if (this.#size === this.#pairs.length) this.#makeRoom();
    this.#pairs[this.#size++] = Math.min(a, b) * PLACES + Math.max(a, b);
  }

  count(): number {
    this.#dropRepeats();
    return this.#size;
  }

  /** In order, so that the pairs of one record come together. */
  *batches(size: number): Generator<[number, number][]> {
    const pairs = this.#pairs.subarray(0, this.count());
    for (let at = 0; at < pairs.length; at += size)
      yield Array.from(pairs.subarray(at, at + size), (pair) => [
        Math.floor(pair / PLACES),
        pair % PLACES,
      ]);
  }

  #dropRepeats(): void {
    let kept = 0;
    for (const pair of this.#pairs.subarray(0, this.#size).sort())
      if (kept === 0 || pair !== this.#pairs[kept - 1]) this.#pairs[kept++] = pair;
    this.#size = kept;
  }

  #makeRoom(): void {
    if (this.count() < this.#pairs.length / 2) return;
    const larger = new Float64Array(this.#pairs.length * 2);
    larger.set(this.#pairs);
    this.#pairs = larger;
  }
}
