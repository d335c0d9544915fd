import { TransportError } from './errors.js';

/** A server that filters after it pages can send long runs of empty pages. */
const MOST_EMPTY_PAGES = 1000;
const MOST_REPEATED_PAGES = 10;
const MOST_REMEMBERED = 2_000_000;

/** 53 bits of a text. Keeping the text itself would keep the whole page that it was cut from. */
function fingerprint(text: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(at), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Gives a function that tells whether a text comes for the first time. */
export function firstSightings(): (text: string) => boolean {
  const seen = new Set<number>();
  return (text) => {
    if (seen.size >= MOST_REMEMBERED) seen.clear();
    return seen.size < seen.add(fingerprint(text)).size;
  };
}

export interface ListWatch {
  /** False for an item that the list has given before. */
  isNew(key: string): boolean;
  /** Throws when following this token would go round in circles. */
  follow(token: string): void;
}

/** A repeated token alone is no fault: some servers keep the place themselves, under one token. */
export function watchList(): ListWatch {
  const [isNewItem, isNewToken] = [firstSightings(), firstSightings()];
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
      if (!loops && empty < MOST_EMPTY_PAGES && repeated < MOST_REPEATED_PAGES) return;
      const how = loops
        ? 'its resumption token loops'
        : `${empty + repeated} pages in a row brought nothing new`;
      throw new TransportError(`the list does not advance: ${how}`, { isTransient: false });
    },
  };
}
