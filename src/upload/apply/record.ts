import { present } from '../../lib/plain-data.js';
import { appendFields, applyMode, saysTheSame } from '../../model/field-modes.js';
import type { StoredRecord } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { isDeletionMark, type MarcRecord } from '../../model/marc.js';
import type { Hit } from '../../model/matching.js';
import { editsOf } from '../../model/naming-key.js';
import { nextRevision } from '../../model/revisions.js';
import { takeNumber, type EntryContext } from './context.js';
import { duplicateWarning } from './hits.js';
import type { IncomingRecord } from './incoming-record.js';
import { withoutOwnLinks } from './own-links.js';
import { matchUpload } from './upload-match.js';

/** The record with these fields, as a new revision if they differ. */
export function withMarc(
  record: StoredRecord,
  marc: MarcRecord,
  stamp: number,
  revision?: string,
): StoredRecord {
  if (sameMarc(record.marc, marc)) return record;
  const deleted = marc.fields.some(isDeletionMark);
  return { ...record, marc, deleted, revision: nextRevision(record.revision, stamp, revision) };
}

export function newRecord(
  context: EntryContext,
  marc: MarcRecord,
  given: Partial<IncomingRecord> = {},
): StoredRecord {
  return {
    id: takeNumber(context.counters, 'record', given.ownId),
    revision: nextRevision(undefined, context.stamp, given.revision),
    marc,
    deleted: marc.fields.some(isDeletionMark),
    attachments: [],
    origins: [],
    ...present({ fingerprint: given.fingerprint }),
  };
}

/** Whether the input's 001 found a record that has it in 035, where mode `insert` moved it. */
function isByMovedNumber({ ownId }: IncomingRecord, { record, keys }: Hit): boolean {
  return record.id !== ownId && keys[0] === `001 ${ownId}`;
}

/** Finds or creates the record of an upload, and changes its fields as the mode says. */
export async function applyUploadedRecord(
  context: EntryContext,
  incoming: IncomingRecord,
): Promise<Hit | undefined> {
  const { mode, library, stamp } = context;
  const { chosen: match, others } = await matchUpload(context, incoming);
  const stored = match?.record;
  const given = await withoutOwnLinks(context, incoming.marc, stored);
  const edits = match ? editsOf(mode, match.record.marc, given, match.keys[0] ?? '') : given;
  const isOnlyKey = edits.fields.length + context.entry.operations.length === 0;
  if (mode === 'delete' && isOnlyKey && edits !== given)
    context.warn('the key that finds a record stays; to delete it, name the record by its 001');
  const how = stored && incoming.isTombstone && mode !== 'delete' ? 'append' : mode;
  const changed = applyMode(how, stored?.marc, edits, library.config.upload.strongTags);
  const { numberAs035 } = incoming;
  const moved = numberAs035 && match && isByMovedNumber(incoming, match) ? [numberAs035] : [];
  const additions = mode === 'delete' ? [] : [...moved, ...incoming.additions];
  const marc = { ...changed, fields: appendFields(changed.fields, additions) };
  let record = stored
    ? withMarc(stored, marc, stamp, incoming.revision)
    : newRecord(context, marc, incoming);
  if (stored && record !== stored && saysTheSame(mode, stored.marc, marc)) record = stored;
  if (others.length > 0 && !record.deleted) context.warn(duplicateWarning(record.id, others));
  context.graph.putRecord(record);
  context.recordId = record.id;
  return match;
}
