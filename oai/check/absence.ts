import type { FindingId, SentRequest } from './findings.js';
import { isMember } from './items.js';
import type { Entry } from './ledger.js';
import type { Subject } from './offer.js';
import type { ListQuery } from './walk.js';

/** How many absent items of one list are looked up, for politeness. */
const LOOK_UPS = 10;

interface Absence {
  finding: FindingId;
  /** The list that lacks the items. */
  query: ListQuery;
  request: SentRequest;
  /** Why the items belong in that list. */
  because: string;
  /** The items were seen after that list was read, so they cannot have left it in between. */
  seenLater?: boolean;
}

/**
 * Reports the items that a list should have had. GetRecord is used to rule out those that changed
 * or were deleted while the check ran.
 */
export async function reportAbsent(
  subject: Subject,
  entries: Iterable<Entry>,
  absence: Absence,
): Promise<void> {
  const { probe, identity } = subject;
  let lookUps = 0;
  let confirmed = 0;
  for (const entry of entries) {
    if (!(entry.stamp < identity.began)) continue;
    let state: ItemState = 'unchanged';
    if (!absence.seenLater && lookUps < LOOK_UPS) {
      lookUps += 1;
      state = await stateOf(subject, entry, absence.query);
      if (state === 'unchanged') confirmed += 1;
    } else if (confirmed < lookUps) return;
    // This includes items that paging by offset skipped because others changed: they are lost too.
    if (state === 'unchanged')
      probe.add(absence.finding, absence.request, `${entry.identifier}: ${absence.because}`);
  }
}

type ItemState = 'unchanged' | 'changed' | 'unknown';

async function stateOf(subject: Subject, entry: Entry, query: ListQuery): Promise<ItemState> {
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
