/** FNV-1a with a last mixing, since the low bits choose a shelf. */
export function hash(text: string, seed = 0x811c9dc5): number {
  let state = seed;
  for (let at = 0; at < text.length; at++)
    state = Math.imul(state ^ text.charCodeAt(at), 0x1000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  return (state ^ (state >>> 13)) >>> 0;
}

const SHELVES = 256;
const CHUNK = 1024;
/** An entry is a hash of 27 bits and a record's place of 26, which a double holds exactly. */
export const PLACES = 2 ** 26;

interface Shelf {
  readonly chunks: Float64Array[];
  size: number;
}

/**
 * Groups records by texts that they have in common, in eight bytes for each text of each record.
 * Only hashes are kept, so now and then a block has a stranger in it.
 */
export class Blocks {
  readonly #shelves = Array.from({ length: SHELVES }, (): Shelf => ({ chunks: [], size: 0 }));

  add(text: string, place: number): void {
    const shelf = this.#shelves[hash(text, 1) % SHELVES] as Shelf;
    if (shelf.size % CHUNK === 0) shelf.chunks.push(new Float64Array(CHUNK));
    const chunk = shelf.chunks.at(-1) as Float64Array;
    chunk[shelf.size++ % CHUNK] = (hash(text) >>> 5) * PLACES + place;
  }

  /** Gives the places in each block of two or more, and lets go of the memory as it does. */
  *drain(): Generator<number[]> {
    for (let shelf; (shelf = this.#shelves.pop());) {
      const entries = new Float64Array(shelf.chunks.length * CHUNK);
      shelf.chunks.forEach((chunk, at) => entries.set(chunk, at * CHUNK));
      let [block, current]: [number[], number] = [[], -1];
      for (const entry of entries.subarray(0, shelf.size).sort()) {
        const name = Math.floor(entry / PLACES);
        if (name !== current) {
          if (block.length > 1) yield block;
          [block, current] = [[], name];
        }
        if (block.at(-1) !== entry - name * PLACES) block.push(entry - name * PLACES);
      }
      if (block.length > 1) yield block;
    }
  }
}
