import { child, text } from '../../src/lib/xml/tree.js';
import { isMetadataPrefix, isSetSpec, OAI_NAMESPACE } from '../protocol.js';
import type { SentRequest } from './findings.js';
import type { Identity } from './identify.js';
import { outcome, succeeded, type Answer, type Probe } from './probe.js';

export interface Format {
  namespace: string | undefined;
  schema: string | undefined;
}

interface Formats {
  byPrefix: Map<string, Format>;
  request: SentRequest;
}

interface Sets {
  specs: Set<string>;
  /** Whether these are all that there are. */
  complete: boolean;
  request: SentRequest | undefined;
}

/** An endpoint, and what it has said of itself. */
export interface Subject {
  probe: Probe;
  identity: Identity;
  formats: Formats | undefined;
  sets: Sets;
}

const OAI_DC_NAMESPACE = `${OAI_NAMESPACE}oai_dc/`;
const SET_PAGES = 20;

export const tokenOf = ({ parts }: Answer): Answer['parts'][number] | undefined =>
  parts.find(({ name }) => name === 'resumptionToken');

export async function checkFormats(probe: Probe): Promise<Formats | undefined> {
  const answer = await probe.ask({ verb: 'ListMetadataFormats' });
  if (!succeeded(probe, answer)) return undefined;
  const { request } = answer;
  const byPrefix = new Map<string, Format>();
  for (const part of answer.parts.filter(({ name }) => name === 'metadataFormat')) {
    const prefix = text(child(part, 'metadataPrefix')) ?? '';
    const namespace = text(child(part, 'metadataNamespace'));
    const schema = text(child(part, 'schema'));
    if (byPrefix.has(prefix)) probe.add('format-list', request, `${prefix} is listed twice`);
    if (!namespace || !schema)
      probe.add('format-list', request, `${prefix} has no ${schema ? 'namespace' : 'schema'}`);
    if (isMetadataPrefix(prefix)) byPrefix.set(prefix, { namespace, schema });
    else probe.add('format-list', request, `"${prefix}" is no legal prefix`);
  }
  const dc = byPrefix.get('oai_dc');
  if (!dc) probe.add('no-oai-dc', request, `the formats are: ${[...byPrefix.keys()].join(', ')}`);
  else if (dc.namespace && dc.namespace !== OAI_DC_NAMESPACE)
    probe.add('no-oai-dc', request, `oai_dc is declared with the namespace ${dc.namespace}`);
  return { byPrefix, request };
}

export async function checkSets(probe: Probe): Promise<Sets> {
  const sets: Sets = { specs: new Set(), complete: false, request: undefined };
  const tokens = new Set<string>();
  for (let resumptionToken: string | undefined; tokens.size < SET_PAGES;) {
    const failAs = resumptionToken ? 'token-fails' : undefined;
    const answer = await probe.ask({ verb: 'ListSets', resumptionToken }, { failAs });
    if (!answer) break;
    const { request } = answer;
    sets.request ??= request;
    if (answer.errors.length > 0) {
      sets.complete = !resumptionToken && answer.errors.includes('noSetHierarchy');
      if (!sets.complete) probe.add(failAs ?? 'request-refused', request, `got ${outcome(answer)}`);
      break;
    }
    const listed = answer.parts.filter(({ name }) => name === 'set');
    if (listed.length === 0) probe.add('set-list', request, 'neither a set nor noSetHierarchy');
    for (const set of listed) {
      const spec = text(child(set, 'setSpec')) ?? '';
      if (!isSetSpec(spec)) probe.add('set-list', request, `"${spec}" is no legal setSpec`);
      if (!child(set, 'setName')) probe.add('set-list', request, `${spec} has no setName`);
      if (sets.specs.has(spec)) probe.add('set-list', request, `${spec} is listed twice`);
      sets.specs.add(spec);
    }
    const token = tokenOf(answer);
    if (resumptionToken && !token) probe.add('token-end', request, 'the last page has no token');
    resumptionToken = text(token);
    sets.complete = !resumptionToken;
    if (!resumptionToken) break;
    if (tokens.has(resumptionToken)) {
      probe.add('token-loop', request, 'it returns a token that was sent before');
      break;
    }
    tokens.add(resumptionToken);
  }
  return sets;
}
