import { child, text } from '../../src/lib/xml/tree.js';
import { changedSince, headerDifference, type AuditedList } from './audit.js';
import { isMember, type Item } from './items.js';
import type { Subject } from './offer.js';
import { outcome, succeeded, type Answer } from './probe.js';

/** How many of the repository's other formats one item is asked for. */
const FORMATS = 8;

/** Compares GetRecord's answer with what a list said of the same item. */
export async function checkGetRecord(
  subject: Subject,
  list: AuditedList,
  listed: Item,
): Promise<void> {
  const { probe, identity } = subject;
  const { identifier } = listed;
  const { metadataPrefix } = list;
  const answer = await probe.ask({ verb: 'GetRecord', identifier, metadataPrefix });
  if (!answer) return;
  const { request } = answer;
  const [item] = answer.items;
  if (!item) {
    const detail = `${identifier}: it is listed, but GetRecord gave ${outcome(answer)}`;
    const gone = answer.errors.includes('idDoesNotExist');
    // A live item may have gone since, and a deleted one has no formats.
    if (!listed.deleted) probe.suspect('get-record', request, detail);
    else if (gone && identity.deletedRecord === 'persistent')
      probe.add('deletion-policy', request, detail);
    return;
  }
  if (item.identifier !== identifier)
    return probe.add('get-record', request, `${identifier}: the answer is ${item.identifier}`);
  // An item that left a set is deleted in that set's list, and live everywhere else.
  if (changedSince(subject, listed, item) || (listed.deleted && list.set)) return;
  const lost = listed.sets.find((set) => !item.deleted && !isMember(item, set));
  const empty = !item.deleted && !item.payloads?.length && listed.payloads?.length;
  const difference =
    headerDifference(listed, item) ??
    (lost && `its header lacks the set ${lost}`) ??
    (empty ? 'it has no metadata here' : undefined);
  const [before, after] = [listed, item].map(({ payloads }) => payloads?.[0]?.digest);
  if (difference) probe.add('get-record', request, `${identifier}: ${difference}`);
  else if (before && after && before !== after)
    probe.add('silent-change', request, `${identifier}: its metadata is not that of ListRecords`);
}

/** Checks POST, and that a live item has just the formats that are listed for it. */
export async function checkItemFormats(
  subject: Subject,
  list: AuditedList,
  item: Item,
): Promise<void> {
  const { probe, formats } = subject;
  const { identifier } = item;
  const query = { verb: 'GetRecord', identifier, metadataPrefix: list.metadataPrefix };
  // If GetRecord fails, that is already reported, and the checks below would only repeat it.
  const got = await probe.ask(query);
  if (!got || !isLive(got)) return;
  const posted = await probe.ask(query, { method: 'POST', failAs: 'post-fails' });
  if (posted && posted.items[0]?.identifier !== got.items[0]?.identifier)
    probe.add('post-fails', posted.request, `not the record that GET gives: ${outcome(posted)}`);

  const answer = await probe.ask({ verb: 'ListMetadataFormats', identifier });
  if (!succeeded(probe, answer) || !formats) return;
  const own = answer.parts.map((part) => text(child(part, 'metadataPrefix')));
  if (formats.byPrefix.has('oai_dc') && !own.includes('oai_dc'))
    return probe.suspect('no-oai-dc', answer.request, `${identifier}: it has ${own.join(', ')}`);
  for (const metadataPrefix of [...formats.byPrefix.keys()].slice(0, FORMATS)) {
    const other = await probe.ask({ ...query, metadataPrefix });
    if (!other || other.items[0]?.deleted || isLive(other) === own.includes(metadataPrefix))
      continue;
    const detail = isLive(other) ? 'not listed, but served' : `listed, but got ${outcome(other)}`;
    probe.suspect('item-formats', other.request, `${identifier}: ${metadataPrefix} is ${detail}`);
  }
}

const isLive = ({ items }: Answer): boolean => items[0]?.deleted === false;
