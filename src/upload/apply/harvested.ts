import { statementsIn } from '../../formats/dc/edits.js';
import type { Entry } from '../../model/changes.js';
import { appendFields } from '../../model/field-modes.js';
import { LOCAL_SOURCE, type Origin, type StoredRecord } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { isDeletionMark } from '../../model/marc.js';
import { keysOfSchemes, marcKeys, originKey } from '../../model/match-keys.js';
import { decide, type Claim } from '../../model/matching.js';
import type { Result } from '../../model/report.js';
import { combineParts, keepEdits } from '../../model/source-parts.js';
import { sameStatements } from '../../model/statements.js';
import { DEFAULT_LEADER } from '../../model/valid-marc.js';
import type { EntryContext } from './context.js';
import { duplicateWarning, findHits } from './hits.js';
import type { IncomingRecord } from './incoming-record.js';
import { newRecord, withMarc } from './record.js';

function isFrom(origin: Origin, { source, identifier }: Omit<Origin, 'marc'>): boolean {
  return origin.source === source && origin.identifier === identifier;
}

/** Deletes or restores a source's full texts and figures with its part, unless they are shared. */
async function withdrawFiles(
  { graph }: EntryContext,
  record: StoredRecord,
  { source, deleted }: Origin,
): Promise<void> {
  for (const attachment of record.attachments.filter((one) => one.source === source)) {
    const object = await graph.object(attachment.objectId);
    // A mirrored object is an item at its source too, which reports its deletion separately.
    if (!object || object.origin || (await graph.recordsUsing(object.id)).length > 1) continue;
    graph.putObject({ ...object, deleted });
  }
}

/** A run with `--prefix oai_dc` must not replace the MARC that was harvested before originals were kept. */
function staysAsItIs(old: Origin, part: Origin, { yieldsTo }: Entry): boolean {
  const [was, now] = [old.provenance[0], part.provenance[0]];
  if (!yieldsTo || old.deleted || !was || !now) return false;
  if (was.metadataNamespace === now.metadataNamespace) return false;
  return (
    yieldsTo === 'any' ||
    (yieldsTo.includes(was.metadataNamespace) && was.datestamp >= now.datestamp)
  );
}

async function putPart(context: EntryContext, record: StoredRecord, part: Origin): Promise<void> {
  const local: Origin = {
    source: LOCAL_SOURCE,
    identifier: '',
    deleted: false,
    provenance: [],
    marc: record.marc,
  };
  const before = record.origins.length > 0 ? record.origins : [local];
  // A source has one part in a record. An item that it gave a new identifier takes the old one's place.
  const old = before.find(({ source }) => source === part.source);
  context.recordId = record.id;
  if (old?.identifier === part.identifier) {
    if (staysAsItIs(old, part, context.entry)) return;
    // A new datestamp or harvest date alone is no change.
    const isSame = sameMarc(old.marc, part.marc) && sameStatements(old.statements, part.statements);
    if (old.deleted === part.deleted && isSame) return;
  }
  const origins = old
    ? before.map((origin) => (origin === old ? part : origin))
    : [...before, part];
  const marc = keepEdits(combineParts(before), record.marc, combineParts(origins), context.warn);
  const updated = { ...withMarc(record, marc, context.stamp), origins };
  context.graph.putRecord(updated);
  // A record that was deleted here stays so, and its source must not bring back files that were taken down.
  const staysDeleted = !part.deleted && updated.deleted;
  if (old && old.deleted !== part.deleted && !staysDeleted)
    await withdrawFiles(context, record, part);
}

/** A stored part is matched again only when its keys change, so a doubt is not repeated every night. */
function hasNewKeys({ match = [] }: EntryContext, record: StoredRecord, part: Origin): boolean {
  const old = record.origins.find((origin) => isFrom(origin, part));
  if (!old || old.deleted) return true;
  const [was, now] = [old, part].map(({ marc = record.marc }) =>
    keysOfSchemes(marcKeys(marc), match).sort().join('\n'),
  );
  return was !== now;
}

