import { text } from '../../src/lib/xml/tree.js';
import { readResponse, type OaiDocument } from './document.js';
import { envelopeFaults, errorCodes, type Arguments } from './envelope.js';
import type { FindingId, Findings, SentRequest } from './findings.js';
import type { Validate } from './schemas.js';
import type { Failure, RawResponse, Transport } from './transport.js';

export interface Answer extends OaiDocument {
  request: SentRequest;
  /** The codes of its `error` elements. */
  errors: string[];
  bytes: number;
  milliseconds: number;
}

interface AskOptions {
  method?: SentRequest['method'];
  /** Asks for no compression. */
  plain?: boolean;
  /** The finding to report for an HTTP failure, in place of the general one. */
  failAs?: FindingId;
}

/** Sends requests to one endpoint, and checks what every response must get right. */
export interface Probe extends Pick<Findings, 'add' | 'suspect'> {
  readonly requests: number;
  /** Returns `undefined`, and reports why, when there is no readable answer. */
  ask(query: Query, options?: AskOptions): Promise<Answer | undefined>;
  progress(message: string): void;
}

export type Query = Arguments | Readonly<Record<string, string | undefined>>;

interface ProbeParts {
  url: string;
  findings: Findings;
  transport: Transport;
  validate: Validate | undefined;
  progress: (message: string) => void;
}

export function createProbe({ url, findings, transport, validate, progress }: ProbeParts): Probe {
  let requests = 0;

  async function ask(query: Query, options: AskOptions = {}): Promise<Answer | undefined> {
    const sent = argumentsOf(query);
    const request: SentRequest = { method: options.method ?? 'GET', url: urlOf(url, sent) };
    const fail = ({ failure, detail }: Failure): undefined => {
      const refused = ['unreachable', 'http-status', 'not-oai'].includes(failure);
      findings.add((refused && options.failAs) || failure, request, detail);
    };
    requests += 1;
    const accepted = options.plain ? 'identity' : 'gzip, deflate, identity';
    const response = await transport.exchange(request, accepted);
    if ('failure' in response) return fail(response);
    const encoding = response.header('content-encoding')?.toLowerCase().replace(/^x-/, '');
    const unasked = encoding && !accepted.split(', ').includes(encoding);
    if (unasked) findings.add('compression', request, `${encoding}, though asked for ${accepted}`);

    const document = await readResponse(response.body);
    if (!document.readable) return fail(whyUnreadable(response, document));
    for (const [id, detail] of envelopeFaults(sent, response, document))
      findings.add(id, request, detail);
    if (validate && !document.xmlFault)
      for (const [id, detail] of await validate(response.body)) findings.add(id, request, detail);

    const errors = errorCodes(document);
    const verb = sent.find(([name]) => name === 'verb')?.[1];
    if (errors.length === 0 && !document.verb) return undefined;
    if (errors.length === 0 && document.verb !== verb && options.failAs !== 'wrong-error')
      return fail({ failure: 'envelope', detail: `${verb} was answered with ${document.verb}` });
    const { body, milliseconds } = response;
    return { ...document, request, errors, bytes: body.length, milliseconds };
  }

  return {
    ask,
    add: findings.add,
    suspect: findings.suspect,
    progress,
    get requests() {
      return requests;
    },
  };
}

/** Describes an answer's error codes and first message, for a finding's detail. */
export function outcome({ errors, head }: Answer): string {
  if (errors.length === 0) return 'no error';
  const message = text(head.find(({ name }) => name === 'error'));
  return `${[...new Set(errors)].join(', ')}${message ? ` ("${message}")` : ''}`;
}

/** Whether there is an answer without errors. An OAI-PMH error is reported as a finding. */
export function succeeded(probe: Probe, answer: Answer | undefined): answer is Answer {
  if (answer?.errors.length) probe.add('request-refused', answer.request, `got ${outcome(answer)}`);
  return answer?.errors.length === 0;
}

function argumentsOf(query: Query): Arguments {
  if (Array.isArray(query)) return query as Arguments;
  return Object.entries(query).filter((pair): pair is [string, string] => pair[1] !== undefined);
}

function urlOf(base: string, sent: Arguments): string {
  const query = sent.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&');
  return query ? `${base}${base.includes('?') ? '&' : '?'}${query}` : base;
}

function whyUnreadable(response: RawResponse, { root, xmlFault }: OaiDocument): Failure {
  if (response.status !== 200) return { failure: 'http-status', detail: `HTTP ${response.status}` };
  const start = response.body.toString('utf8', 0, 2000).trim();
  if (root ? root.name === 'OAI-PMH' : /<(\w+:)?OAI-PMH\s/.test(start))
    return { failure: 'not-well-formed', detail: xmlFault ?? 'it cannot be parsed' };
  const type = response.header('content-type') ?? 'untyped content';
  const detail = start ? `it is ${type} that starts: ${start.slice(0, 80)}` : 'the body is empty';
  return { failure: 'not-oai', detail };
}
