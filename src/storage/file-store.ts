import type { Readable } from 'node:stream';
import { StorageError } from '../lib/errors.js';
import type { Content } from '../model/graph.js';

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end?: number;
}

/** The store answered, and does not have the bytes. */
export class LostBytesError extends StorageError {
  constructor(sha256: string) {
    super(`the file store has lost the bytes ${sha256}; run sheaf verify`);
  }
}

export const isSha256 = (name: string): boolean => /^[0-9a-f]{64}$/.test(name);

/** Bytes by their SHA-256, so equal bytes are kept once. */
export interface FileStore {
  /** Durable when it returns. It may move the local file away. */
  put(path: string, content: Content): Promise<void>;
  /** Rejects with a `LostBytesError` when the bytes are not there. */
  open(sha256: string, range?: ByteRange): Promise<Readable>;
  /**
   * Removes the bytes if `isUnwanted` says so. That callback must check under the write lock, and
   * may be called more than once. A copy stored after the check survives, but see `removalMs`.
   */
  remove(sha256: string, isUnwanted: () => Promise<boolean>): Promise<void>;
  /** Set if a removal can take effect this long after its check, and so hit a newer copy. */
  readonly removalMs?: number;
  list(): AsyncIterable<string>;
}
