import type { MarcRecord } from '../../src/model/marc.js';
import { SOURCE_RESTRICTION, strictest } from '../../src/model/source-restrictions.js';
import { isRestricted, LICENCE_RESTRICTION } from '../../src/model/visibility.js';
import type { RemoteFile } from '../converters/converter.js';
import { hasOpenLicence, licenceEmbargo } from '../converters/licences.js';
import { fileRestriction, statedRestriction } from '../converters/restrictions.js';

/** What a source says about one of its files. */
export interface Terms {
  /** It has an open licence. */
  readonly isOpen: boolean;
  /** The embargo or restriction that the source states. The embargo may have ended. */
  readonly stated?: string;
}

function isNamed({ name, format }: RemoteFile, materials: string): boolean {
  return materials.toLowerCase() === (name + format).toLowerCase();
}

/** The terms of one of a record's `files`, or else of the work. A 506 may be about another file. */
export function termsOf(marc: MarcRecord, files: readonly RemoteFile[], file?: RemoteFile): Terms {
  const concerns = (materials: string): boolean =>
    !files.some((other) => other !== file && isNamed(other, materials));
  const stated = strictest(
    statedRestriction(marc, concerns),
    fileRestriction(file?.restriction),
    licenceEmbargo(marc),
  );
  return { isOpen: hasOpenLicence(marc), ...(stated && { stated }) };
}

/** Terms from a job may be out of date. These are no more open than the record's stored part. */
export function noLooserThan(part: MarcRecord | undefined, terms: Terms): Terms {
  if (!part) return terms;
  const ofWork = statedRestriction(part, () => false);
  return { isOpen: terms.isOpen && hasOpenLicence(part), stated: strictest(terms.stated, ofWork) };
}

/** The stated restriction if it is still in force, or else the empty string. */
export function inForce({ stated = '' }: Terms, nowSeconds: number): string {
  return isRestricted({ restriction: stated }, nowSeconds) ? stated : '';
}

/** The restriction for the file. The end of an embargo must not open one that has no open licence. */
export function restrictionFor(terms: Terms, nowSeconds: number): string {
  const stated = inForce(terms, nowSeconds);
  if (terms.isOpen) return stated;
  return stated === SOURCE_RESTRICTION ? stated : LICENCE_RESTRICTION;
}
