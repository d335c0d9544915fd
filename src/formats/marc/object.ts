import { oaiIdentifier, objectFilePath, versionPath, type Site } from '../../model/addresses.js';
import { latestVersion, type StoredObject } from '../../model/graph.js';
import {
  dataField,
  DERIVED,
  inTagOrder,
  titleOf,
  type DataField,
  type MarcRecord,
} from '../../model/marc.js';
import type { ObjectView, Use } from '../../model/views.js';
import { controlNumber, fileField, relationFields } from './served-links.js';

export function objectLeader(marcType = 'm'): string {
  return `00000n${marcType}m a2200000 a 4500`;
}

/** The MARC that is served for an object. It has no 001, which would pass for a record's number. */
export function objectMarc(item: ObjectView, site: Site): MarcRecord {
  const { object } = item;
  const own = object.marc?.fields.filter(({ tag }) => tag !== '001' && tag !== '003') ?? [];
  const identifier = oaiIdentifier(site.namespace, { kind: 'object', id: object.id });
  const hasTitle = own.some(({ tag }) => tag === '245');
  return {
    leader: object.marc?.leader ?? objectLeader(item.marcType),
    fields: inTagOrder([
      ...own,
      ...doiFields(object, site),
      dataField('035', ['a', identifier], DERIVED),
      ...(hasTitle ? [] : [dataField('24500', ['a', item.title], DERIVED)]),
      ...item.usedBy.map((use) => useField(use, site)),
      ...relationFields([item], site),
      ...fileFields(object, site),
    ]),
  };
}

function doiFields({ id, dois }: StoredObject, site: Site): DataField[] {
  return dois
    .filter(({ state }) => state === 'registered')
    .map(({ doi, version }) =>
      dataField(
        '0247_',
        ['a', doi],
        ['2', 'DOI'],
        ['q', version === undefined ? undefined : site.baseUrl + versionPath(id, version)],
        DERIVED,
      ),
    );
}

function useField({ record, name, role }: Use, site: Site): DataField {
  return dataField(
    '77308',
    ['i', role],
    ['t', titleOf(record.marc)],
    ['g', name],
    ['o', oaiIdentifier(site.namespace, { kind: 'record', id: record.id })],
    ['w', controlNumber(record.id, site)],
    DERIVED,
  );
}

function fileFields(object: StoredObject, site: Site): DataField[] {
  const version = latestVersion(object);
  if (!version) return [];
  return version.files.map((file) =>
    fileField(site.baseUrl + objectFilePath(object, version.number, file), file),
  );
}
