import { TransportError } from './errors.js';

/** A server that filters after it pages can send long runs of empty pages. */
const MAX_EMPTY_PAGES = 1000;
const MAX_REPEATED_PAGES = 10;
/** With these, the table stops growing at 16 MB. A longer list is watched in spans of this length. */
const MAX_REMEMBERED = 1_500_000;
const MAX_LOAD = 0.75;
/** Odd, so that every bit of a fingerprint affects its slot. */
const FIRST_SLOTS = 1023;

/** A 53-bit hash. Keeping the text itself would keep the whole page it was cut from in memory. */
function fingerprint(text: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(at), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Adds a positive number to a hash table that has room. False when it was already there. */
function add(table: Float64Array, number: number): boolean {
  let slot = number % table.length;
  while (table[slot] !== 0 && table[slot] !== number) slot = (slot + 1) % table.length;
  const isNew = table[slot] === 0;
  table[slot] = number;
  return isNew;
}

/**
 * Returns a function that tells whether a text is seen for the first time. A `Set` of a million
 * numbers would make the heap grow by over 100 MB.
 */
export function firstTimeTest(): (text: string) => boolean {
  let [table, size] = [new Float64Array(FIRST_SLOTS), 0];
  return (text) => {
    if (size >= MAX_REMEMBERED) [table, size] = [table.fill(0), 0];
    if (size >= table.length * MAX_LOAD) {
      const larger = new Float64Array(table.length * 2 + 1);
      for (const number of table) if (number !== 0) add(larger, number);
      table = larger;
    }
    const isNew = add(table, fingerprint(text) + 1);
    if (isNew) size++;
    return isNew;
  };
}

interface ListWatch {
  /** False for an item that the list has given before. */
  isNew(key: string): boolean;
  /** Throws when following this token would go round in circles. */
  follow(token: string): void;
}

/**
 * Detects a list that does not advance. A repeated token is a loop only if its page had no new
 * item, since some servers keep a cursor and send the same token on every page.
 */
export function watchList(): ListWatch {
  const [isNewItem, isNewToken] = [firstTimeTest(), firstTimeTest()];
  let [items, fresh, empty, repeated] = [0, 0, 0, 0];
  return {
    isNew(key) {
      const isNew = isNewItem(key);
      items++;
      if (isNew) fresh++;
      return isNew;
    },
    follow(token) {
      if (fresh > 0) empty = repeated = 0;
      else if (items > 0) repeated++;
      else empty++;
      const loops = !isNewToken(token) && fresh === 0;
      items = fresh = 0;
      if (!loops && empty < MAX_EMPTY_PAGES && repeated < MAX_REPEATED_PAGES) return;
      const how = loops
        ? 'its resumption token loops'
        : `${empty + repeated} pages in a row brought nothing new`;
      throw new TransportError(`the list does not advance: ${how}`, { isTransient: false });
    },
  };
}
