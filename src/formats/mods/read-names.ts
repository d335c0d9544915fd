import { attribute, children, text, type XmlElement } from '../../lib/xml/tree.js';
import {
  collaboration,
  invertedName,
  isCollaboration,
  type Contributor,
} from '../marc/common-fields.js';
import { texts } from '../marc/source-text.js';

const AUTHOR = /^(?:aut|cre|author|creator)\.?$/i;

export function modsContributor(element: XmlElement): Contributor {
  const type = attribute(element, 'type');
  const name = modsName(element);
  if (type !== 'conference' && isCollaboration(name)) return collaboration(name);
  const terms = children(element, 'role').flatMap((role) => children(role, 'roleTerm'));
  const inWords = terms.find((term) => attribute(term, 'type') !== 'code');
  return {
    name,
    kind: type === 'corporate' ? 'organisation' : type === 'conference' ? 'meeting' : 'person',
    role: terms.some((term) => AUTHOR.test(text(term) ?? ''))
      ? undefined
      : text(inWords ?? terms[0]),
    dates: nameParts(element, 'date'),
    identifiers: [...children(element, 'nameIdentifier').map(text), attribute(element, 'valueURI')],
    affiliations: texts(element, 'affiliation'),
  };
}

export function modsName(name: XmlElement): string | undefined {
  const family = nameParts(name, 'family');
  const inParts = invertedName(family, nameParts(name, 'given'), nameParts(name, 'termsOfAddress'));
  const whole = nameParts(name, undefined, attribute(name, 'type') === 'corporate' ? '. ' : ', ');
  const shown = text(children(name, 'displayForm')[0]);
  const bare = children(name).length === 0 ? text(name) : undefined;
  return family ? inParts : (whole ?? inParts ?? shown ?? bare);
}

function nameParts(name: XmlElement, type: string | undefined, between = ' '): string | undefined {
  const parts = children(name, 'namePart').filter((part) => attribute(part, 'type') === type);
  return parts.flatMap((part) => text(part) ?? []).join(between) || undefined;
}
