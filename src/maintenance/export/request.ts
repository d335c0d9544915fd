import type { Library } from '../../core/library.js';
import type { ItemRef } from '../../model/graph.js';
import type { ItemView } from '../../model/views.js';
import type { Sql } from '../../storage/sql.js';
import type { Audience } from '../../views/viewer.js';
import type { FileCopier } from './files.js';

export const JSON_LINES = 'jsonl';

/** These two are written so that `sheaf upload` can read them, and not as OAI-PMH wraps them. */
export const UPLOAD_FORMATS = ['marcxml', 'mets'];

export interface Selection {
  readonly source?: string;
  readonly set?: string;
  /** Inclusive, in seconds. */
  readonly from?: number;
  readonly until?: number;
}

export interface ExportRequest extends Selection {
  /** A served prefix or `jsonl`; default: `marcxml`. For originals a source's prefix; default: all. */
  readonly format?: string;
  readonly original?: boolean;
  readonly audience: Audience;
  /** In place of a selection. */
  readonly items?: readonly ItemRef[];
  /** Writes deletions too. */
  readonly deleted?: boolean;
  /** For METS: copies the bytes, and names the copies in place of URLs. */
  readonly copier?: FileCopier;
  /** For JSON lines: an item as the HTTP API gives it. */
  readonly toJson?: (view: ItemView) => object;
  readonly signal?: AbortSignal;
  readonly warn?: (message: string) => void;
  readonly onProgress?: (counts: ExportCounts) => void;
}

export interface ExportCounts {
  /** Each original counts as a record. */
  records: number;
  /** Objects written on their own, outside any record. */
  objects: number;
  files: number;
  deleted: number;
  /** Left out, since they lack the format or have no original. */
  lacking: number;
  /** Originals that are written as text, since they have no XML that can be read. */
  unreadable: number;
  /** Originals whose stored bytes are damaged. Only their headers are written. */
  damaged: number;
  /** Files of an earlier export into the same folder. */
  removed: number;
}

/** One export under way. */
export interface ExportRun extends ExportRequest {
  readonly library: Library;
  /** The snapshot. */
  readonly sql: Sql;
  readonly counts: ExportCounts;
  readonly isToFolder: boolean;
}

/** What is written for one item, or for one original. */
export interface Entry {
  /** Of its file, below the folder. */
  readonly path: () => string;
  /** One XML element or one line of JSON. Without it nothing is written, and its old file goes. */
  readonly text?: string;
  readonly countsAs?: keyof ExportCounts;
  /** In a folder, it is written only if its file is there already, or only if it is not. */
  readonly onlyIf?: 'present' | 'absent';
}

/** A format's part of an export. */
export interface Output {
  /** The XML around the entries of a stream. JSON has none. */
  readonly envelope?: readonly [start: string, end: string];
  readonly batches: AsyncIterable<Entry[]>;
}
