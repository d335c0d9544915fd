import { DAY_SECONDS, parseUtc, utcDay, utcSeconds } from '../../src/lib/time.js';
import { isSetSpec } from '../protocol.js';
import { reportAbsent } from './absence.js';
import { reportUnlisted, type Audit } from './audit.js';
import { isMember, type Item } from './items.js';
import { Ledger } from './ledger.js';
import type { Subject } from './offer.js';
import { outcome, type Answer } from './probe.js';
import { walk, windowOf, type ListQuery } from './walk.js';

/** Enough to see whether a token forgets the query. */
const PAGES = 3;
const SETS = 3;
const UNKNOWN_SET = 'sheaf-check-no-such-set';

export const boundOf = ({ identity }: Subject, stamp: number): string =>
  identity.step === 1 ? utcSeconds(stamp) : utcDay(stamp);

/** Asks for dates at and around those of known records. */
export async function checkWindows(subject: Subject, audit: Audit): Promise<void> {
  const { step = DAY_SECONDS, earliestDatestamp } = subject.identity;
  const at = (stamp: number): string => boundOf(subject, stamp);
  const stamps = audit.samples.map(({ stamp }) => stamp).filter(Number.isFinite);
  const [first] = stamps;
  const earliest = parseUtc(earliestDatestamp) ?? NaN;
  const windows: Partial<ListQuery>[] = [];
  if (first !== undefined) {
    windows.push({ verb: 'ListRecords', from: at(first), until: at(first) });
    if (step === 1) windows.push({ from: utcDay(first), until: utcDay(first) });
    windows.push({ from: at(Math.min(...stamps) + step) });
    windows.push({ until: at(Math.max(...stamps) - step) });
  }
  // A window that ends just after the first page exposes a token that forgets `until`.
  if (audit.secondPageStamp) windows.push({ until: at(audit.secondPageStamp) });
  // If the server cut the list short, asking from its last datestamp finds the lost records.
  if (audit.summary.complete && Number.isFinite(audit.latest))
    windows.push({ from: at(audit.latest) });
  if (!Number.isNaN(earliest))
    windows.push({ verb: 'ListRecords', until: at(earliest - 366 * DAY_SECONDS) });

  for (const window of windows) {
    // Next to year 1 or 9999 there are no legal dates.
    if ([window.from, window.until].some((date) => date && parseUtc(date) === undefined)) continue;
    const [from, until] = windowOf(window);
    const expected = audit.samples.filter(({ stamp }) => stamp >= from && stamp <= until);
    await checkSelection(subject, audit, window, expected, 'window-misses');
  }
}

/** Asks for a few sets, and gives a live member of each for GetRecord to confirm. */
export async function checkSetFilters(subject: Subject, audit: Audit): Promise<Item[]> {
  const { probe, sets } = subject;
  const named = audit.samples.flatMap((item) => (item.deleted ? [] : item.sets));
  const parents = named.map((spec) => spec.split(':')[0] ?? spec);
  const chosen = new Set(
    [named[0], parents[0], ...sets.specs].filter((spec) => spec !== undefined),
  );
  const members: Item[] = [];
  for (const set of audit.list.set ? [] : [...chosen].filter(isSetSpec).slice(0, SETS)) {
    if (sets.complete && !sets.specs.has(set)) continue;
    const expected = audit.samples.filter((item) => !item.deleted && isMember(item, set));
    const member = await checkSelection(subject, audit, { set }, expected, 'set-misses');
    if (member) members.push(member);
  }

  const answer = await probe.ask({ verb: 'ListIdentifiers', ...audit.list, set: UNKNOWN_SET });
  const usual = ['noRecordsMatch', ...(sets.specs.size === 0 ? ['noSetHierarchy'] : [])];
  if (answer?.items.length)
    probe.add('outside-set', answer.request, 'a set that does not exist has records');
  else if (answer && !answer.errors.some((code) => usual.includes(code)))
    probe.add('unknown-set', answer.request, `got ${outcome(answer)}`);
  return members;
}

/** Compares a selective list with the audited one, both ways. Returns its first live item. */
async function checkSelection(
  subject: Subject,
  audit: Audit,
  selection: Partial<ListQuery>,
  expected: Item[],
  finding: 'window-misses' | 'set-misses',
): Promise<Item | undefined> {
  const query: ListQuery = { verb: 'ListIdentifiers', ...audit.list, ...selection };
  const absent = new Map(expected.map((item) => [item.identifier, item]));
  const extra = new Ledger();
  let firstLive: Item | undefined;
  const onPage = ({ items }: Answer): void => {
    firstLive ??= items.find(({ deleted }) => !deleted);
    for (const item of items) {
      absent.delete(item.identifier);
      if (!item.deleted && !audit.ledger.has(item.identifier)) extra.put(item);
    }
  };
  const { summary, request } = await walk(subject, query, { pages: PAGES, onPage });
  await reportUnlisted(subject, audit, extra, 'a selective list has it');
  if (summary.complete && request) {
    for (const item of absent.values()) {
      const because = selection.set ? `it is in ${item.sets.join(', ')}` : `at ${item.datestamp}`;
      await reportAbsent(subject, [item], { finding, query, request, because });
    }
  }
  return firstLive;
}
