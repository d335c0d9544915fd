import { InputError } from '../../lib/errors.js';
import type { DeleteOperation, DoiOperation, LapseOperation } from '../../model/changes.js';
import { appendFields } from '../../model/field-modes.js';
import type { StoredObject } from '../../model/graph.js';
import { DELETION_MARK } from '../../model/marc.js';
import { describeFile, mapFiles, requireVersion } from '../../model/versions.js';
import { isRestricted } from '../../model/visibility.js';
import { requireObject, type EntryContext } from './context.js';
import { isShared, objectsOfRecord } from './record-objects.js';
import { withMarc } from './record.js';

export async function applyDelete(
  context: EntryContext,
  { item, withFiles }: DeleteOperation,
): Promise<void> {
  const { graph } = context;
  if (item.kind === 'object') {
    context.namedObjects.add(item.id);
    const object = await requireObject(context, { by: 'id', id: item.id });
    return graph.putObject({ ...object, deleted: true });
  }
  const record = await graph.record(item.id);
  if (!record) throw new InputError(`there is no record ${item.id}`);
  context.recordId = record.id;
  for (const one of withFiles ? await objectsOfRecord(graph, record) : [])
    if (!isShared(one)) graph.putObject({ ...one.object, deleted: true });
  if (record.deleted) return;
  const fields = appendFields(record.marc.fields, [DELETION_MARK]);
  graph.putRecord(withMarc(record, { ...record.marc, fields }, context.stamp));
}

export async function applyDoi(
  context: EntryContext,
  { objectId, doi, release }: DoiOperation,
): Promise<void> {
  const object = await requireObject(context, { by: 'id', id: objectId });
  requireVersion(object, doi.version);
  const others = object.dois.filter((other) => other.doi !== doi.doi);
  const kept = release
    ? object.dois.filter((other) => other.doi === doi.doi && other.state === 'registered')
    : [doi];
  const dois = [...others, ...kept].sort((a, b) => (a.doi < b.doi ? -1 : 1));
  context.graph.putObject({ ...object, dois });
}

export function withoutEndedEmbargoes(object: StoredObject, nowSeconds: number): StoredObject {
  return mapFiles(object, (file) =>
    file.restriction && !isRestricted(file, nowSeconds)
      ? describeFile(file, { restriction: '' })
      : file,
  );
}

export async function applyLapse(
  context: EntryContext,
  { objectId }: LapseOperation,
): Promise<void> {
  const object = await requireObject(context, { by: 'id', id: objectId });
  context.graph.putObject(withoutEndedEmbargoes(object, context.stamp));
}
