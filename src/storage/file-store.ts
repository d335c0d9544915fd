import type { Readable } from 'node:stream';
import type { Content } from '../model/graph.js';

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end?: number;
}

/** Bytes by their SHA-256, so equal bytes are kept once. */
export interface FileStore {
  /** Durable when it returns. It may move the local file away. */
  put(path: string, content: Content): Promise<void>;
  /** Rejects when the bytes are not there. */
  open(sha256: string, range?: ByteRange): Promise<Readable>;
  remove(sha256: string): Promise<void>;
  list(): AsyncIterable<string>;
}
