import { attribute, children, descendants, text, type XmlElement } from '../../src/lib/xml/tree.js';

/** What an aggregator needs of any record. */
export interface Essentials {
  title: string | undefined;
  identifier: string | undefined;
}

type Finder = (root: XmlElement) => string | undefined;

const firstText = (elements: XmlElement[]): string | undefined => elements.map(text).find(Boolean);

const firstOf =
  (...finders: Finder[]): Finder =>
  (root) =>
    finders.reduce<string | undefined>((found, find) => found ?? find(root), undefined);

const named =
  (...names: string[]): Finder =>
  (root) =>
    firstText(names.flatMap((name) => descendants(root, name)));

/** Finds an element by an attribute's value, such as a MARC field by its tag. */
const keyed =
  (name: string, key: string, values: RegExp): Finder =>
  (root) =>
    firstText(descendants(root, name).filter((field) => values.test(attribute(field, key) ?? '')));

const onRoot =
  (name: string): Finder =>
  (root) =>
    attribute(root, name)?.trim() || undefined;

const marcTitle = keyed('datafield', 'tag', /^245$/);
const marcIdentifier = firstOf(
  keyed('controlfield', 'tag', /^001$/),
  keyed('datafield', 'tag', /^(02[024]|03[57]|856)$/),
);

/** Namespaces, and where their formats keep the title and an identifier. */
const FORMATS: [namespace: RegExp, title: Finder, identifier: Finder][] = [
  [/\/oai_dc\/?$|purl\.org\/dc\/|datacite\.org\/|\/etdms\//, named('title'), named('identifier')],
  [/namespace\.openaire\.eu\/schema\/oaire/, named('title'), named('identifier')],
  [/loc\.gov\/MARC21\/slim/, marcTitle, marcIdentifier],
  [/loc\.gov\/mods\//, named('title'), named('identifier', 'url', 'recordIdentifier')],
  [
    /loc\.gov\/METS\//,
    firstOf(marcTitle, named('title'), onRoot('LABEL')),
    firstOf(onRoot('OBJID'), marcIdentifier, named('identifier', 'url', 'recordIdentifier')),
  ],
  [/arxiv\.org\/OAI\/arXiv/, named('title'), named('id')],
  [/(jats|dtd)\.nlm\.nih\.gov/, named('article-title'), named('article-id', 'self-uri')],
  [
    /lyncode\.com\/xoai/,
    keyed('element', 'name', /^title$/),
    firstOf(keyed('element', 'name', /^identifier$/), keyed('field', 'name', /^handle$/)),
  ],
];

/** `undefined` for an unknown format, whose records then get no findings about these. */
export function essentialsOf(root: XmlElement): Essentials | undefined {
  const [, title, identifier] = FORMATS.find(([pattern]) => pattern.test(root.namespace)) ?? [];
  if (!title || !identifier) return undefined;
  // A METS document with no description of its own still labels its top division.
  const label = attribute(children(children(root, 'structMap')[0], 'div')[0], 'LABEL');
  return { title: title(root) ?? (label || undefined), identifier: identifier(root) };
}
