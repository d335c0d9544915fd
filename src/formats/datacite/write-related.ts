import { itemPath, versionPath, type Site } from '../../model/addresses.js';
import { values } from '../../model/marc.js';
import type { ObjectView } from '../../model/views.js';
import { doiOf } from '../marc/identifier-fields.js';

interface Related {
  readonly identifier: string;
  readonly relatedIdentifierType: 'DOI' | 'URL';
  readonly relationType: string;
}

/** DataCite's relation types, each with its inverse. */
const PAIRS = [
  ['Cites', 'IsCitedBy'],
  ['Collects', 'IsCollectedBy'],
  ['Compiles', 'IsCompiledBy'],
  ['Continues', 'IsContinuedBy'],
  ['Describes', 'IsDescribedBy'],
  ['Documents', 'IsDocumentedBy'],
  ['HasMetadata', 'IsMetadataFor'],
  ['HasPart', 'IsPartOf'],
  ['HasTranslation', 'IsTranslationOf'],
  ['HasVersion', 'IsVersionOf'],
  ['IsDerivedFrom', 'IsSourceOf'],
  ['IsIdenticalTo', 'IsIdenticalTo'],
  ['IsNewVersionOf', 'IsPreviousVersionOf'],
  ['IsSupplementTo', 'IsSupplementedBy'],
  ['IsVariantFormOf', 'IsOriginalFormOf'],
  ['Obsoletes', 'IsObsoletedBy'],
  ['References', 'IsReferencedBy'],
  ['Requires', 'IsRequiredBy'],
  ['Reviews', 'IsReviewedBy'],
] as const;

/** Maps a relation type, in lower case without - or _, to its outgoing and incoming DataCite names. */
const RELATION_TYPES = new Map<string, readonly [string, string]>([
  ...PAIRS.flatMap(([one, other]) => [
    [one.toLowerCase(), [one, other]] as const,
    [other.toLowerCase(), [other, one]] as const,
  ]),
  ['isextractedfrom', ['IsDerivedFrom', 'IsSourceOf']],
  ['issubfigureof', ['IsPartOf', 'HasPart']],
]);
const ANY_RELATION = ['References', 'IsReferencedBy'] as const;

/** For the whole object, or with `version` for that version alone. */
export function relatedIdentifiers(item: ObjectView, site: Site, version?: number): Related[] {
  const { object, usedBy, relations } = item;
  const byDoi = (identifier: string, relationType: string): Related => ({
    identifier,
    relatedIdentifierType: 'DOI',
    relationType,
  });
  const byPath = (path: string, relationType: string): Related => ({
    identifier: site.baseUrl + path,
    relatedIdentifierType: 'URL',
    relationType,
  });
  const isWhole = version === undefined;
  const versions = object.dois
    .filter((doi) => doi.state === 'registered' && (doi.version === undefined) !== isWhole)
    .map(({ doi }) => byDoi(doi, isWhole ? 'HasVersion' : 'IsVersionOf'));
  const records = usedBy.map(({ record: { id, marc } }) => {
    const doi = values(marc, '024', 'a').map(doiOf).find(Boolean);
    return doi ? byDoi(doi, 'IsPartOf') : byPath(itemPath({ kind: 'record', id }), 'IsPartOf');
  });
  const linked = relations.flatMap(({ type, from, to }) => {
    const [outgoing, incoming] =
      RELATION_TYPES.get(type.toLowerCase().replace(/[_-]/g, '')) ?? ANY_RELATION;
    const sides = [[from, to, outgoing] as const, [to, from, incoming] as const];
    return sides
      .filter(([own]) => own.objectId === object.id && (isWhole || own.version === version))
      .map(([, other, name]) => byPath(versionPath(other.objectId, other.version), name));
  });
  const all = [...versions, ...records, ...linked];
  return [...new Map(all.map((one) => [one.relationType + one.identifier, one])).values()];
}
