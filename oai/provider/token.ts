import { createHmac, timingSafeEqual } from 'node:crypto';
import { OaiError, type Verb } from '../protocol.js';
import type { ListQuery, Provider } from './catalogue.js';

/** A position in a list. The token contains all of it, so the server keeps no state. */
export interface Place {
  readonly query: ListQuery;
  /** The position of the last item sent. */
  readonly after: number;
  /** How many items were sent before. */
  readonly cursor: number;
  /** Unknown until the list proves longer than a page. */
  readonly size?: number;
}

type Packed = [
  prefix: string,
  set: string | null,
  from: number | null,
  until: number | null,
  after: number,
  cursor: number,
  size: number,
];

/** Part of the signature. Raise it when `Packed` changes, so that older tokens are refused. */
const LAYOUT = 1;
const SIGNATURE_BYTES = 16;

export function writeToken(provider: Provider, place: Required<Place>): string {
  const { verb, prefix, set = null, from = null, until = null } = place.query;
  const packed: Packed = [prefix, set, from, until, place.after, place.cursor, place.size];
  return signed(provider, verb, Buffer.from(JSON.stringify(packed)).toString('base64url'));
}

export function readToken(provider: Provider, verb: Verb, token: string): Place {
  const [payload = ''] = token.split('.', 1);
  const isList = verb === 'ListRecords' || verb === 'ListIdentifiers';
  if (!isList || !same(token, signed(provider, verb, payload))) {
    throw new OaiError('badResumptionToken', `This repository gave no such token for ${verb}.`);
  }
  const packed = JSON.parse(Buffer.from(payload, 'base64url').toString()) as Packed;
  const [prefix, set, from, until, after, cursor, size] = packed;
  if (!provider.formats.some((format) => format.prefix === prefix)) {
    throw new OaiError('badResumptionToken', `The format ${prefix} is no longer offered.`);
  }
  const bounds = { set: set ?? undefined, from: from ?? undefined, until: until ?? undefined };
  return { query: { verb, prefix, ...bounds }, after, cursor, size };
}

function signed({ tokenSecret }: Provider, verb: Verb, payload: string): string {
  const digest = createHmac('sha256', tokenSecret).update(`${LAYOUT} ${verb} ${payload}`).digest();
  return `${payload}.${digest.toString('base64url', 0, SIGNATURE_BYTES)}`;
}

function same(one: string, other: string): boolean {
  const [a, b] = [Buffer.from(one), Buffer.from(other)];
  return a.length === b.length && timingSafeEqual(a, b);
}
