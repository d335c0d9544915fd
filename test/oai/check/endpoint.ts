import { text } from 'node:stream/consumers';
import { checkEndpoint, type CheckOptions } from '../../../oai/check/check.js';
import type { Report } from '../../../oai/check/report.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { inventedProvider, inventedRow, type Row } from './invented-provider.js';

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
  /** Drops the connection, or never answers. */
  end?: 'reset' | 'never';
}

export interface Call {
  query: URLSearchParams;
  method: string;
  path: string;
  /** How many requests came before. */
  number: number;
  rows: Row[];
}

/** The ways in which an endpoint can differ from a flawless one. */
export interface Quirks {
  planted?: string[];
  size?: number;
  rows?: (rows: Row[]) => unknown;
  /** Replaces text in the answers to one verb, or to all. */
  edit?: [from: string | RegExp, to: string, verb?: string];
  before?: (call: Call) => unknown;
  after?: (reply: Reply, call: Call) => unknown;
}

export async function startEndpoint(quirks: Quirks = {}): Promise<string> {
  const rows = Array.from({ length: quirks.size ?? 33 }, (_, index) => inventedRow(index + 1));
  quirks.rows?.(rows);
  const provider = inventedProvider(rows, quirks.planted);
  let number = 0;
  const origin = await serveOnLoopback(async (request, response) => {
    const { method = '' } = request;
    const url = new URL(request.url!, origin);
    const query = method === 'POST' ? new URLSearchParams(await text(request)) : url.searchParams;
    const call = { query, method, path: url.pathname, number: number++, rows };
    await quirks.before?.(call);
    let body = provider(query, `${origin}/oai`);
    const [from, to = '', verb = query.get('verb')] = quirks.edit ?? [];
    if (from && verb === query.get('verb')) body = body.replace(from, to);
    const reply: Reply = { status: 200, headers: { 'content-type': 'text/xml' }, body };
    quirks.after?.(reply, call);
    if (reply.end === 'reset') response.destroy();
    else if (!reply.end) response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  return `${origin}/oai`;
}

export async function check(quirks: Quirks = {}, options: CheckOptions = {}): Promise<Report> {
  const bounds = { retrySeconds: 0, ...options.bounds };
  return checkEndpoint(await startEndpoint(quirks), { all: true, ...options, bounds });
}

export const idsOf = ({ findings }: Report) => findings.map(({ id }) => id);

/** A page of the unfiltered ListRecords, by how many items came before it. */
export const isPageAfter = ({ query }: Call, sent: number) =>
  query.get('verb') === 'ListRecords' &&
  query.get('resumptionToken')?.includes(`"sent":${sent},`) === true;
