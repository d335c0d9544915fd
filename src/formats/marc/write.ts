import { memoize } from '../../lib/memoize.js';
import { escapeAttribute, escapeText } from '../../lib/xml/escape.js';
import { XSI_NAMESPACE } from '../../lib/xml/write.js';
import { isDataField, type MarcRecord, type Subfield } from '../../model/marc.js';

export const MARC_NAMESPACE = 'http://www.loc.gov/MARC21/slim';
export const MARC_SCHEMA = 'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd';

const START =
  `<record xmlns="${MARC_NAMESPACE}" xmlns:xsi="${XSI_NAMESPACE}"` +
  ` xsi:schemaLocation="${MARC_NAMESPACE} ${MARC_SCHEMA}">`;

// Each `+` leaves an object for the garbage collector, so the markup between two values is one string.

const subfieldStart = (code: string): string => `<subfield code="${escapeAttribute(code)}">`;

const nextSubfield = memoize((code: string) => ['</subfield>', subfieldStart(code)].join(''));

/** By tag, indicators and first code, as in `245  a`. */
const fieldStart = memoize((key: string) =>
  [
    `<datafield tag="${key.slice(0, 3)}" ind1="${key[3]}" ind2="${key[4]}">`,
    subfieldStart(key.slice(5)),
  ].join(''),
);

/**
 * Writes one `record`, with the fields in the order given. Tags and indicators are not escaped: in
 * stored MARC they are letters, digits or blanks. The `marc21` format is made by rewriting these
 * bytes, so keep the order of the attributes.
 */
export function writeMarcXml(marc: MarcRecord): string {
  let xml = START;
  if (marc.leader !== undefined) xml += `<leader>${escapeText(marc.leader)}</leader>`;
  for (const field of marc.fields) {
    if (!isDataField(field)) {
      xml += `<controlfield tag="${field.tag}">${escapeText(field.value)}</controlfield>`;
      continue;
    }
    const { tag, ind1, ind2, subfields } = field;
    for (let at = 0; at < subfields.length; at++) {
      const { 0: code, 1: value } = subfields[at] as Subfield;
      xml += at === 0 ? fieldStart(tag + ind1 + ind2 + code) : nextSubfield(code);
      xml += escapeText(value);
    }
    xml +=
      subfields.length > 0
        ? '</subfield></datafield>'
        : `<datafield tag="${tag}" ind1="${ind1}" ind2="${ind2}"></datafield>`;
  }
  return `${xml}</record>`;
}