/** The source may have given the item again, under a new identifier, before it deleted this one. */
async function warnOfSuccessor(context: EntryContext, id: number, origin: Origin): Promise<void> {
  const { graph, match = [] } = context;
  const record = await graph.record(id);
  if (!record || record.deleted || match.length === 0) return;
  const ownKeys = [originKey(origin.source, origin.identifier)];
  const keys = [...ownKeys, ...keysOfSchemes(graph.keysOf(record), match)];
  const hits = (await findHits(graph, keys)).filter((hit) =>
    hit.record.origins.some(({ source }) => source === origin.source),
  );
  const { others } = decide({ purpose: 'harvest', marc: record.marc, keys, ownKeys }, hits);
  if (others.length > 0) context.warn(duplicateWarning(id, others));
}

/** Stores the harvested MARC as the source's part of a new or matching record. */
export async function applyHarvestedRecord(
  context: EntryContext,
  origin: Origin,
  incoming: IncomingRecord,
): Promise<void> {
  const { source, identifier, provenance } = origin;
  const { keys, ownKeys, numberKey } = incoming;
  const fields = appendFields(incoming.marc.fields, incoming.additions);
  const marc = { leader: incoming.marc.leader ?? DEFAULT_LEADER, fields };
  const said = origin.statements && { statements: statementsIn(marc, origin.statements) };
  const deleted = fields.some(isDeletionMark);
  const part = { source, identifier, deleted, provenance, marc, ...said };
  const { graph, leaving } = context;
  const claim: Claim = { purpose: 'harvest', marc, keys, ownKeys, numberKey, source, leaving };
  const { action, chosen, others } = decide(claim, await findHits(graph, keys));
  const record = chosen?.record ?? { ...newRecord(context, marc), origins: [part] };
  const old = incoming.isTombstone && chosen?.record.origins.find((one) => isFrom(one, part));
  if (chosen) await putPart(context, record, old ? { ...old, deleted: true } : part);
  else graph.putRecord(record);
  context.recordId = record.id;
  if (action.endsWith('warn') && !deleted && (!chosen || hasNewKeys(context, record, part)))
    context.warn(duplicateWarning(record.id, others));
}

/** Withdraws the source's part. The record is deleted when no other part is left. */
export async function applyHarvestedDeletion(
  context: EntryContext,
  origin: Origin,
): Promise<Result> {
  const { graph } = context;
  const key = originKey(origin.source, origin.identifier);
  const [record] = await graph.recordsWithKey(key);
  const part = record?.origins.find((one) => isFrom(one, origin));
  if (record && part) {
    await putPart(context, record, { ...part, deleted: true });
    if (!part.deleted) await warnOfSuccessor(context, record.id, origin);
    const status = part.deleted ? 'unchanged' : 'deleted';
    return { status, item: { kind: 'record', id: record.id } };
  }
  const object = await graph.objectWithKey(key);
  if (object?.origin) {
    graph.putObject({ ...object, deleted: true, origin: { ...object.origin, deleted: true } });
    const status = object.origin.deleted ? 'unchanged' : 'deleted';
    return { status, item: { kind: 'object', id: object.id } };
  }
  if (context.entry.isFilteredOut) return { status: 'unchanged' };
  // An unknown item gets no tombstone: libraries that harvest each other would trade them for ever.
  return { status: (await graph.noteUnseenDeletion(key)) ? 'deleted' : 'unchanged' };
}

/** A mirrored entry lists all its relations, so any others from that source are removed. */
export async function dropUnnamedRelations(context: EntryContext, source: string): Promise<void> {
  for (const objectId of context.namedObjects) {
    for (const relation of await context.graph.relationsOf(objectId)) {
      if (relation.source === source && !context.namedRelations.has(relation.id))
        context.graph.removeRelation(relation.id);
    }
  }
}
