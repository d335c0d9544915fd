import { escapeAttribute, escapeText } from '../../lib/xml/escape.js';
import { XSI_NAMESPACE } from '../../lib/xml/write.js';
import { isDataField, type MarcRecord } from '../../model/marc.js';

export const MARC_NAMESPACE = 'http://www.loc.gov/MARC21/slim';
export const MARC_SCHEMA = 'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd';

const START =
  `<record xmlns="${MARC_NAMESPACE}" xmlns:xsi="${XSI_NAMESPACE}"` +
  ` xsi:schemaLocation="${MARC_NAMESPACE} ${MARC_SCHEMA}">`;

const SUBFIELD_STARTS = Array.from({ length: 128 }, (_, code) =>
  subfieldStart(String.fromCharCode(code)),
);

function subfieldStart(code: string): string {
  return `<subfield code="${escapeAttribute(code)}">`;
}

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
    xml += `<datafield tag="${field.tag}" ind1="${field.ind1}" ind2="${field.ind2}">`;
    for (const [code, value] of field.subfields) {
      const start = code.length === 1 ? SUBFIELD_STARTS[code.charCodeAt(0)] : undefined;
      xml += `${start ?? subfieldStart(code)}${escapeText(value)}</subfield>`;
    }
    xml += '</datafield>';
  }
  return `${xml}</record>`;
}
