import { given, sectionIds, type MetsDocument } from '../../src/formats/mets/read-sections.js';
import { modsToMarc } from '../../src/formats/mods/read.js';
import { child, children, descendants, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { accessLevelOf, LEVEL_PREFIX } from '../../src/model/access-levels.js';
import { dataField, type DataField } from '../../src/model/marc.js';
import { statedRestriction } from './restrictions.js';

const RESTRICTED = dataField('5061_', ['a', `${LEVEL_PREFIX}restrictedAccess`]);

function embargoField(end: string | undefined): DataField {
  return dataField('5061_', ['a', `${LEVEL_PREFIX}embargoedAccess`], ['g', end]);
}

/** METSRights, as DSpace writes it. Access that ends is not open: a copy would stay open after it. */
function declarationFields(declaration: XmlElement): DataField[] {
  const contexts = children(declaration, 'Context');
  if (contexts.length === 0) return [];
  const starts = contexts
    .filter(
      (context) =>
        given(context, 'CONTEXTCLASS') === 'GENERAL PUBLIC' &&
        !/^(?:false|0)$/.test(given(child(context, 'Permissions'), 'DISPLAY') ?? '') &&
        !given(context, 'end-date'),
    )
    .map((context) => given(context, 'start-date') ?? '');
  const [first] = starts.sort();
  if (first === undefined) return [RESTRICTED];
  return first ? [dataField('5060_', ['a', 'Open to the public'], ['g', first])] : [];
}

/** PREMIS, as Archivematica writes it: an act with a restriction, and perhaps a term. */
function grantFields(grant: XmlElement): DataField[] {
  const isOfAccess = /disseminat|publish|access|display/i.test(text(child(grant, 'act')) ?? '');
  const isWithheld = /^(?:disallow|conditional)/i.test(text(child(grant, 'restriction')) ?? '');
  if (!isOfAccess || !isWithheld) return [];
  const end = text(child(grant, 'termOfRestriction', 'endDate'));
  return [end && /^\d/.test(end) ? embargoField(end) : RESTRICTED];
}

/** MODS's `accessCondition`, or an access level in any other element, such as `dc:rights`. */
function statementFields(data: XmlElement): DataField[] {
  const marc = modsToMarc({ ...data, children: descendants(data, 'accessCondition') });
  const levels = ['rights', 'accessRights']
    .flatMap((name) => descendants(data, name))
    .flatMap((one) => accessLevelOf(text(one)) ?? [])
    .filter((level) => level !== 'openAccess');
  const stated = statedRestriction(marc);
  return [
    ...levels.map((level) => dataField('5061_', ['a', LEVEL_PREFIX + level])),
    ...(stated ? [stated.startsWith('embargo:') ? embargoField(stated.slice(8)) : RESTRICTED] : []),
  ];
}

function sectionFields(section: XmlElement): DataField[] {
  const data = child(section, 'mdWrap', 'xmlData');
  if (!data) return [];
  return [
    ...descendants(data, 'RightsDeclarationMD').flatMap(declarationFields),
    ...descendants(data, 'rightsGranted').flatMap(grantFields),
    ...statementFields(data),
  ];
}

interface MetsRights {
  /** The 506 fields for the whole work. */
  readonly ofWork: readonly DataField[];
  readonly restrictionOf: (file: XmlElement) => string;
}

/** What the rights sections restrict. One that no file or group of files names is the work's. */
export function metsRights({ root, sections }: MetsDocument): MetsRights {
  const byId = new Map<string, XmlElement[]>();
  const restricting = new Map<XmlElement, DataField[]>();
  for (const section of sections) {
    byId.set(given(section, 'ID') ?? '', section.name === 'amdSec' ? children(section) : [section]);
    const isRights = section.name === 'rightsMD' || given(section, 'USE') === 'RIGHTS';
    const fields = isRights ? sectionFields(section) : [];
    if (fields.length > 0) restricting.set(section, fields);
  }
  const ofFiles = new Map<XmlElement, XmlElement[]>();
  const visit = (element: XmlElement, inherited: readonly XmlElement[]): void => {
    const named = sectionIds(element).flatMap((id) => byId.get(id) ?? []);
    const all = [...new Set([...inherited, ...named.filter((one) => restricting.has(one))])];
    ofFiles.set(element, all);
    for (const inner of children(element)) visit(inner, all);
  };
  if (restricting.size > 0) for (const section of children(root, 'fileSec')) visit(section, []);
  const named = new Set([...ofFiles.values()].flat());
  const fieldsOf = (some: readonly XmlElement[]): DataField[] =>
    some.flatMap((section) => restricting.get(section) ?? []);
  return {
    ofWork: fieldsOf([...restricting.keys()].filter((section) => !named.has(section))),
    restrictionOf: (file) => statedRestriction({ fields: fieldsOf(ofFiles.get(file) ?? []) }),
  };
}
