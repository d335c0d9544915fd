import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { attribute, child, children, rawText, type XmlElement } from '../../lib/xml/tree.js';
import { parseId } from '../../model/addresses.js';
import type { EndRef, FileChange, ObjectOperation, VersionChange } from '../../model/changes.js';
import { splitFileName } from '../../model/file-names.js';
import type { Doi } from '../../model/graph.js';
import { encodingName } from '../../model/versions.js';
import { descriptionIn } from './read-description.js';
import { byShortName, byUrl, isShortName } from './read-names.js';
import { given, locatedFile, unlocated, wrapOfType, type MetsDocument } from './read-sections.js';

/** The state of reading one document's objects. */
export interface Reading {
  readonly document: MetsDocument;
  /** Whether the objects are attached to the document's record. */
  readonly attached: boolean;
  /** What each `div` with an ordinary ID stands for. */
  readonly named: Map<string, EndRef>;
}

const FORMAT = /^(\.[^\s/\\]+)?$/;

/** With `isComplete` (METS from a Sheaf), a missing attribute clears the stored value. */
function readFile(document: MetsDocument, pointer: XmlElement, isComplete: boolean): FileChange {
  const id = given(pointer, 'FILEID') ?? given(child(pointer, 'area'), 'FILEID') ?? '';
  const element = document.follow(id, pointer);
  const file = locatedFile(element);
  if (!file) throw unlocated(element);
  const value = (name: string): string | undefined =>
    attribute(element, name) ?? (isComplete ? '' : undefined);
  const format = attribute(element, 'format')?.toLowerCase() ?? file.format ?? '';
  if (!FORMAT.test(format)) throw new InputError(`"${format}" is not a format`, element.line);
  return {
    ...file,
    format,
    subformat: attribute(element, 'USE') ?? '',
    ...present({
      description: value('description'),
      comment: value('comment'),
      restriction: value('restriction'),
      modified: value('modified'),
      flags: value('flags')?.split(/\s+/).filter(Boolean),
      info: document.infoIn(document.sectionsOf(element)),
    }),
  };
}

function readFiles(document: MetsDocument, div: XmlElement, isComplete: boolean): FileChange[] {
  const encodings = new Set<string>();
  return children(div, 'fptr').map((pointer) => {
    const file = readFile(document, pointer, isComplete);
    const encoding = encodingName(file);
    if (encodings.has(encoding)) {
      const message = `a version has two ${encoding} files; USE gives one of them a subformat`;
      throw new InputError(message, pointer.line);
    }
    encodings.add(encoding);
    return file;
  });
}

/** An ordinary ID is unique only in its document, so it gets a prefix to serve as a `TMP:` name. */
function localName({ options }: MetsDocument, div: XmlElement): string | undefined {
  const id = given(div, 'ID');
  return id === undefined || isShortName(id) ? undefined : `${options.idPrefix}#${id}`;
}

function readVersion(
  reading: Reading,
  div: XmlElement,
  owner: EndRef['object'] | undefined,
): VersionChange {
  const { document, named } = reading;
  const id = given(div, 'ID') ?? '';
  const isComplete = owner?.by === 'identifier';
  const { version } = byShortName(id, div.line) ?? byUrl(document, given(div, 'CONTENTIDS')) ?? {};
  const number =
    typeof version === 'number' ? version : parseId(isComplete ? given(div, 'ORDER') : undefined);
  if (isComplete && number === undefined)
    throw new InputError('a version needs its number in ORDER', div.line);
  const local = localName(document, div);
  if (local && owner) named.set(id, { object: owner, version: { tmp: local } });
  return {
    files: readFiles(document, div, isComplete),
    ...present({
      number,
      tmp: typeof version === 'object' ? version.tmp : local,
      info: document.infoIn(document.sectionsOf(div)),
    }),
  };
}

function readVersions(
  reading: Reading,
  div: XmlElement,
  owner: EndRef['object'] | undefined,
): VersionChange[] {
  const versions = children(div, 'div').map((inner) => {
    if (child(inner, 'div')) throw new InputError('a version holds no other div', inner.line);
    return readVersion(reading, inner, owner);
  });
  const loose = readFiles(reading.document, div, false);
  return loose.length > 0 ? [...versions, { files: loose }] : versions;
}

function readDoi(element: XmlElement): Doi {
  const doi = rawText(element).trim();
  const year = parseId(given(element, 'year'));
  const state = given(element, 'state');
  if (!/^10\.\S+\/\S+$/.test(doi) || !year || (state !== 'reserved' && state !== 'registered'))
    throw new InputError('a DOI needs its text, a year and a state', element.line);
  return { doi, state, year, ...present({ version: parseId(given(element, 'version')) }) };
}

/** The object that a `div` refers to. A `div` without an ID is named after its first version. */
function objectOf({ document, named }: Reading, div: XmlElement): EndRef['object'] | undefined {
  const id = given(div, 'ID');
  const inner = children(div, 'div').map((one) => given(one, 'ID'));
  const short = [id, ...inner].find(isShortName);
  const known = short ? byShortName(short, div.line) : byUrl(document, given(div, 'CONTENTIDS'));
  const local =
    localName(document, div) ??
    (inner.find(Boolean) && `${document.options.idPrefix}#of-${inner.find(Boolean)}`);
  const object = known?.object ?? (local ? ({ by: 'tmp', name: local } as const) : undefined);
  if (id !== undefined && object) named.set(id, { object });
  return object;
}

/** `type` is the default, for an object that states none. */
export function readObject(reading: Reading, div: XmlElement, type?: string): ObjectOperation {
  const { document, attached } = reading;
  const object = objectOf(reading, div);
  const sections = document.sectionsOf(div);
  const facts = sections
    .map((section) => child(wrapOfType(section, 'SheafObject'), 'xmlData', 'object'))
    .find(Boolean);
  const versions = readVersions(reading, div, object);
  const location = versions[0]?.files[0]?.location;
  const name =
    attribute(facts, 'name') ?? given(div, 'LABEL') ?? (location && splitFileName(location).name);
  const use = child(facts, 'attachment');
  const attachAs = attribute(use, 'name') ?? name;
  if (attached && !attachAs)
    throw new InputError('an object in a record needs a LABEL or a file', div.line);
  return {
    op: 'object',
    line: div.line,
    versions,
    ...present({
      target: object?.by === 'id' || object?.by === 'identifier' ? object : undefined,
      tmp: object?.by === 'tmp' ? object.name : undefined,
      type: given(facts, 'type') ?? given(div, 'objectType') ?? type,
      name: name || undefined,
      marc: descriptionIn(sections, document.options.warn),
      info: document.infoIn(sections),
      dois: facts && children(facts, 'doi').map(readDoi),
      attach:
        attached && attachAs
          ? { name: attachAs, ...present({ role: attribute(use, 'role') ?? given(div, 'role') }) }
          : undefined,
    }),
  };
}
