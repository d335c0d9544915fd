import type { Library } from '../core/library.js';
import { itemOfNumber } from '../model/graph.js';
import { searchWords } from '../model/search-words.js';
import type { ItemView } from '../model/views.js';
import { findMatches, type Match, type Term } from '../storage/search-index.js';
import { setWord, titleWord } from './search-text.js';
import { look } from './viewer.js';

export interface SearchQuery {
  /** Any text. An item must have all its words. Blank: every item. */
  readonly query?: string;
  /** `record`, or the name of an object type. */
  readonly type?: string;
  /** The spec of a collection, or of any other set. */
  readonly collection?: string;
  readonly offset?: number;
  /** Default: 20. With 0 the items are only counted. */
  readonly limit?: number;
}

interface SearchResult {
  readonly total: number;
  /** False when counting stopped at `total`, and there are more. */
  readonly isTotalExact: boolean;
  /** Public views: matches in the title first, then records before objects, then the newest. */
  readonly items: readonly ItemView[];
}

const COUNT_LIMIT = 10_000;
const MAX_WORDS = 32;

/** Words searched as prefixes, in place of stemming: `decay` finds `decays`. Numbers are not. */
const STEM = /^\p{L}{4,}$/u;

/** One index query for each rank, best first. No item matches two of them. */
function ranks({ query = '', type, collection, limit }: SearchQuery): Match[] {
  const kinds = type ? [type === 'record' ? 'records' : `objects:${type}`] : ['records', 'objects'];
  const filters = kinds.map((kind) =>
    [kind, ...(collection ? [collection] : [])].map((spec): Term => ({ word: setWord(spec) })),
  );
  if (!query.trim()) return filters.map((all) => ({ all }));
  const words = [...new Set(searchWords(query).split(' '))].filter(Boolean).slice(0, MAX_WORDS);
  if (words.length === 0) return [];
  const terms = words.map((word) => ({ word, isPrefix: STEM.test(word) }));
  if (limit === 0) return filters.map((filter) => ({ all: [...terms, ...filter] }));
  const inTitle = terms.map((term) => ({ ...term, word: titleWord(term.word) }));
  return [
    ...filters.map((filter) => ({ all: [...inTitle, ...filter] })),
    ...filters.map((filter) => ({ all: [...terms, ...filter], except: inTitle })),
  ];
}

/** Searches what the public may see, ignoring case and accents. */
export function searchItems(library: Library, search: SearchQuery): Promise<SearchResult> {
  const { offset = 0, limit = 20 } = search;
  const counted = Math.max(COUNT_LIMIT, offset + limit);
  return look(library, 'public', async (viewer) => {
    const numbers: number[] = [];
    let total = 0;
    for (const match of ranks(search)) {
      if (total > counted) break;
      const { count, items } = await findMatches(viewer.graph.sql, match, {
        offset: Math.max(offset - total, 0),
        limit: limit - numbers.length,
        countUpTo: counted + 1 - total,
      });
      numbers.push(...items);
      total += count;
    }
    const found = numbers.map(itemOfNumber);
    await viewer.prepare(found);
    const items: ItemView[] = [];
    for (const item of found) {
      const view = await viewer.item(item);
      if (view) items.push(view);
    }
    return { total: Math.min(total, counted), isTotalExact: total <= counted, items };
  });
}
