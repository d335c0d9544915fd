import { escapeAttribute } from '../../lib/xml/escape.js';
import { element, XSI_NAMESPACE } from '../../lib/xml/write.js';
import { itemPath, oaiIdentifier, objectFilePath, type Site } from '../../model/addresses.js';
import {
  itemOf,
  type ItemView,
  type ObjectView,
  type Part,
  type RecordView,
} from '../../model/views.js';
import { distinctRelations } from '../marc/served-links.js';
import { writeMarcXml } from '../marc/write.js';
import { marcSection, objectDiv, relationLink, type Draft, type Locate } from './write-sections.js';

export const METS_NAMESPACE = 'http://www.loc.gov/METS/';
export const METS_SCHEMA = 'http://www.loc.gov/standards/mets/mets.xsd';

const START =
  `<mets xmlns="${METS_NAMESPACE}" xmlns:xsi="${XSI_NAMESPACE}"` +
  ` xsi:schemaLocation="${METS_NAMESPACE} ${METS_SCHEMA}"`;
const GRAPH_NAMESPACES =
  ' xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:sheaf="urn:sheaf:mets:1"';

/** An item with its objects and relations. `marcxml`, its own MARC, is embedded once, verbatim. */
export function writeMets(
  item: ItemView,
  site: Site,
  marcxml: string,
  options: { locate?: Locate } = {},
): string {
  const ref = itemOf(item);
  // An ID must be unique in a whole OAI-PMH response, so each starts with the item's own name.
  const id = `${ref.kind}-${ref.id}`;
  const draft: Draft = {
    site,
    locate:
      options.locate ??
      ((object, version, file) => site.baseUrl + objectFilePath(object, version, file)),
    descriptions: marcSection(`${id}-marc`, marcxml),
    technical: '',
    files: '',
  };
  const objects = item.kind === 'record' ? attachedObjects(item) : [item];
  const top =
    item.kind === 'record'
      ? recordDiv(draft, item, objects, id)
      : objectDiv(draft, item.object, { id, uses: item.usedBy, described: true });
  let rest = '';
  if (objects.length > 0) {
    const links = distinctRelations(objects).map(({ relation }) =>
      relationLink(draft, relation, id),
    );
    rest = objects.map((object) => logicalMap(object, site)).join('');
    rest += wrapped('<structLink>', links.join(''), '</structLink>');
  }
  const identifier = escapeAttribute(oaiIdentifier(site.namespace, ref));
  const type = item.kind === 'record' ? 'record' : escapeAttribute(item.object.type);
  return (
    `${START}${objects.length > 0 ? GRAPH_NAMESPACES : ''} OBJID="${identifier}" TYPE="${type}">` +
    draft.descriptions +
    wrapped('<amdSec>', draft.technical, '</amdSec>') +
    wrapped('<fileSec><fileGrp>', draft.files, '</fileGrp></fileSec>') +
    `<structMap>${top}</structMap>${rest}</mets>`
  );
}

/** Omits an empty section, which the METS schema may not allow. */
function wrapped(start: string, markup: string, end: string): string {
  return markup && start + markup + end;
}

/** Each object once, though a record may attach an object under two names. */
function attachedObjects({ attachments }: RecordView): ObjectView[] {
  return [...new Map(attachments.map(({ objectId, view }) => [objectId, view])).values()];
}

/** Omits whatever depends on an object's other records, such as a title borrowed from one. */
function recordDiv(draft: Draft, item: RecordView, objects: ObjectView[], id: string): string {
  const { record, attachments } = item;
  let divs = '';
  for (const { object } of objects) {
    const objectId = `${id}-object-${object.id}`;
    const uses = attachments
      .filter((attachment) => attachment.objectId === object.id)
      .map(({ name, role }) => ({ record, name, role }));
    if (object.marc) {
      draft.descriptions += marcSection(`${objectId}-marc`, writeMarcXml(object.marc));
    }
    divs += objectDiv(draft, object, { id: objectId, uses, described: Boolean(object.marc) });
  }
  const url = escapeAttribute(draft.site.baseUrl + itemPath({ kind: 'record', id: record.id }));
  return `<div TYPE="BibRecord" CONTENTIDS="${url}" DMDID="${id}-marc">${divs}</div>`;
}

function logicalMap({ object, parts }: ObjectView, site: Site): string {
  if (parts.length === 0) return '';
  const url = (id: number): string => site.baseUrl + itemPath({ kind: 'object', id });
  const divs = (level: readonly Part[]): string =>
    level
      .map((part, at) =>
        element(
          'div',
          { TYPE: part.type, ORDER: at + 1, LABEL: part.title, CONTENTIDS: url(part.objectId) },
          divs(part.parts),
        ),
      )
      .join('');
  const whole = element('div', { TYPE: object.type, CONTENTIDS: url(object.id) }, divs(parts));
  return element('structMap', { TYPE: 'LOGICAL' }, whole);
}
