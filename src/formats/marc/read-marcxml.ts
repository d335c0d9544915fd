import type { Warn } from '../../lib/errors.js';
import { excerpt } from '../../lib/xml/faults.js';
import { children, rawText, text, type XmlElement } from '../../lib/xml/tree.js';
import type { MarcField, MarcRecord, Subfield } from '../../model/marc.js';

function isField({ name }: XmlElement): boolean {
  return name === 'datafield' || name === 'controlfield';
}

export function isMarcPart(element: XmlElement): boolean {
  return isField(element) || element.name === 'leader';
}

function passOver({ name, line }: XmlElement, warn: Warn | undefined): void {
  warn?.(`<${excerpt(name)}> has no meaning at this place in MARCXML, and was passed over`, line);
}

function subfieldsOf(field: XmlElement, warn: Warn | undefined): Subfield[] {
  const subfields: Subfield[] = [];
  // MarcXchange allows nine indicators.
  if (field.attributes.ind3?.trim())
    warn?.('MARC 21 has two indicators, so the others were passed over', field.line);
  for (const node of field.children) {
    if (typeof node !== 'string') {
      if (node.name === 'subfield') subfields.push([node.attributes.code ?? '', rawText(node)]);
      else passOver(node, warn);
    } else if (warn && node.trim()) {
      warn(`text outside any subfield was passed over: ${excerpt(text(node) ?? '')}`, field.line);
    }
  }
  // An array grown by `push` keeps spare capacity. A copy takes a third of the memory.
  return subfields.slice();
}

/** The leader and fields of a MARCXML `record`, unchanged. Other content is reported to `warn`. */
export function marcFromXml(record: XmlElement, warn?: Warn): MarcRecord {
  const fields: MarcField[] = [];
  let leader: string | undefined;
  for (const node of record.children) {
    if (typeof node === 'string') continue;
    const { tag = '', ind1 = ' ', ind2 = ' ' } = node.attributes;
    if (node.name === 'datafield')
      fields.push({ tag, ind1, ind2, subfields: subfieldsOf(node, warn) });
    else if (node.name === 'controlfield') fields.push({ tag, value: rawText(node) });
    else if (node.name === 'leader' && leader === undefined) leader = rawText(node);
    else passOver(node, warn);
  }
  return leader === undefined ? { fields } : { leader, fields };
}

/** The line of each field that `marcFromXml` returns. */
export function fieldLines(record: XmlElement): number[] {
  return children(record)
    .filter(isField)
    .map(({ line }) => line);
}
