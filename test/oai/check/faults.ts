import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import type { FindingId } from '../../../oai/check/findings.js';
import { isPageAfter, type Call, type Quirks, type Reply } from './endpoint.js';
import { stampAt, type Row } from './invented-provider.js';

/** A fault, all the findings that it must give, and how it is planted unless by its name. */
type Fault = [name: string, findings: FindingId | FindingId[], quirks?: Quirks];

const edit = (...change: NonNullable<Quirks['edit']>): Quirks => ({ edit: change });
const row = (change: Partial<Row>): Quirks => ({
  rows: (rows) => Object.assign(rows[11]!, change),
});
const when = (applies: (call: Call) => boolean, change: Partial<Reply>): Quirks => ({
  after: (reply, call) => applies(call) && Object.assign(reply, change),
});
const always = (change: (reply: Reply) => unknown): Quirks => ({ after: change });
const third = (call: Call) => isPageAfter(call, 10);
const DATE = /(?<=<responseDate>)[^<]*/;
const inMinutes = (minutes: number) => stampAt(Date.now() + minutes * 60_000);

// prettier-ignore
export const FAULTS: Fault[] = [
  ['a wrong Content-Type', 'content-type', when(() => true, { headers: { 'content-type': 'text/html' } })],
  ['gzip that nobody asked for', 'compression', always((r) => { r.body = gzipSync(r.body); r.headers['content-encoding'] = 'gzip'; })],
  ['POST refused', 'post-fails', when(({ method }) => method === 'POST', { status: 405, body: '' })],
  ['POST body ignored', 'post-fails', { before: ({ method, query }) => method === 'POST' && query.delete('verb') }],
  ['a permanent redirect', 'moved', { after: (r, { path, query }) => path === '/oai' && Object.assign(r, { status: 301, headers: { location: `/new?${query}` } }) }],
  ['errors with HTTP 422', 'error-status', always((r) => r.body.includes('<error') && (r.status = 422))],
  ['a crash on ListSets', 'http-status', when(({ query }) => query.get('verb') === 'ListSets', { status: 500, body: 'Oops' })],
  ['one dropped connection', 'unsteady', when(({ number }) => number === 3, { end: 'reset' })],
  ['Retry-After as a date', 'retry-after', when(({ number }) => number === 3, { status: 503, headers: { 'retry-after': new Date(0).toUTCString() } })],
  ['a day of Retry-After', ['unfinished', 'retry-after'], when(third, { status: 503, headers: { 'retry-after': '86400' } })],
  ['Latin-1 bytes', 'not-utf8', always((r) => (r.body = Buffer.from(String(r.body).replaceAll('№', 'é'), 'latin1')))],
  ['a control character', 'not-well-formed', row({ title: 'Pasted\x0btext' })],
  ['a bare ampersand', 'not-well-formed', edit('№ 12', 'R & D')],
  ['an HTML entity', 'not-well-formed', edit('№ 12', 'caf&eacute;')],
  ['a page cut short', 'not-well-formed', { after: (r, call) => third(call) && (r.body = r.body.slice(0, 900)) }],
  ['no request element', ['envelope', 'base-url'], edit(/<request.*<\/request>/, '')],
  ['a header out of order', 'envelope', edit(/(<identifier>[^<]*:12<\/identifier>)(<datestamp>.*?<\/datestamp>)/, '$2$1')],
  ['an invented error code', ['envelope', 'wrong-error'], edit('"badVerb"', '"noSuchVerb"')],
  ['no schema location on the root', 'envelope-schema', edit(/ xsi:schemaLocation="[^"]*"/, '')],
  ['responseDate with milliseconds', 'response-date', edit('Z</responseDate>', '.000Z</responseDate>')],
  ['local time labelled Z', 'clock', edit(DATE, inMinutes(120))],
  ['arguments not echoed', 'request-echo', edit(/<request [^>]*>/, '<request>')],
  ['bad arguments echoed', 'request-echo'],
  ['unknown arguments accepted', 'wrong-error'],
  ['repeated arguments accepted', 'wrong-error'],
  ['junk dates accepted', 'wrong-error'],
  ['mixed granularities accepted', 'wrong-error'],
  ['a junk token called badArgument', ['wrong-error', 'request-echo'], edit('"badResumptionToken"', '"badArgument"')],
  ['ListSets refused', 'request-refused', edit(/<ListSets>.*<\/ListSets>/, '<error code="noRecordsMatch"/>')],
  ['another baseURL', 'base-url', edit(/(?<=<baseURL>)[^<]*/, 'http://backend:8080/oai')],
  ['protocol 1.1', 'protocol-version', edit('>2.0<', '>1.1<')],
  ['no adminEmail', 'identify-field', edit(/<adminEmail>.*<\/adminEmail>/, '')],
  ['a local adminEmail', 'admin-email', edit('invented-library.org', 'localhost.localdomain')],
  ['earliestDatestamp as a day', 'earliest-datestamp', edit('2020-01-01T00:00:00Z', '2020-01-01')],
  ['earliestDatestamp too late', 'earliest-datestamp', edit('2020-01-01T00:00:00Z', '2020-01-05T00:00:00Z')],
  ['an undotted repositoryIdentifier', 'oai-identifier', edit('>invented.example.org<', '>invented<')],
  ['two oai-identifier blocks', 'oai-identifier', edit(/<description>.*<\/description>/, '$&$&')],
  ['transient deletions', 'no-deletions', edit('persistent', 'transient')],
  ['deletions though none are declared', ['deletion-policy', 'no-deletions'], edit('persistent', 'no')],
  ['GetRecord forgets deletions', 'deletion-policy'],
  ['deleted with metadata', 'deleted-with-metadata'],
  ['a format listed twice', 'format-list', edit(/<metadataFormat>.*?<\/metadataFormat>/, '$&$&')],
  ['no oai_dc', 'no-oai-dc', edit(/<metadataFormat>.*?<\/metadataFormat>/, '')],
  ['item lists every format', 'item-formats'],
  ['always Dublin Core', 'wrong-format'],
  ['a set without a name', 'set-list', edit('<setName>maths</setName>', '')],
  ['a set that ListSets lacks', 'set-unlisted', row({ sets: ['secret'] })],
  ['a blank in a setSpec', 'set-spec', row({ sets: ['open access'] })],
  ['an unknown set called badArgument', 'unknown-set', edit(/<request[^>]*no-such-set">(.*)noRecordsMatch/, '<request>$1badArgument')],
  ['a bare number as identifier', 'identifier', row({ id: '12' })],
  ['a datestamp without a zone', 'datestamp', row({ stamp: '2020-01-12T12:00:00' })],
  ['a datestamp in the future', 'future-datestamp', row({ stamp: '2999-01-01T00:00:00Z' })],
  ['a live record without metadata', 'no-metadata', edit(/(:12<\/identifier>.*?)<metadata>.*?<\/metadata>/, '$1')],
  ['metadata without a schema location', 'metadata-schema', edit(/(<dc [^>]*) xsi:schemaLocation="[^"]*"/g, '$1')],
  ['the same in a record that is passed on unaltered', 'metadata-schema-at-origin', edit(/(<dc [^>]*) xsi:schemaLocation="[^"]*"(.*?<\/metadata>)/gs, '$1$2<about><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance"><originDescription altered="false"/></provenance></about>')],
  ['metadata with another schema', 'metadata-schema-differs', edit('oai_dc.xsd', 'dc.xsd', 'ListRecords')],
  ['xsi declared only on the envelope', 'borrowed-namespace', edit(/(<dc [^>]*) xmlns:xsi="[^"]*"/g, '$1')],
  ['an empty title', 'no-title', row({ title: ' ' })],
  ['MARC without 245', 'no-title', edit('tag="245"', 'tag="246"')],
  ['no identifier in the metadata', 'no-identifier', edit(/<d:identifier>[^<]*<\/d:identifier>/g, '')],
  ['a title escaped twice', 'garbled-title', row({ title: 'R &amp; D' })],
  ['GetRecord with another datestamp', 'get-record', edit('T12:', 'T13:', 'GetRecord')],
  ['GetRecord without sets', 'get-record', edit(/<setSpec>.*<\/setSpec>/, '', 'GetRecord')],
  ['GetRecord with other metadata', 'silent-change', edit('Invented', 'Revised', 'GetRecord')],
  ['tokens refused', 'token-fails'],
  ['an HTML page in mid-list', 'token-fails', when(third, { body: '<html><body>Sign in</body></html>' })],
  ['tokens work once', 'token-not-repeatable'],
  ['cursor on the server', 'token-not-repeatable'],
  ['token loops', 'token-loop'],
  ['no final token', 'token-end'],
  ['token on unsplit list', 'token-needless'],
  ['tokens that last a minute', 'token-expiry', always((r) => (r.body = String(r.body).replace(' cursor=', ` expirationDate="${inMinutes(1)}"$&`)))],
  ['cursor counts pages', 'cursor'],
  ['empty list for no match', ['empty-page', 'unknown-set']],
  ['nothing but deleted records', 'empty-list', { rows: (rows) => rows.forEach((r) => (r.deleted = true)) }],
  ['pages overlap', 'duplicate'],
  ['size too high', 'shortfall'],
  ['result cap', ['missing-record', 'shortfall']],
  ['ListRecords drops one', 'missing-record'],
  ['ListIdentifiers drops one', 'lists-differ'],
  ['ListIdentifiers hides deletions', 'lists-differ', edit(/ status="deleted"/g, '', 'ListIdentifiers')],
  ['from ignored', 'outside-window'],
  ['token forgets until', 'outside-window'],
  ['from exclusive', 'window-misses'],
  ['until day ends at midnight', 'window-misses'],
  ['set ignored', 'outside-set'],
  ['token forgets set', 'outside-set'],
  ['no set hierarchy', 'set-misses'],
  ['deep pages that crawl', 'slow-depth', { before: (call) => (isPageAfter(call, 25) || isPageAfter(call, 30)) && sleep(1200) }],
];
