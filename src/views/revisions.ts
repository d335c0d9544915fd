import type { Library } from '../core/library.js';
import { NotFoundError } from '../lib/errors.js';
import type { StoredRecord } from '../model/graph.js';
import type { MarcRecord } from '../model/marc.js';
import { listRevisions, loadRevision } from '../storage/records.js';

/** The 005 of every revision up to this one, oldest first. */
export async function revisionsOf({ database }: Library, record: StoredRecord): Promise<string[]> {
  const earlier = await listRevisions(database.sql, record.id);
  return [...earlier.filter((revision) => revision < record.revision), record.revision];
}

export async function marcAt(
  { database }: Library,
  { id, revision: current, marc }: StoredRecord,
  revision: string,
): Promise<MarcRecord> {
  const found = revision === current ? marc : await loadRevision(database.sql, id, revision);
  if (!found) throw new NotFoundError(`record ${id} has no revision ${revision}`);
  return found;
}
