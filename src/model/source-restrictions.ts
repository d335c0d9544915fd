import { filesOf, type StoredFile, type StoredObject } from './graph.js';
import { infoText, type MoreInfo } from './more-info.js';
import { embargoEnd, isRestricted, LICENCE_RESTRICTION } from './visibility.js';

// A harvest sets and lifts its own restrictions, and never a cataloguer's.

/** A harvest sets this on a file that its source restricts without naming an end. */
export const SOURCE_RESTRICTION = 'source';

/** The MoreInfo namespace in which a document notes what its source has restricted. */
const HARVEST = 'harvest';

/** The one of these that lasts longest; of equals, the first. Empty when there is none. */
export function strictest(...restrictions: (string | undefined)[]): string {
  const end = (one: string): number => (one ? (embargoEnd(one) ?? Infinity) : -Infinity);
  return restrictions.reduce<string>((most, one = '') => (end(one) > end(most) ? one : most), '');
}

/** An embargo reads the same whoever set it, so the document lists those of its source. */
export function isSourceRestriction(object: StoredObject, restriction: string): boolean {
  if (restriction === LICENCE_RESTRICTION || restriction === SOURCE_RESTRICTION) return true;
  const embargoes = object.info[HARVEST]?.embargoes;
  return Array.isArray(embargoes) && embargoes.includes(restriction);
}

export function isRestrictedByCataloguer(
  object: StoredObject,
  file: StoredFile,
  nowSeconds: number,
): boolean {
  return isRestricted(file, nowSeconds) && !isSourceRestriction(object, file.restriction ?? '');
}

/** The restriction that the source stated when the document was last brought in line with it. */
export function lastStated(object: StoredObject): string {
  return infoText(object.info, HARVEST, 'stated') ?? '';
}

/** The MoreInfo to merge when the source states one restriction, and its files are `given` one. */
export function restrictionInfo(
  object: StoredObject | undefined,
  stated: string,
  given: string,
): MoreInfo {
  const stored = filesOf(object).flatMap(({ restriction }) => restriction ?? []);
  const own = stored.filter((one) => object && isSourceRestriction(object, one));
  // If a cataloguer has set the very same embargo, it stays the cataloguer's.
  const embargoes = [...new Set(stored.includes(given) ? own : [...own, given])]
    .filter((one) => embargoEnd(one) !== undefined)
    .sort();
  return {
    [HARVEST]: { stated: stated || null, embargoes: embargoes.length > 0 ? embargoes : null },
  };
}
