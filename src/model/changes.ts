import type { Content, Doi, ItemRef, Origin } from './graph.js';
import type { DataField, MarcRecord } from './marc.js';
import type { MoreInfo } from './more-info.js';

// Every write is expressed in these types. They are plain JSON, so that they can be queued.

export const MODES = [
  'insert',
  'replace',
  'insert-or-replace',
  'correct',
  'append',
  'delete',
] as const;
export type Mode = (typeof MODES)[number];

/** One record or one METS document of the input, with all that it asks for. */
export interface Entry {
  /** Where it starts: the line in XML, the record's position in ISO 2709. */
  readonly line?: number;
  /** Absent when the entry is about objects alone. */
  readonly record?: RecordChange;
  readonly operations: readonly Operation[];
  /** Set by a harvest. The entry can then change only what its source owns. */
  readonly origin?: Omit<Origin, 'marc'>;
  /**
   * Protects a part that has no original to be derived from again. It stays if it came in one of
   * these namespaces and is as new as this entry. With `any` it always stays.
   */
  readonly yieldsTo?: readonly string[] | 'any';
  /** Its original would be served anew, which is a change to review even if the record stays the same. */
  readonly changesOriginal?: true;
  /** The origin is marked deleted because a filter passes the record over, not by its source. */
  readonly isFilteredOut?: true;
  /** Marks the attachments and relations that the entry makes as this source's. */
  readonly source?: string;
  /** Why the entry could not be understood. Its unit is refused with this reason. */
  readonly fault?: { readonly message: string; readonly line?: number };
}

/** Entries that share `TMP:` names. A unit is applied whole or not at all. */
export type Unit = readonly Entry[];

export interface RecordChange {
  /** With 001, 003 and 005, but without instructions such as FFT. Absent: no field changes. */
  readonly marc?: MarcRecord;
  /** Names a stored record outright, in place of matching. */
  readonly id?: number;
  /** The record's OAI identifier, from Sheaf's own METS, which also lists all its attachments. */
  readonly identifier?: string;
  /** 856 fields for files that were not fetched. They are added in every mode. */
  readonly links?: readonly DataField[];
}

export type ObjectRef =
  | { readonly by: 'id'; readonly id: number }
  /** Declared anywhere in the same file. `name` is without `TMP:`. */
  | { readonly by: 'tmp'; readonly name: string }
  /** The attachment of this name in the entry's record. */
  | { readonly by: 'name'; readonly name: string }
  /** `oai:NAMESPACE:object/N`, of this library or another. */
  | { readonly by: 'identifier'; readonly identifier: string };

/** A number, or the `TMP:` name of a version. */
export type VersionRef = number | { readonly tmp: string };

export interface EndRef {
  readonly object: ObjectRef;
  /** Absent: the latest. */
  readonly version?: VersionRef;
}

export type RelationRef =
  { readonly id: number } | { readonly type: string; readonly from: EndRef; readonly to: EndRef };

/** For each optional value, absence keeps what is stored and an empty string clears it. */
export interface FileChange {
  /** A URL, a path or the name of a request part. Absent: only the description changes. */
  readonly location?: string;
  /** With its dot, in lower case. May be absent without `location`: all files of the version. */
  readonly format?: string;
  readonly subformat: string;
  readonly description?: string;
  readonly comment?: string;
  readonly flags?: readonly string[];
  /** Restricts this file alone, as METS can. FFT restricts the whole document. */
  readonly restriction?: string;
  readonly modified?: string;
  readonly info?: MoreInfo;
  /** FFT `$u`: for this format in every version. */
  readonly formatInfo?: MoreInfo;
  /** What the input claims. Bytes that do not match are refused. */
  readonly checksum?: { readonly algorithm: string; readonly hex: string };
  readonly size?: number;
  /** Set when the file is staged, never when the input is parsed. */
  readonly staged?: Content & { readonly remoteUrl?: string };
}

export const DOCUMENT_COMMANDS = [
  'PURGE',
  'DELETE',
  'EXPUNGE',
  'DELETE-FILE',
  'REVERT',
  'FIX-MARC',
  'FIX-ALL',
] as const;
export type DocumentCommand = (typeof DOCUMENT_COMMANDS)[number];

/** All the FFT fields of one record that share a name. */
export interface DocumentOperation {
  readonly op: 'document';
  readonly line?: number;
  readonly name: string;
  readonly newName?: string;
  readonly role?: string;
  readonly command?: DocumentCommand;
  readonly restriction?: string;
  /** A stored object, from a numeric `$i`. */
  readonly objectId?: number;
  /** A numeric `$v`. */
  readonly version?: number;
  /** The `TMP:` names that `$i` and `$v` declare. */
  readonly objectTmp?: string;
  readonly versionTmp?: string;
  readonly files: readonly FileChange[];
  readonly info?: MoreInfo;
  readonly versionInfo?: MoreInfo;
}

export interface VersionChange {
  /** Absent: the next version, unless the latest already has these bytes. */
  readonly number?: number;
  readonly tmp?: string;
  readonly files: readonly FileChange[];
  readonly info?: MoreInfo;
}

/** An object in its own right, as METS describes it. */
export interface ObjectOperation {
  readonly op: 'object';
  readonly line?: number;
  /** Absent: a new object. By identifier, the operation lists all the object's versions. */
  readonly target?: Extract<ObjectRef, { by: 'id' | 'identifier' }>;
  readonly tmp?: string;
  /** Absent: the type that claims the role, or else `document`. */
  readonly type?: string;
  readonly name?: string;
  readonly marc?: MarcRecord;
  readonly info?: MoreInfo;
  readonly versions: readonly VersionChange[];
  readonly dois?: readonly Doi[];
  /** Attaches it to the entry's record. */
  readonly attach?: { readonly name: string; readonly role?: string };
}

export interface AttachOperation {
  readonly op: 'attach' | 'detach';
  readonly line?: number;
  readonly object: ObjectRef;
  readonly name?: string;
  readonly role?: string;
}

export interface RelationOperation {
  readonly op: 'relate' | 'unrelate';
  readonly line?: number;
  readonly relation: RelationRef;
  readonly info?: MoreInfo;
}

export interface InfoOperation {
  readonly op: 'info';
  readonly line?: number;
  /** An object; with `version` one of its versions; with `format` one file. Or a relation. */
  readonly target:
    | (EndRef & { readonly format?: string; readonly subformat?: string })
    | { readonly relationId: number };
  readonly info: MoreInfo;
}

/** Marks an item as deleted. Its data and bytes stay. */
export interface DeleteOperation {
  readonly op: 'delete';
  readonly line?: number;
  readonly item: ItemRef;
  /** Also marks the objects that only this record uses. */
  readonly withFiles?: boolean;
}

export interface DoiOperation {
  readonly op: 'doi';
  readonly line?: number;
  readonly objectId: number;
  readonly doi: Doi;
  /** Gives the DOI up, unless it has been registered. */
  readonly release?: boolean;
}

/** Lifts the object's embargoes that have ended. */
export interface LapseOperation {
  readonly op: 'lapse';
  readonly line?: number;
  readonly objectId: number;
}

export type Operation =
  | DocumentOperation
  | ObjectOperation
  | AttachOperation
  | RelationOperation
  | InfoOperation
  | DeleteOperation
  | DoiOperation
  | LapseOperation;
