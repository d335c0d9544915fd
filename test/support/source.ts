import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { utcSeconds } from '../../src/lib/time.js';
import { escapeText } from '../../src/lib/xml/escape.js';
import { marcxml } from './marcxml.js';
import { serveOnLoopback } from './scratch.js';

// A remote library with invented records. It shares no code with Sheaf's provider, keeps to the
// protocol as strictly as arXiv does, and misbehaves only as a test tells it to.

interface RemoteRecord {
  /** In seconds. */
  stamp: number;
  /** Field lines, as `marcxml` takes them, or the payload itself. */
  content: string[] | string;
  /** By prefix, in place of `content`. The record is then in no other format. */
  payloads?: Record<string, string>;
  sets: string[];
  deleted?: boolean;
  about?: string;
}

export interface Exchange {
  query: Record<string, string>;
  url: string;
  headers: IncomingHttpHeaders;
  /** Of a ListRecords request: how many records come before this page. */
  offset?: number;
  /** What a good server would send. */
  body: string;
  response: ServerResponse;
}

/** Answers in the good server's place. A string is sent as the body; `false` leaves it to that server. */
type Fault = (exchange: Exchange) => unknown;

interface SourceSettings {
  pageSize: number;
  granularity: 'day' | 'second';
  deletedRecord: 'no' | 'persistent';
  formats: Record<string, string>;
  /** Sets that it lists even when they are empty. */
  sets: string[];
  /** Whether tokens carry `completeListSize`. */
  announces: boolean;
  /** How many pages of one list its tokens last for. */
  tokenPages: number;
}

export const DAY = 86_400;
/** 2020-03-10T12:00:00Z: far from the harvester's own clock. */
const START = 1_583_841_600;
const EARLIEST = START - 1000 * DAY - DAY / 2;

export const MARC = 'http://www.loc.gov/MARC21/slim';

/** Settings of a source under which a failing run ends at once. */
export const HASTY = { retrySeconds: 0.001, retries: 2 };

export const oaiError = (code: string) => `<error code="${code}">invented</error>`;

export function envelope(content: string, now = START) {
  return (
    `<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">` +
    `<responseDate>${utcSeconds(now)}</responseDate><request>http://source.test/oai</request>${content}</OAI-PMH>`
  );
}

export const faults = {
  status:
    (status: number, headers: Record<string, string> = {}, body = 'Sorry'): Fault =>
    ({ response }) =>
      response.writeHead(status, headers).end(body),
  error:
    (code: string): Fault =>
    () =>
      envelope(oaiError(code)),
  html: (() => '<!DOCTYPE html><html><body><p>Down for maintenance<br></body></html>') as Fault,
  empty: (() => '') as Fault,
  /** HTTP says that all is well, and the document stops after a whole record. */
  short: (({ body }) => body.slice(0, body.lastIndexOf('</record>') + 9)) as Fault,
  cut: (({ body, response }) =>
    response.write(body.slice(0, body.length / 2), () => response.destroy())) as Fault,
  reset: (({ response }) => response.destroy()) as Fault,
  silent: (() => true) as Fault,
  stalled: (({ body, response }) => void response.write(body.slice(0, 300))) as Fault,
};

export type RemoteSource = Awaited<ReturnType<typeof openSource>>;

