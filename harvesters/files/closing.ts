import type { Library } from '../../src/core/library.js';
import type { DocumentOperation, Entry } from '../../src/model/changes.js';
import type { StoredObject, StoredRecord } from '../../src/model/graph.js';
import { EXTRACTION } from '../../src/model/inherited-access.js';
import type { MarcRecord } from '../../src/model/marc.js';
import { originKey } from '../../src/model/match-keys.js';
import { lastStated, restrictionInfo, strictest } from '../../src/model/source-restrictions.js';
import { hasDownloads } from '../../src/storage/downloads.js';
import { Graph } from '../../src/storage/graph.js';
import { nameForSource } from '../../src/upload/apply/attachments.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import type { RemoteFile } from '../converters/converter.js';
import { hasOpenLicence } from '../converters/licences.js';
import type { HarvestedItem } from '../run/items.js';
import type { Source } from '../sources/source.js';
import { inForce, restrictionFor, termsOf, type Terms } from './terms.js';

// Stored files close with their record, and not with their next download. That may fail or wait
// for days, and a source that restricts a file often stops naming it.

/** What a source says of an item now. Without `marc`, its stored part says it. */
interface Description {
  readonly key: string;
  readonly marc?: MarcRecord;
  readonly files?: readonly RemoteFile[];
}

/**
 * The change that closes a document, if its terms are new. Terms that were applied before are not
 * applied again, so a file that a cataloguer has opened since stays open.
 */
export function closing(
  document: StoredObject,
  terms: Terms,
  { wasOpen, now }: { wasOpen: boolean; now: number },
): DocumentOperation | undefined {
  const stated = inForce(terms, now);
  const isNew = (stated !== '' && stated !== lastStated(document)) || (wasOpen && !terms.isOpen);
  if (!isNew) return undefined;
  const restriction = restrictionFor(terms, now);
  const info = restrictionInfo(document, stated, restriction);
  return {
    op: 'document',
    name: document.name,
    objectId: document.id,
    files: [],
    restriction,
    info,
  };
}

/** A mirrored object has restrictions of its own, and a figure follows its full text. */
function followsRecord({ origin, versions }: StoredObject): boolean {
  return !origin && !versions.some(({ info }) => info[EXTRACTION]);
}

async function closingsOf(
  graph: Graph,
  source: string,
  record: StoredRecord,
  { key, marc: said, files = [] }: Description,
  now: number,
): Promise<DocumentOperation[]> {
  const part = record.origins.find((one) => originKey(one.source, one.identifier) === key)?.marc;
  const marc = said ?? part;
  if (!marc) return [];
  const wasOpen = part !== undefined && hasOpenLicence(part);
  const operations: DocumentOperation[] = [];
  for (const { objectId, name } of record.attachments.filter((one) => one.source === source)) {
    const document = await graph.object(objectId);
    if (!document || !followsRecord(document)) continue;
    const file = files.find((one) => nameForSource(record, one.name, source) === name);
    // A document that was renamed here could be any of the files.
    const terms = file ? termsOf(marc, files, file) : termsOf(marc, []);
    const ofAny = file ? [] : files.map((one) => termsOf(marc, files, one).stated);
    const stated = strictest(terms.stated, ...ofAny);
    const operation = closing(document, { ...terms, stated }, { wasOpen, now });
    if (operation) operations.push(operation);
  }
  return operations;
}

/** Restricts the files that came from the source, where these descriptions ask for it. */
export async function closeFiles(
  library: Library,
  { name: source, files, figures }: Source,
  descriptions: readonly Description[],
): Promise<void> {
  const { database, clock } = library;
  if (descriptions.length === 0) return;
  if (!files && !figures && !(await hasDownloads(database.sql, source))) return;
  const entries = await database.snapshot(async (sql) => {
    const graph = new Graph(sql);
    await graph.loadMatches(descriptions.map(({ key }) => key));
    const stored: [StoredRecord, Description][] = [];
    for (const description of descriptions) {
      const [record] = await graph.recordsWithKey(description.key);
      if (record) stored.push([record, description]);
    }
    await graph.loadObjects(stored.flatMap(([one]) => one.attachments.map((to) => to.objectId)));
    const changes: Entry[] = [];
    for (const [record, description] of stored) {
      const operations = await closingsOf(graph, source, record, description, clock() / 1000);
      if (operations.length > 0) changes.push({ record: { id: record.id }, source, operations });
    }
    return changes;
  });
  if (entries.length > 0) await submitOrThrow(library, entries, { input: source });
}

export function descriptionsOf(source: Source, items: readonly HarvestedItem[]): Description[] {
  return items.flatMap(({ header, entry, conversion }) => {
    const marc = entry?.record?.marc;
    const key = originKey(source.name, header.identifier);
    return marc ? { key, marc, files: conversion?.files } : [];
  });
}
