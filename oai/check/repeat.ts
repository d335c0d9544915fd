import { text } from '../../src/lib/xml/tree.js';
import { reportAbsent } from './absence.js';
import type { AuditedList } from './audit.js';
import { expectError } from './bad-requests.js';
import { tokenOf, type Subject } from './offer.js';
import { outcome } from './probe.js';
import type { ListQuery } from './walk.js';

/**
 * Sends one token twice. It starts a new list for this: on a server that keeps a cursor, the second
 * request would skip a page of the audited list.
 */
export async function checkRepeatedToken(subject: Subject, list: AuditedList): Promise<void> {
  const { probe } = subject;
  const query: ListQuery = { verb: 'ListRecords', ...list };
  const start = await probe.ask({ ...query });
  const resumptionToken = start && text(tokenOf(start));
  if (!resumptionToken) return;
  const next = { verb: query.verb, resumptionToken };
  const first = await probe.ask(next, { failAs: 'token-fails' });
  if (!first || first.errors.length > 0) return;
  const finding = 'token-not-repeatable';
  const second = await probe.ask(next, { failAs: finding });
  if (!second) return;
  const { request } = second;
  if (second.errors.length > 0)
    return probe.suspect(finding, request, `the second time it got ${outcome(second)}`);
  const again = new Set(second.items.map(({ identifier }) => identifier));
  const absent = first.items.filter(({ identifier }) => !again.has(identifier));
  const because = 'it came only the first time';
  await reportAbsent(subject, absent, { finding, query, request, because });
  const withExtraArgument = { ...next, metadataPrefix: list.metadataPrefix };
  await expectError(probe, withExtraArgument, 'an argument beside a token', ['badArgument']);
}
