import { UsageError } from '../../src/lib/errors.js';
import { OaiError, type ListVerb } from '../protocol.js';
import { watchList } from './advance.js';
import {
  readFormat,
  readHeader,
  readIdentity,
  readSet,
  type OaiFormat,
  type OaiHeader,
  type OaiIdentity,
  type OaiSet,
} from './elements.js';
import { TransportError } from './errors.js';
import { connect, type Connection } from './http.js';
import { CLIENT_DEFAULTS, type OaiClientOptions } from './options.js';
import { fetchAll, fetchPage, type Query, type ReadItem } from './pages.js';
import { readRecord, type OaiRecord } from './record.js';

export interface OaiListQuery {
  readonly prefix: string;
  readonly set?: string;
  /** `YYYY-MM-DD` or `YYYY-MM-DDThh:mm:ssZ`, as is `until`. Both are inclusive. */
  readonly from?: string;
  readonly until?: string;
}

/**
 * Lists fetch a page when it is needed, and end only at the list's true end. An error of the
 * protocol throws an `OaiError`, but an empty list is no error.
 */
export interface OaiClient {
  identify(): Promise<OaiIdentity>;
  listMetadataFormats(identifier?: string): Promise<OaiFormat[]>;
  listSets(): AsyncGenerator<OaiSet, void>;
  getRecord(identifier: string, prefix: string): Promise<OaiRecord>;
  listIdentifiers(query: OaiListQuery): AsyncGenerator<OaiHeader, void>;
  listRecords(query: OaiListQuery): AsyncGenerator<OaiRecord, void>;
}

export function listQuery(verb: ListVerb, { prefix, set, from, until }: OaiListQuery): Query {
  return { verb, metadataPrefix: prefix, set, from, until };
}

export function headerKey({ identifier, datestamp, deleted }: OaiHeader): string {
  return `${identifier} ${datestamp} ${deleted}`;
}

async function* list<Item>(
  connection: Connection,
  first: Query,
  read: ReadItem<Item>,
  keyOf: (item: Item) => string,
): AsyncGenerator<Item, void> {
  const watch = watchList();
  const nothing = first.verb === 'ListSets' ? 'noSetHierarchy' : 'noRecordsMatch';
  for (let query = first; ;) {
    let token: string | undefined;
    try {
      for await (const { items, end } of fetchPage(connection, query, read)) {
        for (const item of items) {
          watch.isNew(keyOf(item));
          yield item;
        }
        token = end?.token;
      }
    } catch (error) {
      if (!(query === first && error instanceof OaiError && error.code === nothing)) throw error;
    }
    if (token === undefined) return;
    watch.follow(token);
    query = { verb: first.verb, resumptionToken: token };
  }
}

export function clientOn(connection: Connection): OaiClient {
  return {
    async identify() {
      const [identity] = await fetchAll(connection, { verb: 'Identify' }, readIdentity);
      if (!identity) throw new TransportError('Identify failed: the answer is empty');
      return identity;
    },
    listMetadataFormats: (identifier) =>
      fetchAll(connection, { verb: 'ListMetadataFormats', identifier }, readFormat),
    listSets: () => list(connection, { verb: 'ListSets' }, readSet, ({ spec }) => spec),
    async getRecord(identifier, metadataPrefix) {
      const query = { verb: 'GetRecord', identifier, metadataPrefix } as const;
      const records = await fetchAll(connection, query, readRecord);
      // A server may know an item by several identifiers, and answer with the main one.
      const record =
        records.length === 1 ? records[0] : records.find((one) => one.identifier === identifier);
      if (record) return record;
      throw new TransportError(`GetRecord failed: the answer does not hold ${identifier}`, {
        isTransient: false,
      });
    },
    listIdentifiers: (query) =>
      list(connection, listQuery('ListIdentifiers', query), readHeader, headerKey),
    listRecords: (query) =>
      list(connection, listQuery('ListRecords', query), readRecord, headerKey),
  };
}

const QUERY_KEYS: readonly (keyof OaiListQuery)[] = ['prefix', 'set', 'from', 'until'];
const OPTION_KEYS = [
  ...Object.keys(CLIENT_DEFAULTS),
  'userAgent',
  'headers',
  'signal',
  'onWarning',
  'onRetry',
];

/** Refuses unknown keys, so that a typo such as `sets` does not list everything. */
function checked<Given extends object>(given: Given, known: readonly string[]): Given {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return given;
  throw new UsageError(`${unknown}: unknown key; the keys are ${known.join(', ')}`);
}

/** A client of the repository at this base URL. It obeys `http_proxy` and related variables. */
export function createOaiClient(baseUrl: string, options: OaiClientOptions = {}): OaiClient {
  if (!/^https?:$/.test(URL.parse(baseUrl)?.protocol ?? ''))
    throw new UsageError('the base URL must start with http:// or https://');
  const client = clientOn(connect(baseUrl, checked(options, OPTION_KEYS)));
  return {
    ...client,
    listIdentifiers: (query) => client.listIdentifiers(checked(query, QUERY_KEYS)),
    listRecords: (query) => client.listRecords(checked(query, QUERY_KEYS)),
  };
}
