import { TransportError } from './errors.js';

/** A server that filters after it pages can send long runs of empty pages. */
const MAX_EMPTY_PAGES = 1000;
const MAX_REPEATED_PAGES = 10;
/** 8 MB, of which the system gives only the pages that are touched. */
const SLOTS = 2 ** 21;
/** A longer list is watched in spans of this length. */
const MAX_REMEMBERED = 1_500_000;

/**
 * Returns a function that tells whether a text is seen for the first time. One hash of the text
 * chooses a slot, and another is kept there; it errs about once in a billion. A `Set` of a million
 * texts would take over 100 MB, and keep alive the pages that they were cut from.
 */
export function firstTimeTest(): (text: string) => boolean {
  const table = new Uint32Array(SLOTS);
  let size = 0;
  return (text) => {
    let [low, high] = [0x811c9dc5, 0x9e3779b9];
    for (let at = 0; at < text.length; at++) {
      low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
      high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(at), 0x85ebca6b);
    }
    const kept = low >>> 0 || 1;
    let slot = high >>> 11;
    while (table[slot] !== 0 && table[slot] !== kept) slot = (slot + 1) % SLOTS;
    if (table[slot] === kept) return false;
    if (++size % MAX_REMEMBERED === 0) table.fill(0);
    table[slot] = kept;
    return true;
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
