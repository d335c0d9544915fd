import { element, textElement } from '../../lib/xml/write.js';
import { itemPath, oaiIdentifier, versionPath, type Site } from '../../model/addresses.js';
import type { Relation, StoredFile, StoredObject, Version } from '../../model/graph.js';
import type { MoreInfo } from '../../model/more-info.js';
import type { Use } from '../../model/views.js';
import { mediaType } from '../media-types.js';

/** Gives the location of a file's bytes, as a URL or a relative reference. */
export type Locate = (object: StoredObject, version: number, file: StoredFile) => string;

/** The sections that come before the structure map, and fill up while it is written. */
export interface Draft {
  readonly site: Site;
  readonly locate: Locate;
  descriptions: string;
  technical: string;
  files: string;
}

export function marcSection(id: string, marcxml: string): string {
  return `<dmdSec ID="${id}"><mdWrap MDTYPE="MARC"><xmlData>${marcxml}</xmlData></mdWrap></dmdSec>`;
}

function addTechnical(draft: Draft, id: string, kind: string, xml: string, mime?: string): string {
  const attributes = { MDTYPE: 'OTHER', OTHERMDTYPE: kind, MIMETYPE: mime };
  const wrap = element('mdWrap', attributes, `<xmlData>${xml}</xmlData>`);
  draft.technical += `<techMD ID="${id}">${wrap}</techMD>`;
  return id;
}

/** Adds a MoreInfo section and returns its ID; `undefined` if the MoreInfo is empty. */
function addInfo(draft: Draft, ownerId: string, info: MoreInfo): string | undefined {
  if (Object.keys(info).length === 0) return undefined;
  // XML forbids U+FFFE and U+FFFF, and `JSON.stringify` does not escape them.
  const json = JSON.stringify(info).replace(
    /[\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
  const xml = textElement('moreInfo', json, { xmlns: 'urn:sheaf:moreinfo:1' });
  return addTechnical(draft, `${ownerId}-info`, 'MoreInfo', xml, 'application/json');
}

interface Placement {
  /** What the IDs of the object's sections start with. */
  readonly id: string;
  readonly uses: readonly Use[];
  /** Whether the draft has a MARC section for the object. */
  readonly described: boolean;
}

export function objectDiv(draft: Draft, object: StoredObject, placement: Placement): string {
  const { id, uses, described } = placement;
  const sections = [
    addTechnical(draft, `${id}-facts`, 'SheafObject', objectFacts(object, uses, draft.site)),
    addInfo(draft, id, object.info),
  ];
  return element(
    'div',
    {
      TYPE: 'BibObject',
      CONTENTIDS: draft.site.baseUrl + itemPath({ kind: 'object', id: object.id }),
      DMDID: described ? `${id}-marc` : undefined,
      ADMID: sections.filter(Boolean).join(' '),
    },
    object.versions.map((version) => versionDiv(draft, object, version, id)).join(''),
  );
}

/** Sheaf's own properties need a section, as a METS `div` takes no foreign attributes. */
function objectFacts(object: StoredObject, uses: readonly Use[], site: Site): string {
  const dois = object.dois.map(({ doi, version, state, year }) =>
    textElement('sheaf:doi', doi, { version, state, year }),
  );
  const attachments = uses.map(({ record: { id }, name, role }) => {
    const record = oaiIdentifier(site.namespace, { kind: 'record', id });
    return element('sheaf:attachment', { record, name, role });
  });
  const { type, name } = object;
  return element('sheaf:object', { type, name }, dois.join('') + attachments.join(''));
}

function versionDiv(draft: Draft, object: StoredObject, version: Version, owner: string): string {
  const id = `${owner}-v${version.number}`;
  const attributes = {
    TYPE: 'version',
    ORDER: version.number,
    CONTENTIDS: draft.site.baseUrl + versionPath(object.id, version.number),
    ADMID: addInfo(draft, id, version.info),
  };
  const pointers = version.files.map((file, at) => {
    const fileId = `${id}-file-${at + 1}`;
    addFile(draft, fileId, file, draft.locate(object, version.number, file));
    return `<fptr FILEID="${fileId}"/>`;
  });
  return element('div', attributes, pointers.join(''));
}

function addFile(draft: Draft, id: string, file: StoredFile, location: string): void {
  const attributes = {
    ID: id,
    USE: file.subformat || undefined,
    MIMETYPE: mediaType(file.format),
    SIZE: file.size,
    CHECKSUMTYPE: 'SHA-256',
    CHECKSUM: file.sha256,
    ADMID: addInfo(draft, id, file.info),
    'sheaf:format': file.format,
    'sheaf:description': file.description,
    'sheaf:comment': file.comment,
    'sheaf:flags': file.flags.join(' ') || undefined,
    'sheaf:restriction': file.restriction,
    'sheaf:modified': file.modified,
  };
  const locator = element('FLocat', { LOCTYPE: 'URL', 'xlink:href': location });
  draft.files += element('file', attributes, locator);
}

/** A relation is an `smLinkGrp`, as an `smLink` can neither have metadata nor point outside. */
export function relationLink(draft: Draft, relation: Relation, owner: string): string {
  const locators = (['from', 'to'] as const).map((end) => {
    const url = draft.site.baseUrl + versionPath(relation[end].objectId, relation[end].version);
    return element('smLocatorLink', { 'xlink:label': end, 'xlink:href': url });
  });
  const arc = element('smArcLink', {
    'xlink:from': 'from',
    'xlink:to': 'to',
    'xlink:arcrole': relation.type,
    ADMID: addInfo(draft, `${owner}-relation-${relation.id}`, relation.info),
  });
  return `<smLinkGrp>${locators.join('')}${arc}</smLinkGrp>`;
}
