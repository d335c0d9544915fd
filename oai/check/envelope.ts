import { parseUtc } from '../../src/lib/time.js';
import { text } from '../../src/lib/xml/tree.js';
import { ERROR_CODES, OAI_NAMESPACE } from '../protocol.js';
import type { OaiDocument } from './document.js';
import type { FindingId } from './findings.js';
import { schemaOf } from './items.js';
import type { RawResponse } from './transport.js';

export type Arguments = readonly (readonly [name: string, value: string])[];
export type Fault = [id: FindingId, detail: string];

/** How far two honest clocks may differ. */
export const CLOCK_SECONDS = 15 * 60;

export const errorCodes = ({ head }: OaiDocument): string[] =>
  head.filter(({ name }) => name === 'error').map((error) => error.attributes.code ?? '');

export const responseDateOf = ({ head }: OaiDocument): string | undefined =>
  text(head.find(({ name }) => name === 'responseDate'));

/** What is wrong with a readable response, whatever its verb. */
export function* envelopeFaults(
  sent: Arguments,
  response: RawResponse,
  document: OaiDocument,
): Generator<Fault> {
  const codes = errorCodes(document);
  const type = response.header('content-type');
  if (response.status !== 200) yield ['error-status', `HTTP ${response.status}`];
  if (!/^text\/xml\s*(;|$)/i.test(type ?? '')) yield ['content-type', `it is ${type ?? 'missing'}`];
  // A wrong encoding also causes XML faults, so report only the encoding.
  if (document.encodingFault) yield ['not-utf8', document.encodingFault];
  else if (document.xmlFault) yield ['not-well-formed', document.xmlFault];
  if (document.structureFault) yield ['envelope', document.structureFault];
  for (const code of codes)
    if (!ERROR_CODES.some((known) => known === code))
      yield ['envelope', `"${code}" is no error code`];

  const schema = document.root && schemaOf(document.root, OAI_NAMESPACE);
  if (schema?.replace(/^https/, 'http') !== `${OAI_NAMESPACE}OAI-PMH.xsd`)
    yield ['envelope-schema', `it names ${schema ?? 'no schema for that namespace'}`];

  const date = responseDateOf(document) ?? '';
  const seconds = date.includes('T') ? parseUtc(date) : undefined;
  const ahead = (seconds ?? NaN) - Date.now() / 1000;
  if (seconds === undefined) yield ['response-date', `it is "${date}"`];
  else if (Math.abs(ahead) > CLOCK_SECONDS) {
    const minutes = Math.round(Math.abs(ahead) / 60);
    yield ['clock', `it is ${minutes} minutes ${ahead > 0 ? 'ahead' : 'behind'}`];
  }

  const request = document.head.find(({ name }) => name === 'request');
  if (!request) return;
  const echoed = Object.entries(request.attributes).filter(([name]) => !name.startsWith('xmlns'));
  const refusal = codes.find((code) => code === 'badVerb' || code === 'badArgument');
  if (refusal && echoed.length > 0) yield ['request-echo', `it has attributes beside ${refusal}`];
  // A repeated argument cannot be echoed. Accepting one is reported as `wrong-error`.
  const repeats = new Map(sent).size < sent.length;
  if (codes.length === 0 && !repeats && spelled(echoed) !== spelled(sent))
    yield ['request-echo', `it has ${spelled(echoed) || 'no attributes'}`];
}

const spelled = (pairs: Arguments): string =>
  pairs
    .map(([name, value]) => `${name}="${value}"`)
    .sort()
    .join(' ');
