import { child, rawText, type XmlElement, type XmlNode } from '../../lib/xml/tree.js';
import type { DataField } from '../../model/marc.js';
import { DC_ELEMENTS, type DcElement, type Statement } from '../../model/statements.js';

// oai_dc allows fifteen elements, with plain text and xml:lang. Sources send much else in it.

/** DCMI's refinements, and the elements of DataCite and OpenAIRE that turn up in `oai_dc`. */
const NARROWER: Partial<Record<DcElement, string>> = {
  title: 'alternative',
  description: 'abstract tableOfContents',
  date: 'issued created available modified valid dateAccepted dateCopyrighted dateSubmitted',
  type: 'resourceType',
  format: 'extent medium',
  identifier: 'bibliographicCitation alternateIdentifier',
  relation: `isPartOf hasPart isVersionOf hasVersion isFormatOf hasFormat references isReferencedBy
    replaces isReplacedBy requires isRequiredBy conformsTo relatedIdentifier`,
  coverage: 'spatial temporal',
  rights: 'accessRights license rightsHolder licenseCondition',
};

const ELEMENT_OF = new Map(
  DC_ELEMENTS.flatMap((element) =>
    [element, ...(NARROWER[element]?.split(/\s+/) ?? [])].map(
      (name) => [name.toLowerCase(), element] as const,
    ),
  ),
);

/** A dotted name such as `date.created` counts as its first part that is known. */
function nearestElement(name: string): DcElement | undefined {
  if (ELEMENT_OF.has(name)) return ELEMENT_OF.get(name);
  const parts = name.toLowerCase().split('.');
  return parts.map((part) => ELEMENT_OF.get(part)).find(Boolean);
}

/** A locale such as `en_US.UTF-8` becomes `en-US`. What is no language tag even then is left out. */
function nearestLanguage(written: string | undefined): string | undefined {
  const tag = written?.trim().split(/[.@]/)[0]?.replaceAll('_', '-').replace(/-$/, '');
  return tag && /^[a-z]{1,8}(?:-[a-z\d]{1,8})*$/i.test(tag) ? tag : undefined;
}

/** The text without its markup. Elements with no text around them are kept apart by a blank. */
function plainText(node: XmlNode): string {
  if (typeof node === 'string') return node;
  if (node.name === 'br') return ` ${rawText(node)}`;
  const [first] = node.children;
  if (node.children.length === 1 && typeof first === 'string') return first;
  const isProse = node.children.some((part) => typeof part === 'string');
  return node.children.map(plainText).join(isProse ? '' : ' ');
}

/** A child of the `dc` root in the nearest form that is valid. `value` is what MARC was given. */
export function statementOf(
  source: XmlElement,
  root: XmlElement,
  value: string,
  fields: readonly DataField[],
): Statement {
  const element = nearestElement(source.name);
  // Proceedings of Science puts `name` and `affiliation` elements inside the creator.
  const written = plainText((element === 'creator' && child(source, 'name')) || source);
  const text = written.trim() ? written : value;
  const language = nearestLanguage(languageOf(source) ?? languageOf(root));
  const statement: Statement = element
    ? { element, text, fields }
    : { element: 'description', text: `${source.name}: ${text.trim()}`, fields };
  return language ? { ...statement, language } : statement;
}

function languageOf(element: XmlElement): string | undefined {
  return element.attributes['xml:lang'] ?? element.attributes.lang;
}
