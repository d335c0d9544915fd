import { InputError } from '../../lib/errors.js';
import { excerpt } from '../../lib/xml/faults.js';
import type { XmlElement } from '../../lib/xml/tree.js';
import { values, type MarcRecord } from '../../model/marc.js';

// MarcXchange (ISO 25577) is MARCXML for any MARC format and any kind of record. A record's
// `format` and `type` attributes say which, and both are optional.

/** Some writers put the container's name in `format`, which says nothing against MARC 21. */
const MARC_21 = /^(?:(?:us)?marc|marc[ _-]?(?:21.*|xml|xchange))?$/i;
const HOLDINGS_TYPES = ['u', 'v', 'x', 'y'];
/** The link to the bibliographic record, and the fields of locations, issues and items. */
const HOLDINGS_TAG = /^(?:004|85[2-5]|8[67]\d)$/;

function has({ fields }: MarcRecord, wanted: string): boolean {
  return fields.some(({ tag }) => tag === wanted);
}

/** The format that a record says it is in, unless that is MARC 21. */
export function otherFormatOf(record: XmlElement): string | undefined {
  const format = record.attributes.format?.trim() ?? '';
  return MARC_21.test(format) ? undefined : excerpt(format);
}

/** UNIMARC has its title in 200, and in 100 coded data that starts with a date. */
function looksLikeUnimarc(marc: MarcRecord): boolean {
  return has(marc, '200') && !has(marc, '245') && /^\d{8}/.test(values(marc, '100', 'a')[0] ?? '');
}

/** Other formats give MARC 21's tags other meanings, so their records would be misread. */
export function refuseOtherFormat(record: XmlElement, marc: MarcRecord): void {
  const format = otherFormatOf(record) ?? (looksLikeUnimarc(marc) ? 'UNIMARC' : undefined);
  if (format)
    throw new InputError(`the record is in ${format}, and Sheaf reads only MARC 21`, record.line);
}

/** Leaders are often filled in carelessly, so one counts only if the fields bear it out. */
export function isHoldings(record: XmlElement, marc: MarcRecord): boolean {
  if (/^\s*holding/i.test(record.attributes.type ?? '')) return true;
  return (
    HOLDINGS_TYPES.includes(marc.leader?.[6] ?? '') &&
    !has(marc, '245') &&
    marc.fields.some(({ tag }) => HOLDINGS_TAG.test(tag))
  );
}

export function holdingsWarning(count: number): string {
  const what = count === 1 ? 'a holdings record was' : `${count} holdings records were`;
  return `${what} passed over: holdings are not stored as records`;
}
