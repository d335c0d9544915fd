import { createHash } from 'node:crypto';
import { counted } from '../../src/lib/counts.js';
import { DAY_SECONDS, parseUtc } from '../../src/lib/time.js';
import { text } from '../../src/lib/xml/tree.js';
import type { ListVerb } from '../protocol.js';
import { responseDateOf } from './envelope.js';
import { printable, type SentRequest } from './findings.js';
import { isMember } from './items.js';
import { tokenOf, type Subject } from './offer.js';
import { outcome, type Answer, type Probe } from './probe.js';
import { checkItems } from './records.js';
import { listName, type ListSummary } from './report.js';

export interface ListQuery {
  verb: ListVerb;
  metadataPrefix: string;
  set?: string;
  from?: string;
  until?: string;
}

export interface Walk {
  summary: ListSummary;
  /** The first request, if it was answered. */
  request: SentRequest | undefined;
}

interface WalkOptions {
  pages: number;
  /** Also checks each item's header and metadata. One walk of a list is enough for that. */
  inspect?: boolean;
  /** Called with each page. Returning true ends the walk. */
  onPage?: (page: Answer) => boolean | void;
}

const EMPTY_PAGES = 20;
const TOKEN_SECONDS = 600;

/** Reads a list, and checks its paging and that each item is one that was asked for. */
export async function walk(
  subject: Subject,
  query: ListQuery,
  options: WalkOptions,
): Promise<Walk> {
  const { probe } = subject;
  const { verb, metadataPrefix: prefix, set } = query;
  const summary: ListSummary = { verb, prefix, items: 0, deleted: 0, complete: false, pages: [] };
  if (set !== undefined) summary.set = printable(set);
  const seen = new Set<string>();
  let request: SentRequest | undefined;
  let resumptionToken: string | undefined;
  while (summary.pages.length < options.pages) {
    const page = await (resumptionToken
      ? probe.ask({ verb, resumptionToken }, { failAs: 'token-fails' })
      : probe.ask({ ...query }));
    if (!page) break;
    request ??= page.request;
    if (page.errors.length > 0) {
      summary.complete = !resumptionToken && page.errors.includes('noRecordsMatch');
      const detail = `got ${outcome(page)}`;
      // The specification lets a token fail when the list has changed, so this is only suspected.
      if (resumptionToken) probe.suspect('token-fails', page.request, detail);
      else if (!summary.complete) probe.add('request-refused', page.request, detail);
      break;
    }
    resumptionToken = text(tokenOf(page));
    if (resumptionToken && isStuck(page, summary, seen)) {
      probe.add('token-loop', page.request, `nothing new after ${counted(summary.items, 'item')}`);
      break;
    }
    checkToken(probe, page, summary);
    checkSelected(subject, query, page);
    if (options.inspect) checkItems(subject, page, prefix);
    count(page, summary);
    summary.complete = !resumptionToken;
    probe.progress(`${listName(summary)}: ${counted(summary.items, 'item')}`);
    if (options.onPage?.(page) === true || summary.complete) break;
  }
  return { summary, request };
}

/** Compares items, not tokens: a loop may issue new tokens, and a sound cursor may reuse one. */
function isStuck({ items }: Answer, { pages }: ListSummary, seen: Set<string>): boolean {
  if (items.length === 0)
    return pages.length >= EMPTY_PAGES && pages.slice(-EMPTY_PAGES).every((page) => !page.items);
  const headers = items.map(({ identifier, datestamp }) => `${identifier} ${datestamp}`);
  return seen.size === seen.add(createHash('sha256').update(headers.join()).digest('base64')).size;
}

function count(page: Answer, summary: ListSummary): void {
  const { items, bytes } = page;
  const milliseconds = Math.round(page.milliseconds * 10) / 10;
  summary.pages.push({ depth: summary.items, items: items.length, bytes, milliseconds });
  summary.items += items.length;
  summary.deleted += items.filter(({ deleted }) => deleted).length;
  const size = Number(tokenOf(page)?.attributes.completeListSize);
  if (Number.isSafeInteger(size) && size > 0) summary.completeListSize = size;
}

function checkToken(probe: Probe, page: Answer, before: ListSummary): void {
  const { request } = page;
  const token = tokenOf(page);
  const first = before.pages.length === 0;
  if (page.items.length === 0) probe.add('empty-page', request, `${page.verb} is empty`);
  if (!token) {
    if (!first) probe.add('token-end', request, 'the last page has no resumptionToken');
    return;
  }
  if (first && !text(token)) probe.add('token-needless', request, 'the only page has one');
  const { cursor, completeListSize, expirationDate } = token.attributes;
  if (cursor !== undefined && Number(cursor) !== before.items)
    probe.add('cursor', request, `it is ${cursor} after ${counted(before.items, 'item')}`);
  if (completeListSize !== undefined && !/^\s*\+?0*[1-9]\d*\s*$/.test(completeListSize))
    probe.add('envelope', request, `completeListSize is "${completeListSize}"`);
  if (expirationDate === undefined || !text(token)) return;
  const life = (Date.parse(expirationDate) - Date.parse(responseDateOf(page) ?? '')) / 1000;
  if (Number.isNaN(Date.parse(expirationDate)))
    probe.add('envelope', request, `expirationDate is "${expirationDate}"`);
  else if (life < TOKEN_SECONDS - 1) probe.add('token-expiry', request, `it lasts ${life} s`);
}

/** The first and the last second of a query's dates. */
export function windowOf({ from, until }: Pick<ListQuery, 'from' | 'until'>): [number, number] {
  const rest = until?.includes('T') ? 0 : DAY_SECONDS - 1;
  return [parseUtc(from ?? '') ?? -Infinity, (parseUtc(until ?? '') ?? Infinity) + rest];
}

function checkSelected({ probe, identity }: Subject, query: ListQuery, page: Answer): void {
  const [first, last] = windowOf(query);
  const { from, until, set } = query;
  for (const item of page.items) {
    const { identifier, datestamp, stamp } = item;
    const early = stamp < first && fitsBound(datestamp, from);
    // A record that changed after it was selected shows its new datestamp.
    if (early || (stamp > last && stamp < identity.began)) {
      const bound = early ? `before from=${from}` : `after until=${until}`;
      probe.add('outside-window', page.request, `${identifier}: ${datestamp} is ${bound}`);
    }
    // An item that left a set may be shown as deleted in that set's list.
    if (set !== undefined && !item.deleted && !isMember(item, set) && !(stamp >= identity.began)) {
      const sets = item.sets.join(', ') || 'no set';
      probe.add('outside-set', page.request, `${identifier}: asked for ${set}, it names ${sets}`);
    }
  }
}

/** False when the datestamp is a day and the bound a second of that day: neither comes first. */
const fitsBound = (datestamp: string, bound = ''): boolean => !bound.startsWith(datestamp);
