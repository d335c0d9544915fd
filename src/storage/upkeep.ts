import { isPostgres, type Sql } from './sql.js';

/** Database maintenance, done on another connection so that a later commit need not wait for it. */
export interface Upkeep {
  /** After each commit, with the number of items that it stamped. */
  committed(stamped: number): void;
  /** Before the connections are closed. */
  finish(): Promise<void>;
}

/** A transaction that stamps this many items is likely to be followed by another. */
const BULK_ITEMS = 100;

/** The words of this many items take about 50 MB of the pending list, which every search scans. */
const MERGED_AT_ONCE = 10_000;
const PAUSE_MILLISECONDS = 2000;

/** The writer merges the pending list itself only when `searchMerging` has fallen this far behind. */
export const PENDING_LIST_LIMIT = '128MB';

/** If upkeep fails, some later commit does the work, and reports the fault. */
async function attempt(readers: Sql, statement: string): Promise<void> {
  await readers.raw(statement).catch(() => {});
}

/** Copies SQLite's log into the database file. */
function walCheckpointing(readers: Sql): Upkeep {
  return {
    committed(stamped) {
      if (stamped >= BULK_ITEMS) void attempt(readers, 'pragma wal_checkpoint(passive)');
    },
    finish: () => Promise.resolve(),
  };
}

/**
 * Merges the pending list of PostgreSQL's GIN search index into the index. A merge costs by the
 * number of different words, so a few large merges are far cheaper than many small ones.
 */
function searchMerging(readers: Sql): Upkeep {
  let waitingItems = 0;
  let pause: NodeJS.Timeout | undefined;
  let merging: Promise<void> | undefined;
  const merge = async (): Promise<void> => {
    clearTimeout(pause);
    pause = undefined;
    waitingItems = 0;
    // A running merge continues until the list is empty, so a second is not needed.
    await (merging ??= attempt(readers, "select gin_clean_pending_list('search_by_words')").finally(
      () => (merging = undefined),
    ));
  };
  return {
    // A restore and a reindex write words without stamping, so any commit restarts the timer.
    committed(stamped) {
      if ((waitingItems += stamped) >= MERGED_AT_ONCE) return void merge();
      clearTimeout(pause);
      pause = setTimeout(() => void merge(), PAUSE_MILLISECONDS).unref();
    },
    finish: async () => (pause ? merge() : merging),
  };
}

export function upkeepOn(readers: Sql): Upkeep {
  return isPostgres(readers) ? searchMerging(readers) : walCheckpointing(readers);
}
