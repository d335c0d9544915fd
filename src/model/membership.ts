import type { Collections } from './collections.js';
import { LOCAL_SOURCE, type Origin, type StoredObject, type StoredRecord } from './graph.js';
import {
  dataField,
  dataFields,
  subfield,
  subfieldValues,
  type DataField,
  type MarcRecord,
} from './marc.js';
import type { MoreInfo } from './more-info.js';
import { withoutAncestors } from './set-specs.js';

// An item is in a collection if it matches the collection's rules, or names the collection itself.

/** The MoreInfo namespace in which an object names its collections: `{"notebooks": true}`. */
export const MEMBERSHIP = 'collections';

/** The field in which MARC names a collection. `$2` sets it apart from other libraries' 980. */
export function membershipField(spec: string): DataField {
  return dataField('980', ['a', spec], ['2', 'Sheaf']);
}

export function membershipInfo(spec: string, isMember: boolean): MoreInfo {
  return { [MEMBERSHIP]: { [spec]: isMember || null } };
}

function namedInMarc(marc: MarcRecord | undefined): string[] {
  if (!marc) return [];
  return dataFields(marc, '980')
    .filter((field) => subfield(field, '2')?.toLowerCase() === 'sheaf')
    .flatMap((field) => subfieldValues(field, 'a'));
}

/** The collections that the record names. A harvested 980 names the source's, and is ignored. */
export function namedByRecord({ marc, origins }: StoredRecord): string[] {
  return namedInMarc(marc).filter((spec) => {
    const writers = origins.filter((origin) => namedInMarc(origin.marc).includes(spec));
    return writers.length === 0 || writers.some(({ source }) => source === LOCAL_SOURCE);
  });
}

export function namedByObject({ marc, info, origin }: StoredObject): string[] {
  if (origin) return [];
  const named = Object.entries(info[MEMBERSHIP] ?? {}).filter(([, value]) => value !== false);
  return [...namedInMarc(marc), ...named.map(([spec]) => spec)];
}

export function isLiveSource(origin: Origin | undefined): origin is Origin {
  return origin?.deleted === false && origin.source !== LOCAL_SOURCE;
}

function sourcesOf(origins: readonly (Origin | undefined)[]): string[] {
  return origins.filter(isLiveSource).map(({ source }) => source);
}

function narrowest({ bySpec }: Collections, specs: readonly string[]): string[] {
  if (specs.length === 0) return [];
  return withoutAncestors([...new Set(specs)].filter((spec) => bySpec.has(spec))).sort();
}

/** The specs of the record's collections, without the ancestors that they imply. */
export function collectionsOfRecord(collections: Collections, record: StoredRecord): string[] {
  if (collections.bySpec.size === 0) return [];
  const candidate = { type: 'record', sources: sourcesOf(record.origins), marc: record.marc };
  return narrowest(collections, [...collections.matching(candidate), ...namedByRecord(record)]);
}

/** A part is also in the collections that its wholes name. A harvested one joins by rule only. */
export function collectionsOfObject(
  collections: Collections,
  object: StoredObject,
  wholes: readonly StoredObject[],
): string[] {
  if (collections.bySpec.size === 0) return [];
  const { type, marc, origin } = object;
  return narrowest(collections, [
    ...collections.matching({ type, sources: sourcesOf([origin]), marc }),
    ...(origin ? [] : [object, ...wholes].flatMap(namedByObject)),
  ]);
}
