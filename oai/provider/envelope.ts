import { utcSeconds } from '../../src/lib/time.js';
import { textElement } from '../../src/lib/xml/write.js';
import { isIdentifier, OAI_NAMESPACE, type OaiError } from '../protocol.js';
import { markup, schemaRoot } from './markup.js';
import type { OaiRequest } from './request.js';

/** XML in pieces. A buffer is stored bytes, which are never decoded. */
export type Content = readonly (string | Buffer)[];

interface Heading {
  readonly baseUrl: string;
  readonly responseDate: number;
  readonly request: OaiRequest;
}

// Built once, and cut where each response differs.
const [START, END] = markup({
  'OAI-PMH': { ...schemaRoot(OAI_NAMESPACE, `${OAI_NAMESPACE}OAI-PMH.xsd`), cut: '' },
}).split(/<cut.*(?=<\/OAI-PMH>)/);

export function envelope({ baseUrl, responseDate, request }: Heading, content: Content): Buffer[] {
  const pieces: Buffer[] = [];
  let text =
    `<?xml version="1.0" encoding="UTF-8"?>\n${START}\n` +
    textElement('responseDate', utcSeconds(responseDate)) +
    `${textElement('request', baseUrl, { verb: request.verb, ...request.args })}\n`;
  for (const piece of content) {
    if (typeof piece === 'string') text += piece;
    else {
      pieces.push(Buffer.from(text), piece);
      text = '';
    }
  }
  return [...pieces, Buffer.from(`${text}\n${END}\n`)];
}

export function errorEnvelope(heading: Heading, errors: readonly OaiError[]): Buffer[] {
  const content = errors.map(({ code, message }) => textElement('error', message, { code }));
  return envelope({ ...heading, request: echo(heading.request) }, content);
}

/** The protocol forbids echoing a bad request, and its schema an identifier that is not a URI. */
function echo(request: OaiRequest): OaiRequest {
  if (request.errors.length > 0) return { args: {}, errors: request.errors };
  const { identifier, ...args } = request.args;
  return identifier === undefined || isIdentifier(identifier) ? request : { ...request, args };
}
