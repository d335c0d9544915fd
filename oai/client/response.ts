import { InputError, type Warn } from '../../src/lib/errors.js';
import { readElements, type Select } from '../../src/lib/xml/read.js';
import { attribute, rawText, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { OaiError, type Verb } from '../protocol.js';
import { readTime } from './dates.js';
import { MalformedError, TransportError } from './errors.js';
import type { Answer } from './http.js';
import { mended } from './mend.js';
import type { ConnectionOptions } from './options.js';

/** What a response says besides its items. */
export interface Envelope {
  /** In seconds since the epoch, by the repository's clock. */
  responseDate?: number;
  /** Absent on the last page. */
  token?: string;
  completeListSize?: number;
  /** The faults that were repaired. */
  warnings: string[];
}

/** Carries the responseDate, since a harvest that ends in `noRecordsMatch` resumes from it. */
export class DatedOaiError extends OaiError {
  constructor(
    code: string,
    message: string,
    readonly responseDate?: number,
  ) {
    super(code, message);
  }
}

const ITEMS: Record<Verb, readonly string[]> = {
  Identify: [],
  ListMetadataFormats: ['metadataFormat'],
  ListSets: ['set'],
  GetRecord: ['record', 'header'],
  ListRecords: ['record', 'header'],
  ListIdentifiers: ['header'],
};

/** A static file server gives one saved answer to any request, so either verb is accepted. */
const RECORD_VERBS = ['GetRecord', 'ListRecords'];

export function warningInto(warnings: string[]): Warn {
  return (message, line) => {
    if (warnings.length < 100) warnings.push(line ? `line ${line}: ${message}` : message);
  };
}

function statusFailure({ status, waitSeconds }: Answer): TransportError {
  const isRefusal = status === 401 || status === 403;
  const isTransient =
    !isRefusal && (status >= 500 || [408, 425, 429].includes(status) || waitSeconds !== undefined);
  const hint = isRefusal ? ', and refuses this harvester or its credentials' : '';
  return new TransportError(`the server answered HTTP ${status}${hint}`, {
    status,
    isTransient,
    waitSeconds,
  });
}

/** How far local time can be ahead of UTC, with a minute to spare at each end. */
const ZONE_SECONDS = { least: 59 * 60, most: 14 * 3600 + 60 };

/**
 * Corrects responseDate by the HTTP Date header. Some servers label local time with `Z`, and a
 * harvest from that time would skip hours of changes.
 */
function timeOf({ date }: Answer, responseDate: number | undefined): number | undefined {
  const sent = Math.floor(Date.parse(date ?? '') / 1000) || undefined;
  if (responseDate === undefined || sent === undefined) return responseDate ?? sent;
  const lead = responseDate - sent;
  if (lead < ZONE_SECONDS.least || lead > ZONE_SECONDS.most) return responseDate;
  // Subtract the zone, in quarter hours. The Date header itself may be later than the query.
  return responseDate - Math.ceil(lead / 900) * 900;
}

function protocolError(errors: readonly XmlElement[], responseDate?: number): OaiError {
  const found = errors.map((error) => ({
    code: attribute(error, 'code')?.trim() || 'error',
    words: text(error)?.slice(0, 300),
  }));
  // An empty result must not hide a refusal that came with it.
  const code = found.find((one) => one.code !== 'noRecordsMatch')?.code ?? 'noRecordsMatch';
  const said = found.map((one) => (one.words ? `${one.code} (${one.words})` : one.code));
  return new DatedOaiError(code, `the repository answered ${said.join(', ')}`, responseDate);
}

/**
 * Streams the items of a response, and fills in `envelope`. Throws unless the response was whole
 * and answered the verb, so that a broken response is never mistaken for the last page.
 */
export async function* readResponse(
  answer: Answer,
  verb: Verb,
  envelope: Envelope,
  { limits, mend }: Pick<ConnectionOptions, 'limits'> & { mend: boolean },
): AsyncGenerator<XmlElement> {
  const { status, charset } = answer;
  if ([401, 403, 429, 503].includes(status)) throw statusFailure(answer);
  const errors: XmlElement[] = [];
  const answers = RECORD_VERBS.includes(verb) ? RECORD_VERBS : [verb];
  const itemForm = RECORD_VERBS.includes(verb) ? 'verbatim' : true;
  let answered: string | undefined;
  const select: Select = ({ name }, ancestors) => {
    if (ancestors.length === 0 && name !== 'OAI-PMH') {
      const what = /^html$/i.test(name) ? 'an HTML page' : `a <${name}> document`;
      throw new MalformedError(`the answer is ${what}, not OAI-PMH`);
    }
    if (ancestors.length === 0) return false;
    if (name === 'resumptionToken' || name === 'error') return true;
    if (ancestors.length > 1) return status < 300 && ITEMS[verb].includes(name) && itemForm;
    if (Object.hasOwn(ITEMS, name)) answered = name;
    if (answered && !answers.includes(answered))
      throw new TransportError(`the answer is to ${answered}`, { isTransient: false });
    return name === 'responseDate' || name === 'Identify';
  };
  const warn = warningInto(envelope.warnings);
  try {
    const options = { lenient: true, charset, limits };
    const body = mend ? mended(answer.body, options, warn) : answer.body;
    for await (const element of readElements(body, select, {
      ...options,
      warn,
      findsRepairs: itemForm === 'verbatim',
    })) {
      if (element.name === 'error') errors.push(element);
      else if (element.name === 'responseDate') envelope.responseDate = readTime(text(element));
      else if (element.name === 'resumptionToken') {
        envelope.token = rawText(element).trim() || undefined;
        const size = attribute(element, 'completeListSize')?.trim() ?? '';
        if (/^\d+$/.test(size)) envelope.completeListSize = Number(size);
      } else yield element;
    }
  } catch (error) {
    if (!(error instanceof InputError || error instanceof TransportError)) throw error;
    if (status >= 300) throw statusFailure(answer);
    if (error instanceof TransportError) throw error;
    const place = error.line ? `line ${error.line}: ` : '';
    throw new MalformedError(`the answer is not a whole XML document: ${place}${error.message}`);
  }
  envelope.responseDate = timeOf(answer, envelope.responseDate);
  // InvenioRDM sends its errors with HTTP 422, and a Retry-After that is about something else.
  if (errors.length > 0) throw protocolError(errors, envelope.responseDate);
  if (status >= 300) throw statusFailure(answer);
  if (!answered) throw new TransportError(`the answer holds neither ${verb} nor an error`);
}
