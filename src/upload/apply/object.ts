import { objectLeader } from '../../formats/marc/object.js';
import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { ownItem } from '../../model/addresses.js';
import type { ObjectOperation, VersionChange } from '../../model/changes.js';
import { latestVersion, type StoredObject } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { inTagOrder, type MarcRecord } from '../../model/marc.js';
import { fingerprintKey } from '../../model/match-keys.js';
import { mergeInfo } from '../../model/more-info.js';
import { validMarc } from '../../model/valid-marc.js';
import { changeVersion, requireVersion, versionFor } from '../../model/versions.js';
import { attach, checkName } from './attachments.js';
import {
  declareNames,
  findObject,
  requireObject,
  takeNumber,
  type EntryContext,
} from './context.js';
import { CONTROL_NUMBERS } from './incoming-record.js';
import { clearForMirror, originOf, withLocalAccess } from './mirrored.js';
import { objectFingerprint } from './object-fingerprint.js';
import { dropDanglingRelations } from './relation.js';

function typeFor(
  { library, entry, collections }: EntryContext,
  type: string | undefined,
  role: string | undefined,
): string {
  const types = [...library.objectTypes.values()];
  if (type === undefined) {
    const hasRole = (roles: readonly string[] = []): boolean =>
      roles.some((one) => one.toLowerCase() === role?.toLowerCase());
    return types.findLast(({ roles }) => hasRole(roles))?.name ?? 'document';
  }
  const names = new Set([...library.objectTypes.keys(), ...collections.types]);
  // A mirror keeps the types of plug-ins that only the other library has.
  if (names.has(type) || (entry.origin && /^[\w.-]{1,100}$/.test(type))) return type;
  throw new InputError(`there is no object type "${type}"; there are ${[...names].join(', ')}`);
}

export function newObject(
  context: EntryContext,
  given: { name: string; type?: string; role?: string; id?: number },
): StoredObject {
  return {
    type: typeFor(context, given.type, given.role),
    name: checkName(given.name),
    id: takeNumber(context.counters, 'object', given.id),
    deleted: false,
    info: {},
    versions: [],
    dois: [],
  };
}

async function findOrCreate(
  context: EntryContext,
  operation: ObjectOperation,
): Promise<StoredObject> {
  const { target, attach: attachment, type } = operation;
  if (target?.by === 'id') return requireObject(context, target);
  const identifier = target?.identifier;
  const own =
    identifier === undefined ? undefined : ownItem(context.library.site.namespace, identifier);
  const isNumbered = context.entry.origin !== undefined || own?.kind === 'object';
  const fingerprint = isNumbered
    ? undefined
    : (identifier ??
      (attachment ? undefined : objectFingerprint(operation, context.entry.operations)));
  const ref = target ?? (attachment && ({ by: 'name', name: attachment.name } as const));
  const stored = ref
    ? await findObject(context, ref)
    : await context.graph.objectWithKey(fingerprintKey(fingerprint ?? ''));
  if (stored) return stored;
  const name = operation.name ?? attachment?.name ?? type ?? 'object';
  const id = context.entry.origin ? undefined : own?.id;
  const created = newObject(context, { name, type, role: attachment?.role, id });
  return { ...created, ...present({ fingerprint }) };
}

function withVersions(
  context: EntryContext,
  start: StoredObject,
  changes: readonly VersionChange[],
): StoredObject {
  let object = start;
  for (const { number: given, files, info, tmp } of changes) {
    const hasBytes = files.some((file) => file.staged);
    const number =
      given ??
      (hasBytes || object.versions.length === 0
        ? versionFor(object, files)
        : requireVersion(object, undefined).number);
    object = changeVersion(object, number, files, info);
    declareNames(context, object.id, { version: tmp }, number);
  }
  return object;
}

/** Normalised as it is served, so that the object's METS and a record's METS give equal MARC. */
function ownMarc(context: EntryContext, marc: MarcRecord, type: string): MarcRecord {
  const { leader, fields } = validMarc(marc, context.warn);
  return {
    leader: leader ?? objectLeader(context.library.objectTypes.get(type)?.marcType),
    fields: inTagOrder(fields.filter(({ tag }) => !CONTROL_NUMBERS.includes(tag))),
  };
}

/** Creates or updates an object that METS describes. */
export async function applyObject(
  context: EntryContext,
  operation: ObjectOperation,
): Promise<void> {
  const { target, dois, type, name } = operation;
  const isMirrored = context.entry.origin !== undefined;
  if (isMirrored && target?.by !== 'identifier')
    throw new InputError('a harvested object needs an identifier');
  if (context.mode === 'delete')
    throw new InputError('mode delete takes no METS; use sheaf delete');
  const stored = await findOrCreate(context, operation);
  const start = isMirrored ? clearForMirror(context, stored, operation.versions) : stored;
  const versions = isMirrored ? withLocalAccess(stored, operation.versions) : operation.versions;
  const marc = operation.marc && ownMarc(context, operation.marc, type ?? stored.type);
  const newDois = (dois ?? []).filter(({ doi }) => start.dois.every((known) => known.doi !== doi));
  const changed: StoredObject = {
    ...withVersions(context, start, versions),
    ...present({ marc: sameMarc(marc, stored.marc) ? stored.marc : marc }),
    type:
      type === undefined || type === stored.type ? stored.type : typeFor(context, type, undefined),
    name: target?.by === 'identifier' && name ? checkName(name) : stored.name,
    info: mergeInfo(start.info, operation.info),
    dois: [...start.dois, ...newDois].sort((a, b) => (a.doi < b.doi ? -1 : 1)),
    deleted:
      stored.deleted && (isMirrored ? !stored.origin?.deleted : context.entry.source !== undefined),
  };
  const origin =
    target?.by === 'identifier' ? originOf(context, stored, changed, target.identifier) : undefined;
  const object = { ...changed, ...present({ origin }) };
  context.graph.putObject(object);
  context.namedObjects.add(object.id);
  declareNames(context, object.id, { object: operation.tmp }, latestVersion(object)?.number);
  if (isMirrored) await dropDanglingRelations(context, object);
  if (operation.attach) await attach(context, object, operation.attach);
}
