import { attribute, children, text, type XmlElement } from '../../lib/xml/tree.js';

/** One value of a DSpace item. The formats `dim` and `xoai` are two spellings of a list of these. */
export interface DspaceField {
  /** Schema, element and any qualifier, such as `dc.contributor.author`. */
  readonly name: string;
  /** The name in lower case, for look-ups. */
  readonly key: string;
  readonly value: string;
  readonly language?: string;
  readonly authority?: string;
  readonly confidence?: string;
  /** Some installations write it beside the authority. */
  readonly orcid?: string;
}

/** DSpace writes this for a missing value in a list that runs parallel to another. */
export const PLACEHOLDER = '#PLACEHOLDER_PARENT_METADATA_VALUE#';

/** The parts of an `xoai` document that are not metadata schemas. */
const NOT_SCHEMAS = ['bundles', 'others', 'repository', 'license'];

function fieldOf(
  path: readonly (string | undefined)[],
  value: string | undefined,
  language: string | undefined,
  detail: (name: string) => string | undefined,
): DspaceField[] {
  if (!value) return [];
  const name = path.filter(Boolean).join('.');
  return [
    {
      name,
      key: name.toLowerCase(),
      value,
      language: language === 'none' ? undefined : language,
      authority: detail('authority'),
      confidence: detail('confidence'),
      orcid: detail('orcid_id') ?? detail('orcid'),
    },
  ];
}

export function dimFields(dim: XmlElement | undefined): DspaceField[] {
  return children(dim, 'field').flatMap((field) => {
    const given = (name: string): string | undefined => text(attribute(field, name));
    const path = [given('mdschema') ?? 'dc', given('element'), given('qualifier')];
    return fieldOf(path, text(field), given('lang'), given);
  });
}

/** In `xoai` every node is an `element` or a `field`, and an attribute gives its name. */
export function xoaiElements(parent: XmlElement | undefined, name: string): XmlElement[] {
  return children(parent, 'element').filter((element) => nameOf(element) === name);
}

export function xoaiValue(parent: XmlElement | undefined, name: string): string | undefined {
  return text(children(parent, 'field').find((field) => nameOf(field) === name));
}

function nameOf(node: XmlElement): string {
  return attribute(node, 'name')?.trim() ?? '';
}

/** The values are siblings, and each is followed by its own authority and confidence, if any. */
function valuesIn(element: XmlElement): Map<string, string | undefined>[] {
  const values: Map<string, string | undefined>[] = [];
  for (const field of children(element, 'field')) {
    if (nameOf(field) === 'value') values.push(new Map());
    values.at(-1)?.set(nameOf(field), text(field));
  }
  return values;
}

/** Elements nest as schema, element, qualifier if there is one, and language. */
function fieldsUnder(element: XmlElement, above: readonly string[]): DspaceField[] {
  const path = [...above, nameOf(element)];
  const [names, language] = above.length < 2 ? [path] : [above, nameOf(element)];
  return [
    ...valuesIn(element).flatMap((parts) =>
      fieldOf(names, parts.get('value'), language, (name) => parts.get(name)),
    ),
    ...children(element, 'element').flatMap((inner) => fieldsUnder(inner, path)),
  ];
}

export function xoaiFields(metadata: XmlElement): DspaceField[] {
  return children(metadata, 'element')
    .filter((schema) => !NOT_SCHEMAS.includes(nameOf(schema)))
    .flatMap((schema) => fieldsUnder(schema, []));
}
