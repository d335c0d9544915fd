import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { children, type XmlElement } from '../../lib/xml/tree.js';
import { parseOaiIdentifier } from '../../model/addresses.js';
import type { Entry, RecordChange } from '../../model/changes.js';
import { descriptionIn } from './read-description.js';
import { foreignEntry } from './read-foreign.js';
import { isShortName } from './read-names.js';
import { readObject, type Reading } from './read-objects.js';
import { readRelations } from './read-relations.js';
import { given, MetsDocument, type MetsOptions } from './read-sections.js';

const hasType = (element: XmlElement, type: string): boolean =>
  given(element, 'TYPE')?.toLowerCase() === type.toLowerCase();

function isBibDiv(div: XmlElement): boolean {
  return hasType(div, 'BibRecord') || hasType(div, 'BibObject') || isShortName(given(div, 'ID'));
}

/** The top-level divisions that stand for records and objects. Other maps only show an order. */
function bibDivs({ maps }: MetsDocument): XmlElement[] {
  return maps
    .map((map) => children(map, 'div'))
    .filter((divs) => divs.some(isBibDiv))
    .flat();
}

/** Whether a document is Sheaf's METS or Invenio's short form, rather than other software's. */
export function describesGraph(document: MetsDocument): boolean {
  const links = [document.root, ...document.maps].flatMap((one) => children(one, 'structLink'));
  return (
    bibDivs(document).length > 0 ||
    links.some((link) => [link, ...children(link)].some((one) => isShortName(given(one, 'from'))))
  );
}

function readRecord(document: MetsDocument, div: XmlElement): RecordChange {
  const objid = given(document.root, 'OBJID') ?? '';
  const marc = descriptionIn(document.sectionsOf(div), document.options.warn);
  if (!marc) throw new InputError('a BibRecord needs a description in DMDID', div.line);
  const isOwn = parseOaiIdentifier(objid)?.item.kind === 'record';
  return { marc, ...present({ identifier: isOwn ? objid : undefined }) };
}

/** The record, objects and relations of a document that `describesGraph`. */
export function graphEntry(document: MetsDocument): Entry {
  const { root } = document;
  const tops = bibDivs(document);
  const [recordDiv, second] = tops.filter((div) => hasType(div, 'BibRecord'));
  if (second) throw new InputError('a METS document holds one BibRecord at most', second.line);
  const free: Reading = { document, attached: false, named: new Map() };
  const isOneObject = parseOaiIdentifier(given(root, 'OBJID') ?? '')?.item.kind === 'object';
  const objects = tops.flatMap((top) =>
    top === recordDiv
      ? children(top, 'div').map((div) => readObject({ ...free, attached: true }, div))
      : readObject(free, top, isOneObject ? given(root, 'TYPE') : undefined),
  );
  return {
    line: root.line,
    ...present({ record: recordDiv && readRecord(document, recordDiv) }),
    operations: [...objects, ...readRelations(free)],
  };
}

/** The entry for a `mets` element. An error becomes its `fault`, which refuses only its unit. */
export function metsEntries(mets: XmlElement, options: MetsOptions): Entry[] {
  try {
    const document = new MetsDocument(mets, options);
    return [describesGraph(document) ? graphEntry(document) : foreignEntry(document)];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const fault = { message: error.message, line: error.line ?? mets.line };
    return [{ line: mets.line, operations: [], fault }];
  }
}
