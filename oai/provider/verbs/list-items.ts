import { parseUtc } from '../../../src/lib/time.js';
import { textElement } from '../../../src/lib/xml/write.js';
import { OaiError, type ListVerb } from '../../protocol.js';
import type { Page, Provider } from '../catalogue.js';
import type { Content } from '../envelope.js';
import { requireFormat, requireSets } from '../lookups.js';
import type { Arguments } from '../request.js';
import { readToken, writeToken, type Place } from '../token.js';

/** ListRecords and ListIdentifiers, which differ only in what the catalogue puts on a page. */
export async function listItems(
  verb: ListVerb,
  provider: Provider,
  args: Arguments,
): Promise<Content> {
  const place =
    args.resumptionToken === undefined
      ? await startOfList(verb, provider, args)
      : readToken(provider, verb, args.resumptionToken);
  const page = await provider.catalogue.page(place.query, place.after, provider.pageSize);
  // Also when all remaining items have changed and left the window: the schema has no empty list.
  if (!page) throw new OaiError('noRecordsMatch', 'No item matches the request.');
  return [page.xml, await tokenElement(provider, place, page)];
}

async function startOfList(
  verb: ListVerb,
  provider: Provider,
  { metadataPrefix: prefix = '', set, from = '', until = '' }: Arguments,
): Promise<Place> {
  requireFormat(provider, prefix);
  if (set !== undefined) await requireSets(provider);
  const lastSecond = until.includes('T') ? until : `${until}T23:59:59Z`;
  const query = { verb, prefix, set, from: parseUtc(from), until: parseUtc(lastSecond) };
  return { query, after: 0, cursor: 0 };
}

async function tokenElement(provider: Provider, place: Place, page: Page): Promise<string> {
  const { query, cursor } = place;
  const sent = cursor + page.count;
  if (!page.more) {
    return cursor > 0 ? textElement('resumptionToken', '', { completeListSize: sent, cursor }) : '';
  }
  // The list is counted only once. It grows when a changed item is sent again, and some clients
  // stop at the stated size, so the size must stay above what has been sent.
  const size = Math.max(place.size ?? (await provider.catalogue.count(query)), sent + 1);
  const token = writeToken(provider, { query, after: page.last, cursor: sent, size });
  return textElement('resumptionToken', token, { completeListSize: size, cursor });
}
