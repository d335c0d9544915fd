import type { Subject } from './offer.js';
import { outcome, type Probe, type Query } from './probe.js';

export async function expectError(
  probe: Probe,
  query: Query,
  what: string,
  codes: string[],
): Promise<void> {
  const answer = await probe.ask(query, { failAs: 'wrong-error' });
  if (!answer || answer.errors.some((code) => codes.includes(code))) return;
  const detail = `${what} calls for ${codes.join(' or ')}, but got ${outcome(answer)}`;
  probe.add('wrong-error', answer.request, detail);
}

const ARGUMENT = ['badArgument'];
const ARGUMENT_OR_TOKEN = ['badArgument', 'badResumptionToken'];
const ARGUMENT_OR_ID = ['badArgument', 'idDoesNotExist'];
const FORMAT = ['cannotDisseminateFormat'];

/** Sends the official validator's bad requests, and those that it leaves out. */
export async function checkBadRequests(
  { probe, identity }: Subject,
  metadataPrefix: string,
  identifier: string | undefined,
): Promise<void> {
  const prefix = `metadataPrefix=${metadataPrefix}`;
  const list = `verb=ListRecords&${prefix}`;
  const known = `identifier=${encodeURIComponent(identifier ?? 'oai:example.org:1')}`;
  const unknown = 'identifier=oai:sheaf-check.invalid:no-such-item';
  const cases: [query: string, what: string, codes: string[]][] = [
    ['', 'no verb', ['badVerb']],
    ['junk=', 'no verb', ['badVerb']],
    ['verb=junk', 'an unknown verb', ['badVerb']],
    ['verb=Identify&verb=Identify', 'a repeated verb', ['badVerb', 'badArgument']],
    ['verb=Identify&junk=1', 'an unknown argument', ARGUMENT],
    [`verb=GetRecord&${prefix}`, 'a missing identifier', ARGUMENT],
    [`verb=GetRecord&${known}`, 'a missing metadataPrefix', ARGUMENT],
    [`verb=GetRecord&identifier=invalid"id&${prefix}`, 'an illegal identifier', ARGUMENT_OR_ID],
    [`verb=GetRecord&${unknown}&${prefix}`, 'an unknown identifier', ['idDoesNotExist']],
    [`verb=ListMetadataFormats&${unknown}`, 'an unknown identifier', ['idDoesNotExist']],
    ['verb=ListIdentifiers&until=junk', 'a junk date', ARGUMENT],
    ['verb=ListIdentifiers&from=junk', 'a junk date', ARGUMENT],
    [
      'verb=ListIdentifiers&resumptionToken=junk&until=2000-02-05',
      'a junk token with until',
      ARGUMENT_OR_TOKEN,
    ],
    ['verb=ListRecords', 'a missing metadataPrefix', ARGUMENT],
    ['verb=ListRecords&resumptionToken=junk', 'a junk token', ['badResumptionToken']],
    ['verb=ListRecords&metadataPrefix=no_such_format', 'an unknown format', FORMAT],
    [`${list}&resumptionToken=junk&until=1990-01-10`, 'a junk token with until', ARGUMENT_OR_TOKEN],
    [`${list}&${prefix}`, 'a repeated argument', ARGUMENT],
    [`${list}&from=junk`, 'a junk date', ARGUMENT],
    [`${list}&until=junk`, 'a junk date', ARGUMENT],
    [`${list}&until=2002-02-31`, 'a day that does not exist', ARGUMENT],
    [`${list}&from=2002-02-06&until=2002-02-05`, 'from after until', ARGUMENT],
    [`${list}&from=2002-02-05&until=2002-02-06T05:35:00Z`, 'mixing granularities', ARGUMENT],
  ];
  if (identifier) {
    const query = `verb=GetRecord&${known}&metadataPrefix=no_such_format`;
    cases.push([query, 'an unknown format', FORMAT]);
  }
  if (identity.step && identity.step > 1)
    cases.push([`${list}&until=2002-02-06T05:35:00Z`, 'too fine a granularity', ARGUMENT]);
  for (const [query, what, codes] of cases)
    await expectError(probe, [...new URLSearchParams(query)], what, codes);
}
