import { parseUtc } from '../../src/lib/time.js';
import { isMetadataPrefix, isSetSpec, OaiError, type Verb } from '../protocol.js';

type Name = 'identifier' | 'metadataPrefix' | 'from' | 'until' | 'set' | 'resumptionToken';

export type Arguments = Partial<Record<Name, string>>;

export interface OaiRequest {
  readonly verb?: Verb;
  /** Those that the verb takes and that are well-formed. */
  readonly args: Arguments;
  readonly errors: readonly OaiError[];
}

interface Signature {
  readonly required?: readonly Name[];
  readonly optional?: readonly Name[];
  /** If this argument is given, no other is required or allowed. */
  readonly exclusive?: Name;
}

const LIST: Signature = {
  required: ['metadataPrefix'],
  optional: ['from', 'until', 'set'],
  exclusive: 'resumptionToken',
};

const SIGNATURES: Record<Verb, Signature> = {
  Identify: {},
  ListMetadataFormats: { optional: ['identifier'] },
  ListSets: { exclusive: 'resumptionToken' },
  GetRecord: { required: ['identifier', 'metadataPrefix'] },
  ListIdentifiers: LIST,
  ListRecords: LIST,
};

interface Form {
  readonly fits: (value: string) => boolean;
  readonly wanted: string;
}

const DATE: Form = {
  fits: (value) => parseUtc(value) !== undefined,
  wanted: 'a date as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ',
};

// An illegal identifier and an illegal token have error codes of their own.
const FORMS: Partial<Record<Name, Form>> = {
  identifier: { fits: (value) => value !== '', wanted: 'an identifier' },
  metadataPrefix: { fits: isMetadataPrefix, wanted: 'a metadata prefix' },
  set: { fits: isSetSpec, wanted: 'a setSpec' },
  from: DATE,
  until: DATE,
};

const UNKNOWN_NAMES_SHOWN = 10;
const QUOTED_LENGTH = 100;

/** A caller's text for a message, cut so that a long request cannot make a long answer. */
export function quoted(text: string): string {
  return `"${text.slice(0, QUOTED_LENGTH)}${text.length > QUOTED_LENGTH ? '...' : ''}"`;
}

export function readRequest(given: URLSearchParams): OaiRequest {
  const verbs = given.getAll('verb');
  const [verb] = verbs;
  if (verb === undefined) return badVerb('The verb is missing.');
  if (verbs.length > 1) return badVerb('The verb is repeated.');
  if (!isVerb(verb)) return badVerb(`${quoted(verb)} is not a verb.`);

  const { required = [], optional = [], exclusive } = SIGNATURES[verb];
  const allowed = [...required, ...optional, ...(exclusive ? [exclusive] : [])];
  const others = [...new Set(given.keys())].filter((name) => name !== 'verb');
  const faults = others
    .filter((name) => !allowed.some((known) => known === name))
    .slice(0, UNKNOWN_NAMES_SHOWN)
    .map((name) => `${verb} takes no argument ${quoted(name)}.`);

  const alone = exclusive !== undefined && given.has(exclusive);
  if (alone && others.length > 1) faults.push(`Only the verb may stand beside ${exclusive}.`);

  const args: Arguments = {};
  for (const name of allowed) {
    const [value, repeated] = given.getAll(name);
    const form = FORMS[name];
    if (value === undefined) {
      if (!alone && required.includes(name)) faults.push(`${verb} needs the argument ${name}.`);
    } else if (repeated !== undefined) faults.push(`The argument ${name} is repeated.`);
    else if (form?.fits(value) === false) {
      faults.push(`${name} must be ${form.wanted}, not ${quoted(value)}.`);
    } else args[name] = value;
  }
  faults.push(...windowFaults(args));
  return { verb, args, errors: faults.map((fault) => new OaiError('badArgument', fault)) };
}

function windowFaults({ from, until }: Arguments): string[] {
  if (from === undefined || until === undefined) return [];
  if (from.length !== until.length) return ['from and until must have the same granularity.'];
  return from > until ? ['from is later than until.'] : [];
}

function isVerb(text: string): text is Verb {
  return Object.hasOwn(SIGNATURES, text);
}

function badVerb(fault: string): OaiRequest {
  const message = `${fault} The verbs are ${Object.keys(SIGNATURES).join(', ')}.`;
  return { args: {}, errors: [new OaiError('badVerb', message)] };
}
