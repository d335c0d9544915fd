import type { Warn } from '../../lib/errors.js';
import { child, children, descendants, text, type XmlElement } from '../../lib/xml/tree.js';
import { isDerived, type MarcRecord } from '../../model/marc.js';
import { dcToMarc } from '../dc/read.js';
import { dimFields } from '../dspace/fields.js';
import { dspaceToMarc } from '../dspace/read.js';
import { isInstruction } from '../marc/instructions.js';
import { marcFromXml } from '../marc/read-marcxml.js';
import { holdingsWarning, isHoldings, otherFormatOf } from '../marc/record-kinds.js';
import { modsToMarc } from '../mods/read.js';
import { given, wrapOfType } from './read-sections.js';

type Reader = (section: XmlElement, data: XmlElement, warn: Warn) => MarcRecord | undefined;

/** The section's record without its holdings, if it is in MARC 21. */
function marcRecordIn(data: XmlElement, warn: Warn): XmlElement | undefined {
  const all = [...children(data, 'record'), ...children(child(data, 'collection'), 'record')];
  const holdings = all.length > 1 ? all.filter((one) => isHoldings(one, marcFromXml(one))) : [];
  if (holdings.length > 0) warn(holdingsWarning(holdings.length), data.line);
  const record = all.find((one) => !holdings.includes(one));
  const format = record && otherFormatOf(record);
  if (!format) return record;
  warn(`a description in ${format} was passed over: Sheaf reads only MARC 21`, data.line);
  return undefined;
}

/** Drops the fields that a Sheaf derived from files and relations: the METS describes those too. */
const fromMarc: Reader = (_, data, warn) => {
  const record = marcRecordIn(data, warn);
  if (!record) return undefined;
  const marc = marcFromXml(record);
  const fields = marc.fields.filter((field) => {
    const isCommand = isInstruction(field);
    if (isCommand) warn(`${field.tag} was dropped: MARC in METS gives no commands`, record.line);
    return !isCommand && !isDerived(field);
  });
  return { ...marc, fields };
};

/** DSpace's provenance notes name who submitted and approved an item, with their addresses. */
function withoutDepositLog(mods: XmlElement): XmlElement {
  const isLog = (one: XmlElement): boolean =>
    one.name === 'note' &&
    given(one, 'type') === 'provenance' &&
    /@|\bDSpace\b|\bbitstreams\b/.test(text(one) ?? '');
  return { ...mods, children: children(mods).filter((one) => !isLog(one)) };
}

/** Old DSpace leaves out the `mods` element, and puts its children straight into `xmlData`. */
const fromMods: Reader = (section, data) => {
  const mods = child(data, 'mods') ?? child(data, 'modsCollection', 'mods');
  return mods || wrapOfType(section, 'MODS')
    ? modsToMarc(withoutDepositLog(mods ?? data))
    : undefined;
};

function statement(name: string, value: string | undefined, line: number): XmlElement[] {
  return value ? [{ name, namespace: '', attributes: {}, children: [value], line }] : [];
}

/** Dublin Core as the Eprints profile of SWORD deposits packs it. */
function packedStatements(data: XmlElement): XmlElement[] {
  const lastPart = (uri: string | undefined): string | undefined => uri?.split(/[/#]/).at(-1);
  return descendants(child(data, 'descriptionSet'), 'statement').flatMap((one) => {
    const uri = given(one, 'valueURI');
    // An entity type says what a part of the description is about, not what the work is.
    const term = uri?.includes('/entityType/') ? undefined : lastPart(uri);
    return statement(lastPart(given(one, 'propertyURI')) ?? '', text(one) ?? term, one.line);
  });
}

const fromDim: Reader = (_, data) => {
  const dim = child(data, 'dim');
  return dim && dspaceToMarc(dimFields(dim));
};

const fromDc: Reader = (section, data) => {
  const packed = packedStatements(data);
  if (packed.length > 0) return dcToMarc({ ...data, children: packed });
  const containsDc = (container: XmlElement): boolean =>
    children(container).some(
      (one) => one.namespace.startsWith('http://purl.org/dc/') && children(one).length === 0,
    );
  const wrapper = children(data).find((one) => /^(q?dc|dublincore)$/i.test(one.name));
  const container = wrapper ?? [data, ...children(data)].find(containsDc);
  return container || wrapOfType(section, 'DC') ? dcToMarc(container ?? data) : undefined;
};

/** The richest description in these sections: MARC, or else MODS, DSpace's DIM or Dublin Core. */
export function descriptionIn(sections: readonly XmlElement[], warn: Warn): MarcRecord | undefined {
  for (const read of [fromMarc, fromMods, fromDim, fromDc]) {
    for (const section of sections) {
      const data = child(section, 'mdWrap', 'xmlData');
      const marc = data && read(section, data, warn);
      if (marc?.fields.length) return marc;
    }
  }
  return undefined;
}
