import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { ownItem } from '../../model/addresses.js';
import { appendFields, applyMode, saysTheSame } from '../../model/field-modes.js';
import type { StoredRecord } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { isDeletionMark, subfield, type MarcRecord } from '../../model/marc.js';
import { keysOfSchemes, marcKeys } from '../../model/match-keys.js';
import { nextRevision } from '../../model/revisions.js';
import { takeNumber, type EntryContext } from './context.js';
import type { IncomingRecord } from './incoming-record.js';
import { withoutOwnLinks } from './own-links.js';

/** The stored record that an entry was applied to, and what it was found by. */
export interface Match {
  readonly record: StoredRecord;
  readonly by: string;
}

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

async function matchByKeys(
  { graph, library }: EntryContext,
  keys: readonly string[],
): Promise<Match | undefined> {
  for (const key of keys) {
    const own = key.startsWith('oai ') ? ownItem(library.site.namespace, key.slice(4)) : undefined;
    const record =
      (own?.kind === 'record' && (await graph.record(own.id))) ||
      (await graph.recordsWithKey(key))[0];
    if (!record) continue;
    const by = key.startsWith('input ') ? 'an earlier upload' : key;
    return { record, by: by.replace('|', ' ').replace('  ', ' ') };
  }
  return undefined;
}

async function findMatch(
  context: EntryContext,
  incoming: IncomingRecord,
): Promise<(Match & { inserted?: true }) | undefined> {
  const { ownId, numberAs035, keys } = incoming;
  if (ownId === undefined) return matchByKeys(context, keys);
  const record = await context.graph.record(ownId);
  if (record) return { record, by: `001 ${ownId}` };
  // The same file may have come in through `insert`, which moved this 001 to 035.
  const inserted = numberAs035 && (await matchByKeys(context, marcKeys({ fields: [numberAs035] })));
  if (inserted) return { ...inserted, inserted: true };
  return ['correct', 'append', 'delete'].includes(context.mode)
    ? matchByKeys(context, keys)
    : undefined;
}

function whyNoMatch({ ownId, fingerprint, numberAs035 }: IncomingRecord): string {
  if (ownId !== undefined) return `there is no record ${ownId}`;
  if (fingerprint) return 'the record has no 001, 970, 035, OAI identifier or DOI to match on';
  const system = numberAs035 && subfield(numberAs035, '9');
  return system
    ? `no stored record matches (003 says that its 001 is a number of ${system}, not of this repository)`
    : 'no stored record matches';
}

async function checkNewDois(
  { graph }: EntryContext,
  before: StoredRecord | undefined,
  after: StoredRecord,
): Promise<void> {
  const known = before ? marcKeys(before.marc) : [];
  for (const key of keysOfSchemes(marcKeys(after.marc), ['doi'])) {
    if (known.includes(key)) continue;
    const owner = (await graph.recordsWithKey(key)).find(
      (other) => other.id !== after.id && !other.deleted,
    );
    if (owner) throw new InputError(`the DOI ${key.slice(4)} belongs to record ${owner.id}`);
  }
}

/** Finds or creates the record of an upload, and changes its fields as the mode says. */
export async function applyUploadedRecord(
  context: EntryContext,
  incoming: IncomingRecord,
): Promise<Match | undefined> {
  const { mode, library, stamp } = context;
  const match = await findMatch(context, incoming);
  if (!match && mode !== 'insert' && mode !== 'insert-or-replace')
    throw new InputError(
      `${whyNoMatch(incoming)}, and mode ${mode} needs one; insert-or-replace would create it`,
    );
  const stored = match?.record;
  const given = await withoutOwnLinks(context, incoming.marc, stored);
  const changed = applyMode(mode, stored?.marc, given, library.config.upload.strongTags);
  const moved = match?.inserted && incoming.numberAs035 ? [incoming.numberAs035] : [];
  const additions = mode === 'delete' ? [] : [...moved, ...incoming.additions];
  const marc = { ...changed, fields: appendFields(changed.fields, additions) };
  let record = stored
    ? withMarc(stored, marc, stamp, incoming.revision)
    : newRecord(context, marc, incoming);
  if (stored && record !== stored && saysTheSame(mode, stored.marc, marc)) record = stored;
  if (!context.accepted && record !== stored) await checkNewDois(context, stored, record);
  context.graph.putRecord(record);
  context.recordId = record.id;
  return match;
}
