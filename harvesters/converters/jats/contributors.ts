import {
  collaboration,
  invertedName,
  type Contributor,
} from '../../../src/formats/marc/common-fields.js';
import {
  attribute,
  child,
  children,
  descendants,
  text,
  type XmlElement,
  type XmlNode,
} from '../../../src/lib/xml/tree.js';
import { jatsText } from './text.js';

type AffiliationsById = ReadonlyMap<string | undefined, XmlElement>;

export function jatsContributors(meta: XmlElement): Contributor[] {
  const all = [...descendants(meta, 'aff'), ...descendants(meta, 'aff-alternatives')];
  const byId = new Map(all.map((aff) => [attribute(aff, 'id'), aff]));
  const cited = new Set(
    [...descendants(meta, 'xref'), ...descendants(meta, 'contrib')].flatMap(targets),
  );
  // An affiliation that no author refers to belongs to all the authors of its group.
  const sharedIn = (parent: XmlElement): XmlElement[] =>
    children(parent, 'aff').filter((aff) => !cited.has(attribute(aff, 'id') ?? ''));
  const inGroups = (parent: XmlElement | undefined): Contributor[] =>
    children(parent, 'contrib-group').flatMap((group) => {
      const shared = sharedIn(group).length > 0 ? sharedIn(group) : sharedIn(meta);
      const behalf = [group, ...children(group, 'contrib')].flatMap((owner) =>
        children(owner, 'on-behalf-of'),
      );
      return [
        ...children(group, 'contrib').flatMap((contrib) => [
          contributor(contrib, byId, shared),
          ...inGroups(descendants(contrib, 'collab')[0]),
        ]),
        ...behalf.map((name) => collaboration(jatsText(name))),
      ];
    });
  return inGroups(meta);
}

function targets(element: XmlElement): string[] {
  return attribute(element, 'rid')?.split(/\s+/) ?? [];
}

function contributor(
  contrib: XmlElement,
  byId: AffiliationsById,
  shared: XmlElement[],
): Contributor {
  const [group] = descendants(contrib, 'collab');
  const names = child(contrib, 'name-alternatives') ?? contrib;
  const name = child(names, 'name') ?? child(names, 'string-name');
  if (group && !name) return collaboration(jatsText(group));
  const part = (element: string): string | undefined => text(child(name, element));
  const type = attribute(contrib, 'contrib-type');
  const isAuthor = !type || /^(?:author|corresp)/i.test(type);
  const own = [
    ...children(contrib, 'aff'),
    ...[contrib, ...children(contrib, 'xref')].flatMap(targets).flatMap((id) => byId.get(id) ?? []),
  ];
  const ids = [
    ...children(contrib, 'contrib-id'),
    ...children(contrib, 'uri'),
    ...children(contrib, 'ext-link'),
  ];
  return {
    name: part('surname')
      ? invertedName(part('surname'), part('given-names'), part('suffix'))
      : text(name),
    role: isAuthor ? undefined : type,
    identifiers: ids.map(identifier),
    affiliations: (own.length > 0 || !isAuthor ? own : shared).flatMap(
      (aff) => affiliation(aff) ?? [],
    ),
  };
}

function identifier(element: XmlElement): string | undefined {
  const id = attribute(element, 'href') ?? text(element);
  const scheme = attribute(element, 'contrib-id-type');
  if (!id || /orcid/i.test(`${scheme} ${id}`)) return id;
  return scheme && `(${scheme})${id}`;
}

function affiliation(element: XmlElement): string | undefined {
  const aff = child(element, 'aff') ?? element;
  const nodes = aff.children.flatMap((node) =>
    typeof node !== 'string' && node.name === 'institution-wrap' ? node.children : node,
  );
  const parts = nodes.filter((node) => jatsText(node) && !isNamed(node, 'email'));
  // A leading superscript is the label, in older files.
  const kept = isNamed(parts[0], 'sup') ? parts.slice(1) : parts;
  // Tagged parts often have no punctuation between them.
  const separated = kept.flatMap((node, at) => {
    const before = kept[at - 1];
    if (typeof node === 'string' || typeof before !== 'object') return node;
    return [/[,;]$/.test(text(before) ?? '') ? ' ' : ', ', node];
  });
  return jatsText({ ...aff, children: separated })?.replace(/ ?[,;]$/, '');
}

function isNamed(node: XmlNode | undefined, name: string): boolean {
  return typeof node === 'object' && node.name === name;
}
