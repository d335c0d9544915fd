import { oaiIdentifier, versionPath, type Site } from '../../model/addresses.js';
import type { StoredFile } from '../../model/graph.js';
import { dataField, DERIVED, type DataField } from '../../model/marc.js';
import type { ObjectView, RelationView } from '../../model/views.js';
import { mediaType } from '../media-types.js';

export function fileField(url: string, file: StoredFile, label = file.description): DataField {
  return dataField(
    '8564_',
    ['u', url],
    ['y', label],
    ['z', file.comment],
    ['x', file.subformat],
    ['s', String(file.size)],
    ['q', mediaType(file.format)],
    DERIVED,
  );
}

/** MARC's way to name a record: its 003 in brackets, then its 001. */
export function controlNumber(recordId: number, site: Site): string {
  return `(${site.namespace})${recordId}`;
}

interface SeenRelation {
  readonly relation: RelationView;
  readonly outgoing: boolean;
}

/** The objects' relations, once each. A relation between two of the objects counts as outgoing. */
export function distinctRelations(objects: readonly ObjectView[]): SeenRelation[] {
  const seen = new Map<number, SeenRelation>();
  for (const { object, relations } of objects) {
    for (const relation of relations) {
      const outgoing = relation.from.objectId === object.id;
      if (outgoing || !seen.has(relation.id)) seen.set(relation.id, { relation, outgoing });
    }
  }
  return [...seen.values()];
}

export function relationFields(objects: readonly ObjectView[], site: Site): DataField[] {
  return distinctRelations(objects).map(({ relation, outgoing }) => {
    const ends = [relation.from, relation.to];
    return dataField(
      '78708',
      ['i', relation.type],
      ['n', outgoing ? 'outgoing' : 'incoming'],
      ...ends.map(
        ({ objectId: id }) => ['o', oaiIdentifier(site.namespace, { kind: 'object', id })] as const,
      ),
      ...ends.map((end) => ['u', site.baseUrl + versionPath(end.objectId, end.version)] as const),
      ...relation.otherRecordIds.map((id) => ['w', controlNumber(id, site)] as const),
      DERIVED,
    );
  });
}
