import { objectLeader } from '../../formats/marc/object.js';
import { ownItem } from '../../model/addresses.js';
import type { ObjectOperation, VersionChange } from '../../model/changes.js';
import { InputError } from '../../model/errors.js';
import { latestVersion, type StoredObject } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { inTagOrder, type MarcRecord } from '../../model/marc.js';
import { fingerprintKey } from '../../model/match-keys.js';
import { mergeInfo } from '../../model/more-info.js';
import { present } from '../../model/plain-data.js';
import { validMarc } from '../../model/valid-marc.js';
import { changeVersion, requireVersion, versionFor } from '../../model/versions.js';
import { attach, checkName } from './attachments.js';
import { CONTROL_NUMBERS } from './incoming-record.js';
import { clearForMirror, originOf, withLocalAccess } from './mirrored.js';
import { objectFingerprint } from './object-fingerprint.js';
import { dropLooseRelations } from './relation.js';
import { declareNames, findObject, requireObject, takeNumber, type Scope } from './scope.js';

function typeFor(
  { repository, entry, collections }: Scope,
  type: string | undefined,
  role: string | undefined,
): string {
  const types = [...repository.objectTypes.values()];
  if (type === undefined) {
    const hasRole = (roles: readonly string[] = []): boolean =>
      roles.some((one) => one.toLowerCase() === role?.toLowerCase());
    return types.findLast(({ roles }) => hasRole(roles))?.name ?? 'document';
  }
  const names = new Set([...repository.objectTypes.keys(), ...collections.types]);
  // A mirror keeps the types of plug-ins that only the other library has.
  if (names.has(type) || (entry.origin && /^[\w.-]{1,100}$/.test(type))) return type;
  throw new InputError(`there is no object type "${type}"; there are ${[...names].join(', ')}`);
}

export function newObject(
  scope: Scope,
  given: { name: string; type?: string; role?: string; id?: number },
): StoredObject {
  return {
    type: typeFor(scope, given.type, given.role),
    name: checkName(given.name),
    id: takeNumber(scope.counters, 'object', given.id),
    deleted: false,
    info: {},
    versions: [],
    dois: [],
  };
}

async function findOrCreate(scope: Scope, operation: ObjectOperation): Promise<StoredObject> {
  const { target, attach: attachment, type } = operation;
  if (target?.by === 'id') return requireObject(scope, target);
  const identifier = target?.identifier;
  const own =
    identifier === undefined ? undefined : ownItem(scope.repository.site.namespace, identifier);
  const isNumbered = scope.entry.origin !== undefined || own?.kind === 'object';
  const fingerprint = isNumbered
    ? undefined
    : (identifier ??
      (attachment ? undefined : objectFingerprint(operation, scope.entry.operations)));
  const ref = target ?? (attachment && ({ by: 'name', name: attachment.name } as const));
  const stored = ref
    ? await findObject(scope, ref)
    : await scope.graph.objectWithKey(fingerprintKey(fingerprint ?? ''));
  if (stored) return stored;
  const name = operation.name ?? attachment?.name ?? type ?? 'object';
  const id = scope.entry.origin ? undefined : own?.id;
  return {
    ...newObject(scope, { name, type, role: attachment?.role, id }),
    ...present({ fingerprint }),
  };
}

function withVersions(
  scope: Scope,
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
    declareNames(scope, object.id, { version: tmp }, number);
  }
  return object;
}

/** As it is served, so that it is the same whether its own METS brings it or a record's. */
function ownMarc(scope: Scope, marc: MarcRecord, type: string): MarcRecord {
  const { leader, fields } = validMarc(marc, scope.warn);
  return {
    leader: leader ?? objectLeader(scope.repository.objectTypes.get(type)?.marcType),
    fields: inTagOrder(fields.filter(({ tag }) => !CONTROL_NUMBERS.includes(tag))),
  };
}

/** Creates or updates an object that METS describes. */
export async function applyObject(scope: Scope, operation: ObjectOperation): Promise<void> {
  const { target, dois, type, name } = operation;
  const isMirrored = scope.entry.origin !== undefined;
  if (isMirrored && target?.by !== 'identifier')
    throw new InputError('a harvested object needs an identifier');
  if (scope.mode === 'delete') throw new InputError('mode delete takes no METS; use sheaf delete');
  const stored = await findOrCreate(scope, operation);
  const start = isMirrored ? clearForMirror(scope, stored, operation.versions) : stored;
  const versions = isMirrored ? withLocalAccess(stored, operation.versions) : operation.versions;
  const marc = operation.marc && ownMarc(scope, operation.marc, type ?? stored.type);
  const newDois = (dois ?? []).filter(({ doi }) => start.dois.every((known) => known.doi !== doi));
  const changed: StoredObject = {
    ...withVersions(scope, start, versions),
    ...present({ marc: sameMarc(marc, stored.marc) ? stored.marc : marc }),
    type:
      type === undefined || type === stored.type ? stored.type : typeFor(scope, type, undefined),
    name: target?.by === 'identifier' && name ? checkName(name) : stored.name,
    info: mergeInfo(start.info, operation.info),
    dois: [...start.dois, ...newDois].sort((a, b) => (a.doi < b.doi ? -1 : 1)),
    deleted:
      stored.deleted && (isMirrored ? !stored.origin?.deleted : scope.entry.source !== undefined),
  };
  const origin =
    target?.by === 'identifier' ? originOf(scope, stored, changed, target.identifier) : undefined;
  const object = { ...changed, ...present({ origin }) };
  scope.graph.putObject(object);
  scope.namedObjects.add(object.id);
  declareNames(scope, object.id, { object: operation.tmp }, latestVersion(object)?.number);
  if (isMirrored) await dropLooseRelations(scope, object);
  if (operation.attach) await attach(scope, object, operation.attach);
}
