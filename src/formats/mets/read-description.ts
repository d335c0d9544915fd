import type { Warn } from '../../lib/errors.js';
import { child, children, descendants, text, type XmlElement } from '../../lib/xml/tree.js';
import { isDerived, type MarcRecord } from '../../model/marc.js';
import { dcToMarc } from '../dc/read.js';
import { isInstruction } from '../marc/instructions.js';
import { marcFromXml } from '../marc/read-marcxml.js';
import { modsToMarc } from '../mods/read.js';
import { given, wrapOfType } from './read-sections.js';

type Reader = (section: XmlElement, data: XmlElement, warn: Warn) => MarcRecord | undefined;

/** Drops the fields that a Sheaf derived from files and relations: the METS describes those too. */
const fromMarc: Reader = (_, data, warn) => {
  const record = child(data, 'record') ?? child(data, 'collection', 'record');
  if (!record) return undefined;
  const marc = marcFromXml(record);
  const fields = marc.fields.filter((field) => {
    const isCommand = isInstruction(field);
    if (isCommand) warn(`${field.tag} was dropped: MARC in METS gives no commands`, record.line);
    return !isCommand && !isDerived(field);
  });
  return { ...marc, fields };
};

/** Old DSpace leaves out the `mods` element, and puts its children straight into `xmlData`. */
const fromMods: Reader = (section, data) => {
  const mods = child(data, 'mods') ?? child(data, 'modsCollection', 'mods');
  return mods || wrapOfType(section, 'MODS') ? modsToMarc(mods ?? data) : undefined;
};

function statement(name: string, value: string | undefined, line: number): XmlElement[] {
  return value ? [{ name, namespace: '', attributes: {}, children: [value], line }] : [];
}

/** Dublin Core as DSpace packs it: the Eprints profile of SWORD deposits, and its own DIM. */
function packedStatements(data: XmlElement): XmlElement[] {
  const lastPart = (uri: string | undefined): string | undefined => uri?.split(/[/#]/).at(-1);
  const eprints = descendants(child(data, 'descriptionSet'), 'statement').flatMap((one) => {
    const uri = given(one, 'valueURI');
    // An entity type says what a part of the description is about, not what the work is.
    const term = uri?.includes('/entityType/') ? undefined : lastPart(uri);
    return statement(lastPart(given(one, 'propertyURI')) ?? '', text(one) ?? term, one.line);
  });
  const dim = children(child(data, 'dim'), 'field').flatMap((field) => {
    const name = [given(field, 'element'), given(field, 'qualifier')].filter(Boolean).join('.');
    return statement(name === 'contributor.author' ? 'creator' : name, text(field), field.line);
  });
  return [...eprints, ...dim];
}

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

/** The richest description in these sections: MARC, or else MODS, or else Dublin Core. */
export function descriptionIn(sections: readonly XmlElement[], warn: Warn): MarcRecord | undefined {
  for (const read of [fromMarc, fromMods, fromDc]) {
    for (const section of sections) {
      const data = child(section, 'mdWrap', 'xmlData');
      const marc = data && read(section, data, warn);
      if (marc?.fields.length) return marc;
    }
  }
  return undefined;
}
