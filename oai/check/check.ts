import { UsageError } from '../../src/lib/errors.js';
import { utcSeconds } from '../../src/lib/time.js';
import { auditIdentifiers, auditRecords, type AuditedList } from './audit.js';
import { checkBadRequests } from './bad-requests.js';
import { CLOCK_SECONDS } from './envelope.js';
import { createFindings, printable } from './findings.js';
import { checkGetRecord, checkItemFormats } from './get-record.js';
import { checkIdentify } from './identify.js';
import { checkFormats, checkSets, type Subject } from './offer.js';
import { createProbe, type Probe } from './probe.js';
import { checkRepeatedToken } from './repeat.js';
import type { ListSummary, Report, RepositorySummary } from './report.js';
import { openSchemas } from './schemas.js';
import { boundOf, checkSetFilters, checkWindows } from './selection.js';
import { createTransport, DEFAULT_BOUNDS, GiveUp, type Bounds } from './transport.js';
import { walk } from './walk.js';

export interface CheckOptions {
  /** The format to audit. Default: `oai_dc`, and one page of each other format. */
  prefix?: string;
  set?: string;
  /** Audits the whole list, not just its first pages. */
  all?: boolean;
  /** A folder of XSDs to validate each response against. */
  schemas?: string;
  progress?: (message: string) => void;
  bounds?: Partial<Bounds>;
}

const FIRST_PAGES = 10;
const OTHER_FORMATS = 12;

/** Filled in as the check goes, so that an abandoned check still reports what it saw. */
interface Seen {
  repository?: RepositorySummary;
  lists: ListSummary[];
  changed: boolean;
}

/** Checks an OAI-PMH endpoint. Only bad options throw: whatever the server does is a finding. */
export async function checkEndpoint(address: string, options: CheckOptions = {}): Promise<Report> {
  const url = baseUrlOf(address);
  const started = Date.now();
  const schemas = options.schemas === undefined ? undefined : await openSchemas(options.schemas);
  const { progress = () => undefined } = options;
  const findings = createFindings();
  const transport = createTransport(findings, { ...DEFAULT_BOUNDS, ...options.bounds }, progress);
  const probe = createProbe({ url, findings, transport, validate: schemas?.validate, progress });
  const seen: Seen = { lists: [], changed: false };
  try {
    await examine(probe, url, options, seen);
  } catch (error) {
    if (!(error instanceof GiveUp)) throw error;
    findings.add('unfinished', error.request, error.message);
  } finally {
    await transport.close();
    await schemas?.close();
  }
  const found = findings.list(seen.changed);
  const count = (wanted: string): number =>
    found.filter(({ severity }) => severity === wanted).length;
  return {
    url,
    started: utcSeconds(started / 1000),
    seconds: (Date.now() - started) / 1000,
    requests: probe.requests,
    errors: count('error'),
    warnings: count('warning'),
    notes: count('note'),
    repository: seen.repository,
    lists: seen.lists,
    findings: found,
  };
}

async function examine(
  probe: Probe,
  url: string,
  options: CheckOptions,
  seen: Seen,
): Promise<void> {
  const identity = await checkIdentify(probe, url);
  if (!identity) return;
  const formats = await checkFormats(probe);
  const subject: Subject = { probe, identity, formats, sets: await checkSets(probe) };
  seen.repository = summaryOf(subject);
  const list = listToAudit(subject, options);
  if (!list) return;

  const audit = await auditRecords(subject, list, options.all ? Infinity : FIRST_PAGES);
  seen.lists.push(audit.summary);
  const live = audit.samples.find(({ deleted }) => !deleted);
  // If ListRecords failed outright, these checks would only repeat that finding.
  if (audit.summary.complete || audit.summary.pages.length > 0) {
    seen.lists.push(await auditIdentifiers(subject, audit));
    if (audit.summary.pages.length > 1) await checkRepeatedToken(subject, list);
    await checkWindows(subject, audit);
    const members = await checkSetFilters(subject, audit);
    const samples = new Map([...members, ...audit.samples].map((item) => [item.identifier, item]));
    for (const item of samples.values()) await checkGetRecord(subject, list, item);
    if (live) await checkItemFormats(subject, list, live);
  }
  const others = options.prefix ? [] : [...(formats?.byPrefix.keys() ?? [])];
  for (const metadataPrefix of others.slice(0, OTHER_FORMATS)) {
    if (metadataPrefix === list.metadataPrefix) continue;
    const query = { verb: 'ListRecords', ...list, metadataPrefix } as const;
    seen.lists.push((await walk(subject, query, { pages: 1, inspect: true })).summary);
  }
  await checkBadRequests(subject, list.metadataPrefix, live?.identifier);
  seen.changed = await hasChanged(subject, list);
}

/** The list to audit, unless the repository does not offer the one asked for. */
function listToAudit(
  { probe, formats, sets }: Subject,
  { prefix, set }: CheckOptions,
): AuditedList | undefined {
  const offered = [...(formats?.byPrefix.keys() ?? [])];
  if (prefix && formats && !offered.includes(prefix))
    probe.add('not-offered', formats.request, `${prefix} is not among ${offered.join(', ')}`);
  else if (set && sets.complete && sets.request && !sets.specs.has(set))
    probe.add('not-offered', sets.request, `there is no set ${set}`);
  else {
    const usual = offered.includes('oai_dc') ? undefined : offered[0];
    return { metadataPrefix: prefix || (usual ?? 'oai_dc'), set: set || undefined };
  }
  return undefined;
}

async function hasChanged(subject: Subject, list: AuditedList): Promise<boolean> {
  const { probe, identity } = subject;
  const from = boundOf(subject, identity.began);
  const answer = await probe.ask({ verb: 'ListIdentifiers', ...list, from });
  const now = Date.now() / 1000 + CLOCK_SECONDS;
  const item = answer?.items.find(({ stamp }) => stamp >= identity.began && stamp <= now);
  if (answer && item)
    probe.add('changed', answer.request, `${item.identifier}: stamped ${item.datestamp}`);
  return item !== undefined;
}

function summaryOf({ identity, formats, sets }: Subject): RepositorySummary {
  return {
    name: printable(identity.name),
    adminEmail: printable(identity.adminEmail),
    earliestDatestamp: printable(identity.earliestDatestamp),
    granularity: printable(identity.granularity),
    deletedRecord: printable(identity.deletedRecord),
    formats: [...(formats?.byPrefix.keys() ?? [])].map((prefix) => printable(prefix)),
    sets: sets.specs.size,
    allSets: sets.complete,
  };
}

/** Also accepts a whole request's URL, as copied from a browser, and drops its OAI arguments. */
function baseUrlOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UsageError(`"${printable(address)}" is not an http or https URL`);
  if (url.username || url.password)
    throw new UsageError(
      'the URL holds a password, but an endpoint is checked as the public sees it',
    );
  const isArgument = /^(verb|metadataPrefix|identifier|from|until|set|resumptionToken)=|^$/;
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((pair) => !isArgument.test(pair));
  // `URL` adds a slash to a bare host, and baseURL is compared character for character.
  const path = url.pathname === '/' && !/\/([?#]|$)/.test(address) ? '' : url.pathname;
  return `${url.origin}${path}${kept.length > 0 ? `?${kept.join('&')}` : ''}`;
}
