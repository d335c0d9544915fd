import { countItems, readPage, type Selection, type StoredPage } from '../storage/lists.js';
import type { Sql } from '../storage/sql.js';

/** Together they bound the memory that waits for harvesters who may never come back. */
const MAX_PAGES = 8;
const LARGEST_PAGE_BYTES = 4 * 2 ** 20;

type PageRequest = [selection: Selection, after: number, limit: number];

function isWorthKeeping(page: StoredPage | undefined): page is StoredPage {
  return page !== undefined && page.isFull && page.xml.length <= LARGEST_PAGE_BYTES;
}

/** Gives what `readPage` would, but reads a list's next page while the last one is on the wire. */
export function readingPagesAhead(
  sql: Sql,
): (...request: PageRequest) => Promise<StoredPage | undefined> {
  const ahead = new Map<string, Promise<StoredPage | undefined>>();

  function start(...request: PageRequest): void {
    const reading = readPage(sql, ...request).then(
      (page) => (isWorthKeeping(page) ? page : undefined),
      // It is read again when it is asked for, and fails there.
      () => undefined,
    );
    ahead.set(JSON.stringify(request), reading);
    for (const key of ahead.keys()) if (ahead.size > MAX_PAGES) ahead.delete(key);
  }

  return async (...request) => {
    const [selection, after, limit] = request;
    const key = JSON.stringify(request);
    const reading = ahead.get(key);
    ahead.delete(key);
    const early = await reading;
    const page = early ?? (await readPage(sql, ...request));
    if (isWorthKeeping(page)) start(selection, page.last, limit);
    // A change moves an item to the end, so a span that has lost no item has not changed.
    const isStale = early && (await countItems(sql, selection, after, early.last)) < early.count;
    return isStale ? readPage(sql, ...request) : page;
  };
}
