import type { FindingId, SentRequest } from './findings.js';
import { isMember } from './items.js';
import type { Entry } from './ledger.js';
import type { Subject } from './offer.js';
import type { ListQuery } from './walk.js';

/** How many absent items of one list are looked up, for politeness. */
const LOOK_UPS = 10;

interface Absence {
  finding: FindingId;
  /** The list that lacks them. */
  query: ListQuery;
  request: SentRequest;
  /** How it is known that they belong there. */
  because: string;
  /** They were seen after that list was read, so they cannot have left it in between. */
  seenLater?: boolean;
}

/**
 * Reports the items that a list should have had, but for those that changed or went away while the
 * check ran. GetRecord tells which is which.
 */
export async function reportAbsent(
  subject: Subject,
  entries: Iterable<Entry>,
  absence: Absence,
): Promise<void> {
  const { probe, identity } = subject;
  let looked = 0;
  let confirmed = 0;
  for (const entry of entries) {
    if (!(entry.stamp < identity.began)) continue;
    let fate: Fate = 'unchanged';
    if (!absence.seenLater && looked < LOOK_UPS) {
      looked += 1;
      fate = await fateOf(subject, entry, absence.query);
      if (fate === 'unchanged') confirmed += 1;
    } else if (confirmed < looked) return;
    // Paging by offset skips unchanged items when others change, and that is a loss all the same.
    if (fate === 'unchanged')
      probe.add(absence.finding, absence.request, `${entry.identifier}: ${absence.because}`);
  }
}

type Fate = 'unchanged' | 'changed' | 'unknown';

async function fateOf(subject: Subject, entry: Entry, query: ListQuery): Promise<Fate> {
  const { probe, identity } = subject;
  const { identifier } = entry;
  const { metadataPrefix, set } = query;
  const answer = await probe.ask({ verb: 'GetRecord', identifier, metadataPrefix });
  const [item] = answer?.items ?? [];
  if (answer?.errors.includes('idDoesNotExist') && identity.deletedRecord === 'persistent') {
    const detail = `${identifier}: it was listed, and is now gone without a deleted header`;
    probe.add('deletion-policy', answer.request, detail);
  }
  if (!item) return 'unknown';
  const left = set !== undefined && !item.deleted && !isMember(item, set);
  return item.stamp >= identity.began || left ? 'changed' : 'unchanged';
}
