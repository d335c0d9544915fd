import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { child, children, type XmlElement } from '../../lib/xml/tree.js';
import type { Entry, ObjectOperation } from '../../model/changes.js';
import { splitFileName } from '../../model/file-names.js';
import { dataField, marcRecord, type MarcRecord } from '../../model/marc.js';
import { linkField } from '../marc/identifier-fields.js';
import { descriptionIn } from './read-description.js';
import {
  given,
  locatedFile,
  locationOf,
  sectionIds,
  unlocated,
  type ListedFile,
  type MetsDocument,
} from './read-sections.js';

/** What DSpace, Archivematica and the DFG profile call the group of the work's own files. */
const MAIN_USE = /^(original|content|download|main)$/i;

function isDescriptive(section: XmlElement): boolean {
  const use = given(section, 'USE') ?? 'DESCRIPTIVE';
  return section.name === 'dmdSec' || (section.name === 'md' && use === 'DESCRIPTIVE');
}

/** The uppermost divisions, those of a logical map first. */
function topDivs({ maps }: MetsDocument): XmlElement[] {
  const isLogical = (map: XmlElement): number =>
    Number(/^logical$/i.test(given(map, 'TYPE') ?? ''));
  return maps
    .toSorted((a, b) => isLogical(b) - isLogical(a))
    .flatMap((map) => children(map, 'div'));
}

/** The work's own `div`. A volume's map starts with its series, which only has an `mptr` link. */
function workDiv(div: XmlElement): XmlElement {
  const inner = child(div, 'div');
  return inner && child(div, 'mptr') ? workDiv(inner) : div;
}

function titleOnlyRecord(document: MetsDocument, sections: readonly XmlElement[]): MarcRecord {
  const { root, options } = document;
  const label = [root, ...topDivs(document)].map((one) => given(one, 'LABEL')).find(Boolean);
  options.warn('it holds no MARC, MODS or Dublin Core, so the record has only a title', root.line);
  return marcRecord([
    dataField('245', ['a', label ?? given(root, 'OBJID') ?? 'Untitled']),
    ...sections.map((section) => linkField(locationOf(child(section, 'mdRef')), 'Description')),
  ]);
}

export function foreignMarc(document: MetsDocument): MarcRecord {
  const { root, options } = document;
  const all = document.sections.filter(isDescriptive);
  const ids = new Set(topDivs(document).map(workDiv).flatMap(sectionIds));
  const own = all.filter((section) => ids.has(given(section, 'ID') ?? ''));
  const found = descriptionIn(own, options.warn) ?? descriptionIn(all, options.warn);
  if (!found && document.files.length === 0 && all.length === 0)
    throw new InputError('the METS document has neither a description nor files', root.line);
  const marc = found ?? titleOnlyRecord(document, all);
  // Records are matched on 035, and some servers give every document the OBJID "0" or "mets".
  const id = given(root, 'OBJID') ?? '';
  if (id.length < 8 || !/\d/.test(id)) return marc;
  return { ...marc, fields: [...marc.fields, dataField('035', ['a', id], ['9', 'METS'])] };
}

export function roleOf({ use }: ListedFile): string {
  return use === undefined || MAIN_USE.test(use) ? 'Main' : printable(use);
}

function printable(name: string): string {
  return name
    .replace(/[\0-\x1f\x7f/\\]/g, '_')
    .slice(0, 100)
    .toWellFormed();
}

/** Makes names unique: a page's image and its OCR text often differ only in folder or extension. */
function uniqueNamer(): (location: string, role: string) => string {
  const taken = new Set<string>();
  return (location, role) => {
    const plain = printable(splitFileName(location).name).trim() || 'file';
    let name = taken.has(plain) ? `${plain}-${role}` : plain;
    for (let number = taken.size + 1; taken.has(name); number++) name = `${plain}-${number}`;
    taken.add(name);
    return name;
  };
}

/** Reads METS that other software wrote as one record, with an object for each file. */
export function foreignEntry(document: MetsDocument): Entry {
  const marc = foreignMarc(document);
  const nameFor = uniqueNamer();
  const operations = document.files.flatMap((listed): ObjectOperation[] => {
    const { element } = listed;
    const file = locatedFile(element);
    if (!file && child(element, 'FContent')) throw unlocated(element);
    if (!file) {
      document.options.warn(`${unlocated(element).message}, so it was left out`, element.line);
      return [];
    }
    const role = roleOf(listed);
    const description = given(child(element, 'FLocat'), 'title');
    return [
      {
        op: 'object',
        line: element.line,
        attach: { name: nameFor(file.location, role), role },
        versions: [{ files: [{ ...file, ...present({ description }) }] }],
      },
    ];
  });
  return { line: document.root.line, record: { marc }, operations };
}
