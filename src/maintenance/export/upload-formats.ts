import { servedMarc } from '../../formats/marc/served.js';
import { MARC_NAMESPACE, writeMarcXml } from '../../formats/marc/write.js';
import { writeMets } from '../../formats/mets/write.js';
import { UsageError } from '../../lib/errors.js';
import { objectFilePath } from '../../model/addresses.js';
import { itemNumber, otherObjectId } from '../../model/graph.js';
import { DELETION_MARK } from '../../model/marc.js';
import { isDeleted, type ItemView, type ObjectView, type RecordView } from '../../model/views.js';
import { loadListRows } from '../../storage/exports.js';
import { itemFile } from './file-names.js';
import { hasLeft, isSelected, isSelective, viewedItems, type Viewed } from './items.js';
import { headerOf, recordXml } from './records.js';
import type { Entry, ExportRun, Output } from './request.js';

// MARCXML and METS, rendered for the export's audience in the form that `sheaf upload` reads.

/** The public may know that a record is deleted, but not what it said. */
function onlyDeletion(view: RecordView): RecordView {
  const record = { ...view.record, marc: { fields: [DELETION_MARK] } };
  return { ...view, record, attachments: [] };
}

function marcEntry(run: ExportRun, { item, row, view }: Viewed): Entry {
  const path = (): string => itemFile(item, 'marcxml');
  if (view?.kind !== 'record') return { path };
  const marcOf = (shown: RecordView): string => writeMarcXml(servedMarc(shown, run.library.site));
  // A record that has only left the set gets no mark, since uploading that would delete it.
  if (!isDeleted(view))
    return hasLeft(run, row) ? { path } : { path, text: marcOf(view), countsAs: 'records' };
  if (!run.deleted) return { path };
  const text = marcOf(run.audience === 'token' ? view : onlyDeletion(view));
  return { path, text, countsAs: 'deleted' };
}

export function marcOutput(run: ExportRun): Output {
  // An upload would mistake an object's brief MARC for a new record.
  if (run.items?.some(({ kind }) => kind === 'object'))
    throw new UsageError('an object cannot be exported as marcxml; use --format mets');
  async function* batches(): AsyncGenerator<Entry[]> {
    for await (const batch of viewedItems(run, ['record']))
      yield batch.map((one) => marcEntry(run, one));
  }
  const envelope = [`<collection xmlns="${MARC_NAMESPACE}">\n`, '</collection>\n'] as const;
  return { envelope, batches: batches() };
}

/**
 * Drops relations to objects later in the export, which would not exist yet when it is uploaded.
 */
function withoutForwardRelations(view: ObjectView, recordId?: number): ObjectView {
  const { id } = view.object;
  const relations = view.relations.filter((relation) =>
    recordId === undefined
      ? relation.otherRecordIds.length > 0 || otherObjectId(relation, id) <= id
      : relation.otherRecordIds.some((other) => other <= recordId),
  );
  return { ...view, relations };
}

function inUploadOrder(item: ItemView): ItemView {
  if (item.kind === 'object') return withoutForwardRelations(item);
  const attachments = item.attachments.map((attachment) => ({
    ...attachment,
    view: withoutForwardRelations(attachment.view, item.record.id),
  }));
  return { ...item, attachments };
}

/** The item's objects. In a whole export, a shared object counts only for its first record. */
function objectsToCopy(item: ItemView, isWhole: boolean): ObjectView[] {
  if (item.kind === 'object') return [item];
  return item.attachments
    .map(({ view }) => view)
    .filter(({ usedBy }) => !isWhole || usedBy.every(({ record }) => record.id >= item.record.id));
}

/** Gives a test of whether the export writes an object of this batch inside one of its records. */
async function insideRecords(
  run: ExportRun,
  batch: readonly Viewed[],
): Promise<(view: ItemView) => boolean> {
  const usersOf = (view?: ItemView): number[] =>
    view?.kind === 'object'
      ? view.usedBy.map(({ record }) => itemNumber({ kind: 'record', id: record.id }))
      : [];
  if (run.items?.length) return () => false;
  if (!isSelective(run)) return (view) => usersOf(view).length > 0;
  const users = batch.flatMap(({ view }) => usersOf(view));
  const rows = await loadListRows(run.sql, users);
  return (view) =>
    usersOf(view).some((number) => {
      const row = rows.get(number);
      return row !== undefined && isSelected(run, row);
    });
}

async function metsOf(run: ExportRun, item: ItemView): Promise<string> {
  const { library, copier, counts } = run;
  const { site } = library;
  const isWhole = !run.items?.length && !isSelective(run) && !run.isToFolder;
  if (copier) {
    for (const { object } of objectsToCopy(item, isWhole))
      counts.files += await copier.copy(object);
  }
  const marcxml = writeMarcXml(servedMarc(item, site));
  return writeMets(isWhole ? inUploadOrder(item) : item, site, marcxml, {
    locate: (object, version, file) =>
      file.remoteUrl ??
      copier?.locate(object, version, file) ??
      site.baseUrl + objectFilePath(object, version, file),
  });
}

async function* metsBatches(run: ExportRun): AsyncGenerator<Entry[]> {
  for await (const batch of viewedItems(run, ['record', 'object'])) {
    const isInsideRecord = await insideRecords(run, batch);
    const entries: Entry[] = [];
    for (const { item, row, view } of batch) {
      const path = (): string => itemFile(item, 'mets');
      const isLive = view && !isDeleted(view) && !hasLeft(run, row);
      if (isLive && !isInsideRecord(view))
        entries.push({ path, text: await metsOf(run, view), countsAs: `${item.kind}s` });
      else if (!isLive && run.deleted && row) {
        const text = recordXml(headerOf(run.library.site, item, row, true));
        entries.push({ path, text, countsAs: 'deleted' });
      } else entries.push({ path });
    }
    yield entries;
  }
}

export function metsOutput(run: ExportRun): Output {
  // METS has no element for several documents.
  const several = ['<metsCollection xmlns="urn:sheaf:mets:1">\n', '</metsCollection>\n'] as const;
  return { envelope: run.items?.length === 1 ? ['', ''] : several, batches: metsBatches(run) };
}
