import type { OaiHeader } from '../../oai/client/elements.js';
import type { Entry } from '../../src/model/changes.js';
import type { StoredOriginal } from '../../src/storage/originals.js';
import type { Conversion } from '../converters/converter.js';

/** One record of a source, ready for the pipeline. It is plain data. */
export interface HarvestedItem {
  readonly header: OaiHeader;
  /** Absent when it is passed over, or has no identifier to store it under. */
  readonly entry?: Entry;
  readonly conversion?: Conversion;
  readonly warnings?: readonly string[];
  /** The filter sent it to review. */
  readonly isHeld?: boolean;
  /** The filter passed it over. */
  readonly isFilteredOut?: boolean;
  /** It was stored before the filter came to pass it over, and that part stays. */
  readonly isOutdated?: boolean;
  /** What becomes of it depends on other items too, so it is converted whenever it comes. */
  readonly isDependent?: boolean;
  /** Why nothing could be made of it. */
  readonly error?: string;
  /** Its original, when that is new or has changed. */
  readonly fresh?: StoredOriginal;
  /** The originals that are stored already, and that its outcome settles. */
  readonly treated?: readonly StoredOriginal[];
  /** A change of its original counts as an update, since no converter can tell what changed. */
  readonly isOpaque?: boolean;
  /** It came in the `oai_dc` list that accompanies a format without a converter. */
  readonly isCompanion?: boolean;
}

export function deletion(source: string, header: OaiHeader): HarvestedItem {
  const origin = { source, identifier: header.identifier, deleted: true, provenance: [] };
  return { header: { ...header, deleted: true }, entry: { operations: [], origin } };
}

/** The item's identifier, and those of the objects inside a record from another Sheaf. */
export function liveIdentifiersIn({ header, entry }: HarvestedItem): string[] {
  if (header.deleted) return [];
  if (!entry) return [header.identifier];
  const objects = (entry?.operations ?? []).flatMap((operation) =>
    operation.op === 'object' && operation.target?.by === 'identifier'
      ? operation.target.identifier
      : [],
  );
  return [header.identifier, ...objects];
}
