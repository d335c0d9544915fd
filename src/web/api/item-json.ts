import type { Library } from '../../core/library.js';
import { mediaType } from '../../formats/media-types.js';
import { itemPath, oaiIdentifier, objectFilePath } from '../../model/addresses.js';
import type { Relation, StoredObject, Version } from '../../model/graph.js';
import { isDataField, titleOf, type MarcRecord } from '../../model/marc.js';
import {
  isDeleted,
  itemOf,
  type ItemView,
  type ObjectView,
  type RecordView,
} from '../../model/views.js';
import { isHidden, needsToken } from '../../model/visibility.js';
import { liveOrigins } from '../../publish/sets.js';
import type { ITEM, MARC, OBJECT, RECORD, RELATION, RELATIONS, VERSION } from './item-schemas.js';
import type { JsonOf } from './route.js';

// Every key is listed rather than spread, so that a new field of the model is not exposed by
// accident.

export function marcJson({ leader, fields }: MarcRecord): JsonOf<typeof MARC> {
  return {
    leader: leader ?? null,
    fields: fields.map((field) => {
      if (!isDataField(field)) return { tag: field.tag, value: field.value };
      const subfields = field.subfields.map(([code, value]) => ({ code, value }));
      return { tag: field.tag, ind1: field.ind1, ind2: field.ind2, subfields };
    }),
  };
}

export function itemJson({ site }: Library, view: ItemView): JsonOf<typeof ITEM> {
  const item = itemOf(view);
  return {
    kind: item.kind,
    id: item.id,
    type: view.kind === 'record' ? 'record' : view.object.type,
    title: view.kind === 'record' ? (titleOf(view.record.marc) ?? null) : view.title,
    identifier: oaiIdentifier(site.namespace, item),
    url: site.baseUrl + itemPath(item),
    deleted: isDeleted(view),
  };
}

export function versionJson(
  { site, clock }: Library,
  object: StoredObject,
  version: Version,
): JsonOf<typeof VERSION> {
  const files = version.files.map((file) => ({
    name: object.name + file.format,
    format: file.format,
    subformat: file.subformat,
    mediaType: mediaType(file.format),
    size: file.size,
    sha256: file.sha256,
    url: site.baseUrl + objectFilePath(object, version.number, file),
    remoteUrl: file.remoteUrl ?? null,
    description: file.description ?? null,
    comment: file.comment ?? null,
    modified: file.modified ?? null,
    flags: file.flags,
    restriction: file.restriction ?? null,
    restricted: isHidden(file) || needsToken(version, file, clock() / 1000),
    info: file.info,
  }));
  return { number: version.number, info: version.info, files };
}

export function relationJson({ id, type, from, to, info }: Relation): JsonOf<typeof RELATION> {
  return { id, type, from, to, info };
}

export function relationsJson({ object, relations }: ObjectView): JsonOf<typeof RELATIONS> {
  return {
    incoming: relations.filter(({ to }) => to.objectId === object.id).map(relationJson),
    outgoing: relations.filter(({ from }) => from.objectId === object.id).map(relationJson),
  };
}

function sourcesJson(view: ItemView): JsonOf<typeof RECORD>['sources'] {
  return liveOrigins(view).map(({ source, identifier }) => ({ name: source, identifier }));
}

export function objectJson(library: Library, view: ObjectView): JsonOf<typeof OBJECT> {
  const { object, usedBy } = view;
  return {
    ...itemJson(library, view),
    name: object.name,
    marc: object.marc ? marcJson(object.marc) : null,
    info: object.info,
    versions: object.versions.map((version) => versionJson(library, object, version)),
    dois: object.dois
      .filter(({ state }) => state === 'registered')
      .map(({ doi, version }) => ({ doi, version: version ?? null })),
    usedBy: usedBy.map(({ record, name, role }) => ({ recordId: record.id, name, role })),
    relations: relationsJson(view),
    sources: sourcesJson(view),
    collections: view.collections,
    fields: Object.fromEntries(view.fields.map(({ name, values }) => [name, values])),
  };
}

export function recordJson(library: Library, view: RecordView): JsonOf<typeof RECORD> {
  return {
    ...itemJson(library, view),
    revision: view.record.revision,
    marc: marcJson(view.record.marc),
    attachments: view.attachments.map(({ name, role, view: attached }) => ({
      name,
      role,
      object: objectJson(library, attached),
    })),
    sources: sourcesJson(view),
    collections: view.collections,
  };
}
