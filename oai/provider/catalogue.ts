import type { ListVerb } from '../protocol.js';

/** All that the protocol needs to know of a repository. */
export interface Provider {
  readonly identity: {
    name: string;
    /** Of the endpoint. */
    baseUrl: string;
    adminEmail: string;
    namespace: string;
    sampleIdentifier: string;
    friends: readonly string[];
  };
  readonly formats: readonly { prefix: string; namespace: string; schema: string }[];
  readonly pageSize: number;
  readonly tokenSecret: string;
  readonly catalogue: Catalogue;
}

export interface Catalogue {
  /**
   * The responseDate, in seconds since the epoch. No change that commits later will be stamped
   * earlier. Must be awaited BEFORE anything else is read.
   */
  now(): Promise<number>;
  earliestDatestamp(): Promise<number>;
  sets(): Promise<readonly { spec: string; name: string; description?: string; rights?: string }[]>;
  /** The formats that the item is available in; undefined when there is no such item. */
  prefixesOf(identifier: string): Promise<readonly string[] | undefined>;
  /** The `record` element; undefined when there is no such item or it lacks the format. */
  record(identifier: string, prefix: string): Promise<Buffer | undefined>;
  /** Up to `limit` items after position `after` (0 at the start); undefined when there are none. */
  page(query: ListQuery, after: number, limit: number): Promise<Page | undefined>;
  count(query: ListQuery): Promise<number>;
}

export interface ListQuery {
  readonly verb: ListVerb;
  readonly prefix: string;
  readonly set?: string;
  /** Both bounds are inclusive, in seconds since the epoch. */
  readonly from?: number;
  readonly until?: number;
}

export interface Page {
  /** The `record` or `header` elements. */
  readonly xml: Buffer;
  readonly count: number;
  /** The position of the last item. */
  readonly last: number;
  readonly more: boolean;
}
