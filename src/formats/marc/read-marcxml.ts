import type { MarcField, MarcRecord } from '../../model/marc.js';
import { child, children, rawText, type XmlElement } from '../xml/tree.js';

/** The leader and fields of a MARCXML `record` element, as they stand. */
export function marcFromXml(record: XmlElement): MarcRecord {
  const fields = children(record).flatMap((element): MarcField[] => {
    const { tag = '', ind1 = ' ', ind2 = ' ' } = element.attributes;
    if (element.name === 'controlfield') return [{ tag, value: rawText(element) }];
    if (element.name !== 'datafield') return [];
    const subfields = children(element, 'subfield').map(
      (subfield) => [subfield.attributes.code ?? '', rawText(subfield)] as const,
    );
    return [{ tag, ind1, ind2, subfields }];
  });
  const leader = child(record, 'leader');
  return leader ? { leader: rawText(leader), fields } : { fields };
}
