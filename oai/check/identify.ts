import { DAY_SECONDS, parseUtc } from '../../src/lib/time.js';
import { child, children, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { responseDateOf, type Fault } from './envelope.js';
import { outcome, succeeded, type Answer, type Probe } from './probe.js';

const STEPS = new Map([
  ['YYYY-MM-DD', DAY_SECONDS],
  ['YYYY-MM-DDThh:mm:ssZ', 1],
]);
const DOMAIN = /^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+$/;
const NOWHERE = /[@.](localhost|localdomain|local|invalid|example(\.(com|net|org))?)$/i;

export interface Identity {
  name: string;
  adminEmail: string;
  earliestDatestamp: string;
  deletedRecord: string;
  granularity: string;
  /** The granularity in seconds, if a legal one is declared. */
  step: number | undefined;
  /** When the check began, rounded down to the granularity. Items stamped since may be changing. */
  began: number;
}

/** Whether a datestamp is a real date of this granularity. */
export const fitsStep = (datestamp: string, step: number | undefined): boolean =>
  parseUtc(datestamp) !== undefined && (!step || datestamp.includes('T') === (step === 1));

const fields = ({ parts }: Answer, name: string): string[] =>
  parts.filter((part) => part.name === name).map((part) => text(part) ?? '');

export async function checkIdentify(probe: Probe, url: string): Promise<Identity | undefined> {
  const now = Date.now() / 1000;
  const answer = await probe.ask({ verb: 'Identify' }, { plain: true });
  if (!succeeded(probe, answer)) return undefined;
  const field = (name: string): string => fields(answer, name)[0] ?? '';
  const step = STEPS.get(field('granularity'));
  const began = Math.min(now, parseUtc(responseDateOf(answer) ?? '') ?? now);
  const identity: Identity = {
    name: field('repositoryName'),
    adminEmail: fields(answer, 'adminEmail').join(', '),
    earliestDatestamp: field('earliestDatestamp'),
    deletedRecord: field('deletedRecord'),
    granularity: field('granularity'),
    step,
    began: began - (began % (step ?? DAY_SECONDS)),
  };
  for (const [id, detail] of identifyFaults(answer, identity, url))
    probe.add(id, answer.request, detail);

  const posted = await probe.ask({ verb: 'Identify' }, { method: 'POST', failAs: 'post-fails' });
  if (posted?.errors.length) probe.add('post-fails', posted.request, `got ${outcome(posted)}`);
  return identity;
}

function* identifyFaults(answer: Answer, identity: Identity, url: string): Generator<Fault> {
  const { name, earliestDatestamp, deletedRecord, granularity, step } = identity;
  const [version = ''] = fields(answer, 'protocolVersion');
  const [baseUrl] = fields(answer, 'baseURL');
  const echoed = text(answer.head.find((element) => element.name === 'request'));
  const emails = fields(answer, 'adminEmail');
  if (version !== '2.0') yield ['protocol-version', `it is "${version}"`];
  if (!name) yield ['identify-field', 'there is no repositoryName'];
  if (!baseUrl) yield ['identify-field', 'there is no baseURL'];
  else if (baseUrl !== url) yield ['base-url', `baseURL is ${baseUrl}`];
  else if (echoed !== url) yield ['base-url', `the request element holds "${echoed ?? ''}"`];
  if (emails.length === 0) yield ['identify-field', 'there is no adminEmail'];
  for (const email of emails) {
    const legal = email.length < 320 && /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(email);
    if (!legal) yield ['identify-field', `adminEmail is "${email}"`];
    else if (NOWHERE.test(email)) yield ['admin-email', `it is ${email}`];
  }
  if (!step) yield ['identify-field', `granularity is "${granularity}"`];
  if (!fitsStep(earliestDatestamp, step))
    yield ['earliest-datestamp', `"${earliestDatestamp}" is not of the form ${granularity}`];
  if (deletedRecord === 'no' || deletedRecord === 'transient')
    yield ['no-deletions', `deletedRecord is ${deletedRecord}`];
  else if (deletedRecord !== 'persistent')
    yield ['identify-field', `deletedRecord is "${deletedRecord}"`];

  const blocks = answer.parts.flatMap((part) => children(part, 'oai-identifier'));
  if (blocks.length > 1) yield ['oai-identifier', `there are ${blocks.length} blocks`];
  for (const fault of blocks.map(identifierSchemeFault)) if (fault) yield ['oai-identifier', fault];
}

function identifierSchemeFault(block: XmlElement): string | undefined {
  const value = (name: string): string => text(child(block, name)) ?? '';
  const [scheme, domain = '', ...local] = value('sampleIdentifier').split(':');
  const legal = {
    scheme: value('scheme') === 'oai',
    repositoryIdentifier: DOMAIN.test(value('repositoryIdentifier')),
    delimiter: value('delimiter') === ':',
    sampleIdentifier: scheme === 'oai' && DOMAIN.test(domain) && local.join(':') !== '',
  };
  const [name] = Object.entries(legal).find(([, isLegal]) => !isLegal) ?? [];
  return name && `${name} is "${value(name)}"`;
}
