import { extractions } from '../formats/marc/served-captions.js';
import { InputError } from '../lib/errors.js';
import {
  latestVersion,
  type Attachment,
  type Relation,
  type StoredObject,
  type StoredRecord,
} from '../model/graph.js';
import { EXTRACTION } from '../model/inherited-access.js';
import { Graph } from '../storage/graph.js';
import type { Sql } from '../storage/sql.js';

export const ARCHIVE_ROLE = 'Source';

export interface StoredFigure {
  readonly object: StoredObject;
  /** Absent once it has left the record. */
  readonly attachment?: Attachment;
  /** Its newest relation to this paper. */
  readonly extraction: Relation;
}

/** What extraction needs to know of a record. */
export interface StoredPaper {
  readonly record: StoredRecord;
  readonly fullText?: StoredObject;
  /** The TeX archive, if it was stored because the record had no full text. */
  readonly archive?: StoredObject;
  /** Those that were ever extracted from it. Uploaded and borrowed figures are not among them. */
  readonly figures: readonly StoredFigure[];
}

export async function readPaper(sql: Sql, recordId: number, source?: string): Promise<StoredPaper> {
  const graph = new Graph(sql);
  const record = await graph.record(recordId);
  if (!record) throw new InputError(`there is no record ${recordId}`);
  if (record.deleted) throw new InputError(`record ${recordId} is deleted`);
  const ids = record.attachments.map(({ objectId }) => objectId);
  await graph.loadObjects(ids);
  await graph.loadRelationsOf(ids);

  const documents = [];
  const nearby = new Set<number>();
  for (const attachment of record.attachments) {
    const object = await graph.object(attachment.objectId);
    const files = object && latestVersion(object)?.files;
    const score =
      2 * Number(attachment.source === source) + Number(files?.some((f) => f.format === '.pdf'));
    if (object && !object.deleted && files?.length)
      documents.push({ ...attachment, object, score });
    for (const { from } of await graph.relationsOf(attachment.objectId)) nearby.add(from.objectId);
  }
  documents.sort((a, b) => b.score - a.score);

  await graph.loadObjects(nearby);
  await graph.loadRelationsOf(nearby);
  const figures = [];
  for (const id of [...nearby].sort((a, b) => a - b)) {
    const object = await graph.object(id);
    if (!object?.versions.some(({ info }) => info[EXTRACTION]) || object.origin) continue;
    const attachment = record.attachments.find(({ objectId }) => objectId === id);
    const extraction = await extractionIn(graph, record, id);
    const owner = attachment ? attachment.source : extraction?.source;
    const isAnotherSources = source !== undefined && owner !== undefined && owner !== source;
    if (extraction && !isAnotherSources) figures.push({ object, attachment, extraction });
  }

  return {
    record,
    fullText: documents.find(({ role }) => role.toLowerCase() === 'main')?.object,
    archive: documents.find(({ role, object }) => role === ARCHIVE_ROLE && object.info[EXTRACTION])
      ?.object,
    figures,
  };
}

/**
 * The figure's newest extraction from this record, or from a replaced full text that no record has.
 */
async function extractionIn(
  graph: Graph,
  record: StoredRecord,
  figureId: number,
): Promise<Relation | undefined> {
  const relations = extractions(figureId, await graph.relationsOf(figureId));
  for (const relation of relations.sort((a, b) => b.id - a.id)) {
    const users = await graph.recordsUsing(relation.to.objectId);
    if (users.length === 0 || users.some(({ id }) => id === record.id)) return relation;
  }
  return undefined;
}
