import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { children, type XmlElement } from '../../lib/xml/tree.js';
import type { EndRef, RelationOperation } from '../../model/changes.js';
import { byShortName, byUrl } from './read-names.js';
import type { Reading } from './read-objects.js';
import { given, locationOf } from './read-sections.js';

function endNamed({ document, named }: Reading, name: string, line: number): EndRef {
  const id = name.replace(/^#/, '');
  const end = byShortName(id, line) ?? named.get(id) ?? byUrl(document, name);
  if (!end) throw new InputError(`the link's end "${name}" is no object or version`, line);
  return end;
}

/** In an `smLinkGrp` an arc names its ends by label, and `places` maps each label to its href. */
function readArc(
  reading: Reading,
  arc: XmlElement,
  places?: ReadonlyMap<string | undefined, string | undefined>,
): RelationOperation {
  const { document } = reading;
  const end = (side: string): EndRef => {
    const label = given(arc, side);
    return endNamed(reading, (places ? places.get(label) : label) ?? '', arc.line);
  };
  const type = given(arc, 'arcrole');
  if (!type) throw new InputError('a link needs its type in xlink:arcrole', arc.line);
  return {
    op: 'relate',
    line: arc.line,
    relation: { type, from: end('from'), to: end('to') },
    ...present({ info: document.infoIn(document.sectionsOf(arc)) }),
  };
}

function readLinks(reading: Reading, structLink: XmlElement): RelationOperation[] {
  // In the short form the `structLink` is itself the link.
  if (given(structLink, 'from') ?? given(structLink, 'to')) return [readArc(reading, structLink)];
  return children(structLink).flatMap((link) => {
    if (link.name === 'smLink') return readArc(reading, link);
    const places = new Map(
      children(link, 'smLocatorLink').map((one) => [given(one, 'label'), locationOf(one)]),
    );
    return children(link, 'smArcLink').map((arc) => readArc(reading, arc, places));
  });
}

/** Call this after reading the objects, because a link may name their IDs. */
export function readRelations(reading: Reading): RelationOperation[] {
  const { root, maps } = reading.document;
  return [root, ...maps]
    .flatMap((parent) => children(parent, 'structLink'))
    .flatMap((structLink) => readLinks(reading, structLink));
}
