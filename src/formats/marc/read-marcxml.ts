import type { MarcField, MarcRecord, Subfield } from '../../model/marc.js';
import { children, rawText, type XmlElement } from '../xml/tree.js';

function subfieldsOf(field: XmlElement): Subfield[] {
  const subfields: Subfield[] = [];
  for (const node of field.children) {
    if (typeof node !== 'string' && node.name === 'subfield')
      subfields.push([node.attributes.code ?? '', rawText(node)]);
  }
  return subfields;
}

/** The leader and fields of a MARCXML `record` element, as they stand. */
export function marcFromXml(record: XmlElement): MarcRecord {
  const fields: MarcField[] = [];
  let leader: string | undefined;
  for (const node of record.children) {
    if (typeof node === 'string') continue;
    const { tag = '', ind1 = ' ', ind2 = ' ' } = node.attributes;
    if (node.name === 'datafield') fields.push({ tag, ind1, ind2, subfields: subfieldsOf(node) });
    else if (node.name === 'controlfield') fields.push({ tag, value: rawText(node) });
    else if (node.name === 'leader') leader ??= rawText(node);
  }
  return leader === undefined ? { fields } : { leader, fields };
}

/** Where each field of `marcFromXml` starts. */
export function fieldLines(record: XmlElement): number[] {
  return children(record)
    .filter(({ name }) => name === 'datafield' || name === 'controlfield')
    .map(({ line }) => line);
}