/** Starts with the records 1 to `count`, changed on the days before `now`. */
export async function openSource(count = 0, given: Partial<SourceSettings> = {}) {
  const settings: SourceSettings = {
    pageSize: 10,
    granularity: 'second',
    deletedRecord: 'persistent',
    formats: { marcxml: MARC },
    sets: [],
    announces: true,
    tokenPages: Infinity,
    ...given,
  };
  const records = new Map<number, RemoteRecord>();
  const requests: Exchange[] = [];
  const identifier = (id: number) => `oai:source.test:${id}`;
  const date = (time: number) =>
    utcSeconds(time).slice(0, settings.granularity === 'day' ? 10 : undefined);

  function recordXml([id, record]: [number, RemoteRecord], prefix: string) {
    const { stamp, sets, deleted, about, payloads } = record;
    const content = payloads?.[prefix] ?? record.content;
    const header =
      `<header${deleted ? ' status="deleted"' : ''}><identifier>${identifier(id)}</identifier>` +
      `<datestamp>${date(stamp)}</datestamp>` +
      `${sets.map((set) => `<setSpec>${escapeText(set)}</setSpec>`).join('')}</header>`;
    if (deleted) return `<record>${header}</record>`;
    const payload = typeof content === 'string' ? content : marcxml(content);
    return `<record>${header}<metadata>${payload}</metadata>${about ?? ''}</record>`;
  }

  function bounds({ from, until }: Record<string, string>) {
    const shape = settings.granularity === 'day' ? /^[\d-]{10}$/ : /^[\d-]{10}(T[\d:]{8}Z)?$/;
    if ([from, until].some((bound) => bound !== undefined && !shape.test(bound))) return undefined;
    const start = from ? Date.parse(from) / 1000 : EARLIEST;
    const end = until ? Date.parse(until) / 1000 : source.now;
    if (from && until && (from.length !== until.length || start > end)) return undefined;
    if (start < EARLIEST || end > source.now) return undefined;
    return [start, until?.length === 10 ? end + DAY - 1 : end];
  }

  function list({ verb, resumptionToken, ...first }: Record<string, string>, exchange: Exchange) {
    if (resumptionToken && Object.keys(first).length > 0) return oaiError('badArgument');
    const place = /^a\+b&c%2F d:(.*)$/.exec(resumptionToken ?? '')?.[1];
    if (resumptionToken && !place) return oaiError('badResumptionToken');
    const [query, after, offset] = place ? JSON.parse(place) : [first, 0, 0];
    exchange.offset = offset;
    if (offset >= settings.tokenPages * settings.pageSize) return oaiError('badResumptionToken');
    if (!(query.metadataPrefix in settings.formats)) return oaiError('cannotDisseminateFormat');
    const span = bounds(query);
    if (!span) return oaiError('badArgument');
    const rest = [...records]
      .filter(
        ([id, { stamp }]) => id > after && stamp >= span[0] && (!query.until || stamp <= span[1]),
      )
      .filter(([, { sets }]) => !query.set || sets.includes(query.set))
      .filter(([, { payloads }]) => !payloads || query.metadataPrefix in payloads)
      .sort(([a], [b]) => a - b);
    if (rest.length === 0) return place ? `<${verb}/>` : oaiError('noRecordsMatch');
    const page = rest.slice(0, settings.pageSize);
    const next = JSON.stringify([query, page.at(-1)![0], offset + page.length]);
    const token = rest.length > page.length ? escapeText(`a+b&c%2F d:${next}`) : '';
    const size = settings.announces ? ` completeListSize="${offset + rest.length}"` : '';
    const items = page.map((record) => recordXml(record, query.metadataPrefix)).join('\n');
    const shown = verb === 'ListRecords' ? items : items.match(/<header.*?<\/header>/g)!.join('');
    return `<${verb}>${shown}<resumptionToken${size}>${token}</resumptionToken></${verb}>`;
  }

  function answer(exchange: Exchange) {
    const { query } = exchange;
    if (query.verb === 'Identify') {
      const granularity = settings.granularity === 'day' ? 'YYYY-MM-DD' : 'YYYY-MM-DDThh:mm:ssZ';
      return (
        `<Identify><repositoryName>Invented</repositoryName><earliestDatestamp>${date(EARLIEST)}</earliestDatestamp>` +
        `<deletedRecord>${settings.deletedRecord}</deletedRecord><granularity>${granularity}</granularity></Identify>`
      );
    }
    if (query.verb === 'ListMetadataFormats') {
      const formats = Object.entries(settings.formats).map(
        ([prefix, namespace]) =>
          `<metadataFormat><metadataPrefix>${prefix}</metadataPrefix><metadataNamespace>${namespace}</metadataNamespace><schema>${namespace}/declared.xsd</schema></metadataFormat>`,
      );
      return `<ListMetadataFormats>${formats.join('')}</ListMetadataFormats>`;
    }
    if (query.verb === 'ListSets') {
      const specs = new Set([
        ...settings.sets,
        ...[...records.values()].flatMap(({ sets }) => sets),
      ]);
      const sets = [...specs].map(
        (spec) =>
          `<set><setSpec>${escapeText(spec)}</setSpec><setName>All of ${escapeText(spec)}</setName></set>`,
      );
      return sets.length > 0 ? `<ListSets>${sets.join('')}</ListSets>` : oaiError('noSetHierarchy');
    }
    if (query.verb !== 'GetRecord') return list(query, exchange);
    const found = [...records].find(([id]) => identifier(id) === query.identifier);
    return found
      ? `<GetRecord>${recordXml(found, query.metadataPrefix)}</GetRecord>`
      : oaiError('idDoesNotExist');
  }

  const origin = await serveOnLoopback(async ({ url = '', headers }, response) => {
    const query = Object.fromEntries(new URL(url, origin).searchParams);
    const exchange: Exchange = { query, url, headers, response, body: '' };
    exchange.body = envelope(answer(exchange), source.now);
    requests.push(exchange);
    const instead = source.fault ? await source.fault(exchange) : false;
    if (instead === false) response.end(exchange.body);
    else if (typeof instead === 'string') response.end(instead);
  });

  const source = {
    url: `${origin}/oai`,
    origin,
    settings,
    records,
    requests,
    identifier,
    /** Its own clock, in seconds. It stands still until a test moves it. */
    now: START,
    fault: undefined as Fault | undefined,
    /** Adds or changes a record, as of `now`. A string is its title. */
    put(id: number, content: string | string[] = `Title ${id}`, rest: Partial<RemoteRecord> = {}) {
      const fields = typeof content === 'string' ? [`245__ $a ${content}`] : content;
      records.set(id, { stamp: source.now, content: fields, sets: [], ...rest });
    },
    remove(id: number) {
      if (settings.deletedRecord === 'no') records.delete(id);
      else source.put(id, [], { sets: records.get(id)?.sets ?? [], deleted: true });
    },
    /** Misbehaves on the page that comes after `offset` records, this many times. */
    failAt(offset: number, fault: Fault, times = 1) {
      source.fault = (exchange) => exchange.offset === offset && times-- > 0 && fault(exchange);
    },
    /** The ListRecords requests since the last call. */
    takeLists: () => requests.splice(0).filter(({ query }) => query.verb === 'ListRecords'),
    /** The title of each live record, sorted. */
    titles: () =>
      [...records.values()]
        .filter(({ deleted }) => !deleted)
        .map(({ content }) => /245__ \$a (.*)/.exec([content].flat().join('\n'))?.[1])
        .sort(),
  };
  for (let id = 1; id <= count; id++)
    source.put(id, undefined, { stamp: START - (2 + ((id * 37) % 500)) * DAY });
  return source;
}
