import { OaiError, type Verb } from '../protocol.js';
import type { Provider } from './catalogue.js';
import { envelope, errorEnvelope, type Content } from './envelope.js';
import { requireFormat, requireItem, requireSets } from './lookups.js';
import { readRequest, type Arguments, type OaiRequest } from './request.js';
import { readToken } from './token.js';
import { getRecord } from './verbs/get-record.js';
import { identify } from './verbs/identify.js';
import { listItems } from './verbs/list-items.js';
import { listMetadataFormats } from './verbs/list-metadata-formats.js';
import { listSets } from './verbs/list-sets.js';

const HANDLERS: Record<Verb, (provider: Provider, args: Arguments) => Promise<Content>> = {
  Identify: identify,
  ListMetadataFormats: listMetadataFormats,
  ListSets: listSets,
  GetRecord: getRecord,
  ListIdentifiers: (provider, args) => listItems('ListIdentifiers', provider, args),
  ListRecords: (provider, args) => listItems('ListRecords', provider, args),
};

/**
 * The response to one request, as pieces to write in order. A protocol error is a response like
 * any other; only a failure of the catalogue is thrown.
 */
export async function answer(provider: Provider, args: URLSearchParams): Promise<Buffer[]> {
  // Read first: otherwise a change missing from the list could be stamped before responseDate.
  const responseDate = await provider.catalogue.now();
  const request = readRequest(args);
  const { verb } = request;
  const heading = { baseUrl: provider.identity.baseUrl, responseDate, request };
  const errors = [...request.errors];
  if (verb && errors.length === 0) {
    try {
      const content = await HANDLERS[verb](provider, request.args);
      return envelope(heading, [`<${verb}>`, ...content, `</${verb}>`]);
    } catch (error) {
      errors.push(protocolError(error));
    }
  }
  return errorEnvelope(heading, await withOtherErrors(provider, request, errors));
}

/** A handler stops at its first error, but the protocol wants all that apply. */
async function withOtherErrors(
  provider: Provider,
  { verb, args: { metadataPrefix, identifier, set, resumptionToken } }: OaiRequest,
  known: readonly OaiError[],
): Promise<OaiError[]> {
  const lookups = [
    () => metadataPrefix && requireFormat(provider, metadataPrefix),
    () => identifier && requireItem(provider, identifier),
    () => set && requireSets(provider),
    () => verb && resumptionToken !== undefined && readToken(provider, verb, resumptionToken),
  ];
  const errors = [...known];
  for (const lookUp of lookups) {
    try {
      await lookUp();
    } catch (thrown) {
      const error = protocolError(thrown);
      if (!errors.some(({ code }) => code === error.code)) errors.push(error);
    }
  }
  return errors;
}

function protocolError(error: unknown): OaiError {
  if (error instanceof OaiError) return error;
  throw error;
}
