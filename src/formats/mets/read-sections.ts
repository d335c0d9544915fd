import { InputError, type Warn } from '../../lib/errors.js';
import type { Limits } from '../../lib/limits.js';
import { present } from '../../lib/plain-data.js';
import {
  attribute,
  child,
  children,
  descendants,
  rawText,
  type XmlElement,
} from '../../lib/xml/tree.js';
import type { FileChange } from '../../model/changes.js';
import { splitFileName } from '../../model/file-names.js';
import type { MoreInfo } from '../../model/more-info.js';
import { formatOfMediaType } from '../media-types.js';
import { parseMoreInfo } from '../more-info/parse.js';

export interface MetsOptions {
  /** Sets this document's own IDs apart from those of the others in the same input. */
  readonly idPrefix: string;
  readonly warn: Warn;
  readonly limits: Pick<Limits, 'recordBytes' | 'nesting'>;
}

export interface ListedFile {
  readonly element: XmlElement;
  /** Its own `USE`, or else that of the nearest group around it. */
  readonly use?: string;
}

/** An attribute without the white space around it; `undefined` when nothing else is left. */
export function given(element: XmlElement | undefined, name: string): string | undefined {
  return attribute(element, name)?.trim() || undefined;
}

/** The `mdWrap` of a section, if it is of this `MDTYPE` or `OTHERMDTYPE`. */
export function wrapOfType(section: XmlElement, type: string): XmlElement | undefined {
  const wrap = child(section, 'mdWrap');
  const named = [given(wrap, 'MDTYPE'), given(wrap, 'OTHERMDTYPE')];
  return named.some((name) => name?.toLowerCase() === type.toLowerCase()) ? wrap : undefined;
}

function listFiles(parent: XmlElement, inherited?: string): ListedFile[] {
  return children(parent).flatMap((element) => {
    if (element.name !== 'file' && element.name !== 'fileGrp') return [];
    const use = given(element, 'USE') ?? inherited;
    return element.name === 'file' ? { element, use } : listFiles(element, use);
  });
}

function sizeOf({ name, attributes, children: nodes }: XmlElement): number {
  return nodes.reduce<number>(
    (sum, node) => sum + (typeof node === 'string' ? node.length : sizeOf(node)),
    name.length + Object.values(attributes).join('').length,
  );
}

/** A METS document, with its sections and files found by ID. */
export class MetsDocument {
  readonly files: readonly ListedFile[];
  readonly sections: readonly XmlElement[];
  readonly maps: readonly XmlElement[];
  private readonly byId = new Map<string, XmlElement>();
  private readonly used = new Set<XmlElement>();
  private repeated = 0;

  constructor(
    readonly root: XmlElement,
    readonly options: MetsOptions,
  ) {
    this.files = children(root, 'fileSec').flatMap((section) => listFiles(section));
    // `mdSec` and `structSec` are METS 2.
    this.sections = [
      ...children(root, 'dmdSec'),
      ...children(root, 'amdSec').flatMap((section) => [section, ...children(section)]),
      ...children(root, 'mdSec').flatMap((section) => descendants(section, 'md')),
    ];
    this.maps = [root, ...children(root, 'structSec')].flatMap((at) => children(at, 'structMap'));
    for (const element of [...this.sections, ...this.files.map((file) => file.element)]) {
      const id = given(element, 'ID');
      if (id !== undefined && !this.byId.has(id)) this.byId.set(id, element);
    }
  }

  /**
   * Resolves an ID. Every reference copies its target, so repeats count against `recordBytes`:
   * otherwise a small document could expand without limit.
   */
  follow(id: string, from: XmlElement): XmlElement {
    const target = this.byId.get(id);
    if (!target) throw new InputError(`no section or file has the ID "${id}"`, from.line);
    if (this.used.has(target)) this.repeated += sizeOf(target);
    this.used.add(target);
    const { recordBytes } = this.options.limits;
    if (this.repeated > recordBytes) {
      const message = `its references repeat more than ${recordBytes} bytes (limits.recordBytes)`;
      throw new InputError(message, from.line);
    }
    return target;
  }

  /** The metadata sections that an element names. */
  sectionsOf(element: XmlElement): XmlElement[] {
    return sectionIds(element).flatMap((id) => {
      const section = this.follow(id, element);
      return section.name === 'amdSec' ? children(section) : section;
    });
  }

  /** The MoreInfo in these sections, with its `null`s, which delete stored keys on merging. */
  infoIn(sections: readonly XmlElement[]): MoreInfo | undefined {
    const namespaces = new Map<string, MoreInfo[string]>();
    for (const wrap of sections.flatMap((section) => wrapOfType(section, 'MoreInfo') ?? [])) {
      const text = rawText(child(wrap, 'xmlData') ?? child(wrap, 'binData')).trim();
      for (const [name, keys] of Object.entries(this.parsed(text, wrap)))
        namespaces.set(name, { ...namespaces.get(name), ...keys });
    }
    return namespaces.size > 0 ? Object.fromEntries(namespaces) : undefined;
  }

  private parsed(text: string, wrap: XmlElement): MoreInfo {
    try {
      return parseMoreInfo(text, this.options.limits);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, wrap.line) : error;
    }
  }
}

/** `dmid` is the short form's spelling, and `MDID` that of METS 2. */
export function sectionIds(element: XmlElement): string[] {
  return ['DMDID', 'ADMID', 'dmid', 'MDID'].flatMap(
    (name) => given(element, name)?.split(/\s+/) ?? [],
  );
}

export function locationOf(element: XmlElement | undefined): string | undefined {
  return given(element, 'href') ?? given(element, 'LOCREF');
}

/** Where a file's bytes are and how to check them; `undefined` when it has no `FLocat`. */
export function locatedFile(file: XmlElement): (FileChange & { location: string }) | undefined {
  const locations = children(file, 'FLocat').flatMap((locator) => locationOf(locator) ?? []);
  const location = locations.find((one) => /^https?:/i.test(one)) ?? locations[0];
  if (location === undefined) return undefined;
  const [hex, algorithm] = [given(file, 'CHECKSUM'), given(file, 'CHECKSUMTYPE')];
  const size = given(file, 'SIZE');
  return {
    location,
    format: splitFileName(location).format || formatOfMediaType(given(file, 'MIMETYPE')),
    subformat: '',
    ...present({
      size: size !== undefined && /^[1-9]\d{0,14}$/.test(size) ? Number(size) : undefined,
      checksum:
        hex && algorithm ? { algorithm: algorithm.toLowerCase().replace('-', ''), hex } : undefined,
    }),
  };
}

export function unlocated(file: XmlElement): InputError {
  const cause = child(file, 'FContent') ? 'holds its bytes in FContent' : 'has no location';
  return new InputError(
    `the file "${given(file, 'ID') ?? ''}" ${cause}; Sheaf reads a file from its FLocat`,
    file.line,
  );
}
