import type { MarcRecord } from './marc.js';
import type { MoreInfo } from './more-info.js';
import type { Statement } from './statements.js';

/** What OAI-PMH lists: a record or an object. Each kind has its own sequence of numbers. */
export interface ItemRef {
  readonly kind: 'record' | 'object';
  readonly id: number;
}

export interface StoredRecord {
  readonly id: number;
  /** The 005 of this revision, `YYYYMMDDhhmmss.f`. It rises with every change to `marc`. */
  readonly revision: string;
  /** Without 001, 003 and 005, and without derived fields. */
  readonly marc: MarcRecord;
  /** True when `marc` has `980 $c DELETED`. The data stays. */
  readonly deleted: boolean;
  /** @internal */
  readonly attachments: readonly Attachment[];
  /** The sources that contribute to the record, in order of arrival. */
  readonly origins: readonly Origin[];
  /** @internal A hash of the input, to match a repeated upload that has no identifier. */
  readonly fingerprint?: string;
}

export interface Attachment {
  readonly objectId: number;
  /** Unique within the record. */
  readonly name: string;
  readonly role: string;
  /** The source that made it, when a harvest did. */
  readonly source?: string;
}

export interface StoredObject {
  readonly id: number;
  readonly type: string;
  /** What its files are called outside any record. */
  readonly name: string;
  /** A description of its own. Most objects have none, and are described by their type. */
  readonly marc?: MarcRecord;
  readonly deleted: boolean;
  readonly info: MoreInfo;
  /** In rising order. Numbers have gaps after a purge. */
  readonly versions: readonly Version[];
  readonly dois: readonly Doi[];
  readonly origin?: Origin;
  /** @internal Matches a later upload: another library's OAI identifier, or a hash of the input. */
  readonly fingerprint?: string;
}

export interface Version {
  readonly number: number;
  readonly info: MoreInfo;
  readonly files: readonly StoredFile[];
}

/** Bytes in the file store. */
export interface Content {
  readonly sha256: string;
  readonly size: number;
}

export interface StoredFile extends Content {
  /** The extension with its dot, such as `.pdf` or `.tar.gz`; empty when there is none. */
  readonly format: string;
  /** Such as `icon`; empty for the main encoding. */
  readonly subformat: string;
  readonly description?: string;
  readonly comment?: string;
  /** Invenio's flags, sorted. `HIDDEN` keeps the file from everyone without a token. */
  readonly flags: readonly string[];
  /** Any value makes the bytes need a token; `embargo:DATE` does so until that day (UTC). */
  readonly restriction?: string;
  /** FFT `$s`, as `YYYY-MM-DD hh:mm:ss`. */
  readonly modified?: string;
  /** Set when the file is only described here: its bytes are at this URL, not in the store. */
  readonly remoteUrl?: string;
  readonly info: MoreInfo;
}

export interface Doi {
  readonly doi: string;
  /** Absent for the DOI of the object as a whole. */
  readonly version?: number;
  /** `reserved` until DataCite confirms it. Both states freeze the version's files. */
  readonly state: 'reserved' | 'registered';
  readonly year: number;
}

export interface RelationEnd {
  readonly objectId: number;
  readonly version: number;
}

export interface Relation {
  readonly id: number;
  readonly type: string;
  readonly from: RelationEnd;
  readonly to: RelationEnd;
  readonly info: MoreInfo;
  /** The source that made it, when a harvest did. */
  readonly source?: string;
}

/** One step of an OAI provenance chain. */
export interface Provenance {
  readonly baseUrl: string;
  readonly identifier: string;
  readonly datestamp: string;
  readonly metadataNamespace: string;
  readonly harvestDate: string;
  readonly altered: boolean;
}

/** What one source says of one item. */
export interface Origin {
  readonly source: string;
  /** Unique within the source only. */
  readonly identifier: string;
  readonly deleted: boolean;
  /** This harvest first, then the harvests that the source itself reported. */
  readonly provenance: readonly Provenance[];
  /** @internal The source's own part of a record, as last harvested. */
  readonly marc?: MarcRecord;
  /** @internal The values behind that part, in the source's order, when it came as `oai_dc`. */
  readonly statements?: readonly Statement[];
}

/** `is extracted from` and `is_extracted_from` are one type. */
export function relationType(spelling: string): string {
  return spelling.trim().replace(/[\s_]+/g, '_');
}

export function latestVersion(object: StoredObject): Version | undefined {
  return object.versions.at(-1);
}

export function versionOf(object: StoredObject, number: number): Version | undefined {
  return object.versions.find((version) => version.number === number);
}

export function findFile(
  version: Version | undefined,
  encoding: { readonly format?: string; readonly subformat: string },
): StoredFile | undefined {
  return version?.files.find(
    (file) => file.format === encoding.format && file.subformat === encoding.subformat,
  );
}

export function filesOf(object: StoredObject | undefined): StoredFile[] {
  return object?.versions.flatMap((version) => version.files) ?? [];
}

/** The object at the far end of a relation from this one. */
export function otherObjectId(relation: Relation, objectId: number): number {
  return relation.from.objectId === objectId ? relation.to.objectId : relation.from.objectId;
}

/** Packs an item's kind and id into one number. */
export function itemNumber(item: ItemRef): number {
  return item.id * 2 + (item.kind === 'object' ? 1 : 0);
}

export function itemOfNumber(number: number): ItemRef {
  return { kind: number % 2 ? 'object' : 'record', id: Math.floor(number / 2) };
}

/** The pseudo-source in `origins` for the fields that a record had before a harvest matched it. */
export const LOCAL_SOURCE = '';
