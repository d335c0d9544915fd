import type { Library } from '../core/library.js';
import { servedMarc } from '../formats/marc/served.js';
import { MARC_NAMESPACE, writeMarcXml } from '../formats/marc/write.js';
import { writeMets } from '../formats/mets/write.js';
import { NotFoundError, UsageError } from '../lib/errors.js';
import { objectFilePath } from '../model/addresses.js';
import { otherObjectId, type ItemRef } from '../model/graph.js';
import { isDeleted, type ItemView, type ObjectView } from '../model/views.js';
import { Graph } from '../storage/graph.js';
import type { Sql } from '../storage/sql.js';
import { Viewer, type Audience } from '../views/viewer.js';
import type { FileCopier } from './export-files.js';
import { itemBatches } from './item-batches.js';

export const EXPORT_FORMATS = ['marcxml', 'mets'] as const;

export interface ExportRequest {
  readonly format: (typeof EXPORT_FORMATS)[number];
  readonly audience: Audience;
  /** Default: every item that is not deleted. */
  readonly items?: readonly ItemRef[];
  /** For METS: copies the bytes, and names the copies in place of URLs. */
  readonly copier?: FileCopier;
  readonly signal?: AbortSignal;
  readonly onProgress?: (counts: ExportCounts) => void;
}

interface ExportCounts {
  records: number;
  /** Objects written on their own, outside any record. */
  objects: number;
  files: number;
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

/** Each batch has a graph of its own, so memory does not grow with the library. */
async function viewsOf(
  library: Library,
  sql: Sql,
  audience: Audience,
  items: readonly ItemRef[],
): Promise<(ItemView | undefined)[]> {
  const viewer = new Viewer(library, new Graph(sql), audience);
  await viewer.prepare(items);
  const views = [];
  for (const item of items) {
    const view = await viewer.item(item);
    views.push(view && !isDeleted(view) ? view : undefined);
  }
  return views;
}

/** Records first, then, for METS, the objects that are attached to no record. */
async function* wholeLibrary(
  library: Library,
  sql: Sql,
  { format, audience }: ExportRequest,
): AsyncGenerator<ItemView[]> {
  const kinds = format === 'mets' ? (['record', 'object'] as const) : (['record'] as const);
  for await (const items of itemBatches(sql, kinds)) {
    const views = await viewsOf(library, sql, audience, items);
    yield views.flatMap((view) =>
      view?.kind === 'record' || view?.usedBy.length === 0 ? view : [],
    );
  }
}

async function namedItems(
  library: Library,
  sql: Sql,
  { format, audience, items = [] }: ExportRequest,
): Promise<ItemView[]> {
  // An upload would mistake an object's brief MARC for a new record.
  if (format === 'marcxml' && items.some(({ kind }) => kind === 'object'))
    throw new UsageError('an object can be exported only with --format mets');
  const views = await viewsOf(library, sql, audience, items);
  return items.map(({ kind, id }, at) => {
    const view = views[at];
    if (!view) throw new NotFoundError(`there is no ${kind} ${id} to export`);
    return view;
  });
}

function envelope({ format, items }: ExportRequest): [start: string, end: string] {
  if (format === 'marcxml') return [`<collection xmlns="${MARC_NAMESPACE}">\n`, '</collection>\n'];
  // METS has no element for several documents.
  return items?.length === 1
    ? ['', '']
    : ['<metsCollection xmlns="urn:sheaf:mets:1">\n', '</metsCollection>\n'];
}

/** The item's objects. In a whole export, a shared object counts only for its first record. */
function objectsToCopy(item: ItemView, isWhole: boolean): ObjectView[] {
  if (item.kind === 'object') return [item];
  return item.attachments
    .map(({ view }) => view)
    .filter(({ usedBy }) => !isWhole || usedBy.every(({ record }) => record.id >= item.record.id));
}

/** Writes a snapshot of the library. Each `write` is awaited, which gives backpressure. */
export function exportLibrary(
  library: Library,
  request: ExportRequest,
  write: (text: string) => Promise<void>,
): Promise<ExportCounts> {
  const { site } = library;
  const { format, copier, signal, onProgress } = request;
  const isWhole = !request.items?.length;
  const render = (item: ItemView): string => {
    const marcxml = writeMarcXml(servedMarc(item, site));
    if (format === 'marcxml') return marcxml;
    return writeMets(isWhole ? inUploadOrder(item) : item, site, marcxml, {
      locate: (object, version, file) =>
        file.remoteUrl ??
        copier?.locate(object, version, file) ??
        site.baseUrl + objectFilePath(object, version, file),
    });
  };
  return library.database.snapshot(async (sql) => {
    const counts: ExportCounts = { records: 0, objects: 0, files: 0 };
    const batches = isWhole
      ? wholeLibrary(library, sql, request)
      : [await namedItems(library, sql, request)];
    const [start, end] = envelope(request);
    await write(`<?xml version="1.0" encoding="UTF-8"?>\n${start}`);
    for await (const batch of batches) {
      signal?.throwIfAborted();
      for (const item of batch) {
        counts[`${item.kind}s`]++;
        if (!copier) continue;
        for (const { object } of objectsToCopy(item, isWhole))
          counts.files += await copier.copy(object);
      }
      await write(batch.map((item) => `${render(item)}\n`).join(''));
      onProgress?.(counts);
    }
    await write(end);
    return counts;
  });
}
