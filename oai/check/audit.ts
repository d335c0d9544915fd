import { counted, figure } from '../../src/lib/counts.js';
import { utcSeconds } from '../../src/lib/time.js';
import { reportAbsent } from './absence.js';
import type { Item } from './items.js';
import { Ledger, type Entry } from './ledger.js';
import type { Subject } from './offer.js';
import type { Answer } from './probe.js';
import { medianTime, type ListSummary } from './report.js';
import { walk, type ListQuery, type Walk } from './walk.js';

export type AuditedList = Pick<ListQuery, 'metadataPrefix' | 'set'>;

/** What the audit of ListRecords leaves for the checks after it. */
export interface Audit extends Walk {
  list: AuditedList;
  ledger: Ledger;
  /** A few records from several depths, live ones first. */
  samples: Item[];
  /** The latest datestamp from before the check. */
  latest: number;
  /** The datestamp with which the second page starts. */
  secondPageStamp: number | undefined;
}

/** Reading stops when a list's identifiers fill this much memory, since it may never end. */
const LEDGER_BYTES = 2 * 2 ** 30;
const DELETED_SAMPLES = 2;
const SLOWER = { pages: 6, factor: 3, milliseconds: 500 };

export async function auditRecords(
  subject: Subject,
  list: AuditedList,
  pages: number,
): Promise<Audit> {
  const { probe, identity } = subject;
  const ledger = new Ledger();
  const live = new Map<string, Item>();
  const deleted: Item[] = [];
  let latest = -Infinity;
  let secondPageStamp: number | undefined;
  let number = 0;
  const onPage = (page: Answer): boolean => {
    for (const item of page.items) {
      const earlier = ledger.put(item);
      if (earlier && !changedSince(subject, earlier, item))
        probe.suspect('duplicate', page.request, `${item.identifier}: stamped ${item.datestamp}`);
      if (item.stamp < identity.began) latest = Math.max(latest, item.stamp);
      if (item.deleted && deleted.length < DELETED_SAMPLES) deleted.push(item);
    }
    number += 1;
    if (number === 2) secondPageStamp = page.items[0]?.stamp;
    // Three from the first page, then one each from pages 2, 4, 8 and so on.
    if (live.size === 0 || Number.isInteger(Math.log2(number))) {
      const alive = page.items.filter((item) => !item.deleted && !item.structureFault);
      for (const item of alive.slice(0, live.size === 0 ? 3 : 1)) live.set(item.identifier, item);
    }
    if (ledger.bytes < LEDGER_BYTES) return false;
    probe.add('unfinished', page.request, `left after ${counted(ledger.size, 'identifier')}`);
    return true;
  };
  const query: ListQuery = { verb: 'ListRecords', ...list };
  const { summary, request } = await walk(subject, query, { pages, inspect: true, onPage });
  if (request) {
    const { complete, items, completeListSize = 0 } = summary;
    if (complete && live.size === 0 && items === summary.deleted)
      probe.add('empty-list', request, `it holds ${counted(items, 'deleted record')} and no other`);
    if (complete && items < completeListSize)
      probe.suspect('shortfall', request, `it ends at ${items} of ${completeListSize}`);
    const slowdown = slowdownOf(summary);
    if (slowdown) probe.add('slow-depth', request, slowdown);
  }
  const samples = [...live.values(), ...deleted];
  return { summary, request, list, ledger, samples, latest, secondPageStamp };
}

/** Reads as much of ListIdentifiers as was read of ListRecords, and compares the two. */
export async function auditIdentifiers(subject: Subject, audit: Audit): Promise<ListSummary> {
  const { probe } = subject;
  const { ledger, summary: records } = audit;
  const query: ListQuery = { verb: 'ListIdentifiers', ...audit.list };
  const extra = new Ledger();
  let read = 0;
  const onPage = (page: Answer): boolean => {
    for (const item of page.items) {
      const listed = ledger.tick(item.identifier);
      if (!listed) extra.put(item);
      if (!listed || changedSince(subject, listed, item)) continue;
      const { identifier, datestamp } = item;
      if (listed.again) probe.suspect('duplicate', page.request, `${identifier}: at ${datestamp}`);
      const difference = headerDifference(listed, item);
      if (difference) probe.add('lists-differ', page.request, `${identifier}: ${difference}`);
    }
    read += page.items.length;
    return records.complete ? extra.bytes > LEDGER_BYTES : read >= records.items;
  };
  const { summary, request } = await walk(subject, query, { pages: Infinity, onPage });
  await reportUnlisted(subject, audit, extra, 'ListIdentifiers has it');
  if (summary.complete && request) {
    const because = 'only ListRecords has it';
    const absence = { finding: 'lists-differ', query, request, because } as const;
    await reportAbsent(subject, ledger.unticked(), absence);
  }
  return summary;
}

/** Reports the items that only another list had, provided that the audited one was read whole. */
export async function reportUnlisted(
  subject: Subject,
  { summary, request, list }: Audit,
  extra: Ledger,
  because: string,
): Promise<void> {
  if (!summary.complete || !request) return;
  const query: ListQuery = { verb: 'ListRecords', ...list };
  const absence = { finding: 'missing-record', query, request, because, seenLater: true } as const;
  await reportAbsent(subject, extra.unticked(), absence);
}

/** Whether the item changed during the check, which would explain seeing it twice. */
export const changedSince = ({ identity }: Subject, earlier: Entry, later: Entry): boolean =>
  later.stamp >= identity.began && later.stamp >= earlier.stamp;

export function headerDifference(listed: Entry, other: Entry): string | undefined {
  const status = ({ deleted }: Entry): string => (deleted ? 'deleted' : 'live');
  if (listed.deleted !== other.deleted)
    return `${status(other)} here, ${status(listed)} in ListRecords`;
  if (!(Math.abs(listed.stamp - other.stamp) > 0)) return undefined;
  return `stamped ${utcSeconds(other.stamp)} here, ${utcSeconds(listed.stamp)} in ListRecords`;
}

function slowdownOf({ pages }: ListSummary): string | undefined {
  if (pages.length < SLOWER.pages) return undefined;
  const third = Math.floor(pages.length / 3);
  const [early, late] = [pages.slice(0, third), pages.slice(-third)];
  const [before, after] = [medianTime(early), medianTime(late)];
  const bytes = (part: typeof pages): number => part.reduce((sum, page) => sum + page.bytes, 0);
  // Larger pages may take longer.
  const expected = before * Math.max(1, bytes(late) / bytes(early));
  if (after < expected * SLOWER.factor || after < expected + SLOWER.milliseconds) return undefined;
  return `a page takes ${figure(before)} ms in the first third, ${figure(after)} ms in the last`;
}
