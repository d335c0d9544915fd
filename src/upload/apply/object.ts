import { isDeepStrictEqual } from 'node:util';
import { ownItem } from '../../model/addresses.js';
import type { ObjectOperation, VersionChange } from '../../model/changes.js';
import { InputError } from '../../model/errors.js';
import {
  findFile,
  latestVersion,
  versionOf,
  type Origin,
  type StoredObject,
} from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { fingerprintKey } from '../../model/match-keys.js';
import { filterInfo, mergeInfo, type MoreInfo } from '../../model/more-info.js';
import { present } from '../../model/plain-data.js';
import { validMarc } from '../../model/valid-marc.js';
import { changeVersion, requireVersion, versionFor } from '../../model/versions.js';
import { isHidden } from '../../model/visibility.js';
import { attach, checkName } from './attachments.js';
import { CONTROL_NUMBERS, inputDigest } from './incoming-record.js';
import { dropLooseRelations } from './relation.js';
import { declareNames, findObject, requireObject, takeNumber, type Scope } from './scope.js';

function typeFor(
  { repository, entry }: Scope,
  type: string | undefined,
  role: string | undefined,
): string {
  const types = [...repository.objectTypes.values()];
  if (type === undefined) {
    const hasRole = (roles: readonly string[] = []): boolean =>
      roles.some((one) => one.toLowerCase() === role?.toLowerCase());
    return types.findLast(({ roles }) => hasRole(roles))?.name ?? 'document';
  }
  // A mirror keeps the types of plug-ins that only the other library has.
  if (repository.objectTypes.has(type) || (entry.origin && /^[\w.-]{1,100}$/.test(type)))
    return type;
  throw new InputError(
    `there is no object type "${type}"; there are ${types.map(({ name }) => name).join(', ')}`,
  );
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
  // An object that has neither a name in a record nor an identifier is known by all that it is.
  const fingerprint = isNumbered
    ? undefined
    : (identifier ?? (attachment ? undefined : inputDigest(operation)));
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

/**
 * What is left of a mirrored object before the source's description is laid over it: the files
 * that the source still lists, and the private MoreInfo that was added here.
 */
function clearForMirror(
  { repository }: Scope,
  object: StoredObject,
  listed: readonly VersionChange[],
): StoredObject {
  const secret = (info: MoreInfo): MoreInfo =>
    filterInfo(info, (name) => repository.config.moreInfo.private.includes(name));
  const versions = object.versions.flatMap((version) => {
    const given = listed.find(({ number }) => number === version.number)?.files;
    const kept = given?.filter(
      (change) => findFile(version, change)?.sha256 === change.staged?.sha256,
    );
    const files = version.files
      .filter((file) => kept?.some((change) => findFile(version, change) === file))
      .map((file) => ({ ...file, info: secret(file.info) }));
    return given ? { ...version, info: secret(version.info), files } : [];
  });
  const { marc, ...rest } = object;
  return { ...rest, versions, dois: [], info: secret(object.info) };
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
    // A file that was hidden here stays hidden, whatever a source says.
    const kept = files.map((change) => {
      const stored = scope.entry.origin && findFile(versionOf(object, number), change);
      return stored && isHidden(stored) ? { ...change, flags: stored.flags } : change;
    });
    object = changeVersion(object, number, kept, info);
    declareNames(scope, object.id, { version: tmp }, number);
  }
  return object;
}

function originOf(
  scope: Scope,
  stored: StoredObject,
  changed: StoredObject,
  identifier: string,
): Origin | undefined {
  const { origin } = scope.entry;
  if (!origin || (stored.origin?.deleted === false && isDeepStrictEqual(stored, changed)))
    return stored.origin;
  // An object that arrives inside its record's METS has only the record's header to go by.
  const provenance = origin.provenance.slice(0, origin.identifier === identifier ? undefined : 1);
  return {
    ...origin,
    identifier,
    provenance: provenance.map((step, at) => (at === 0 ? { ...step, identifier } : step)),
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
  const given = operation.marc && validMarc(operation.marc, scope.warn);
  const marc = given && {
    ...given,
    fields: given.fields.filter(({ tag }) => !CONTROL_NUMBERS.includes(tag)),
  };
  const newDois = (dois ?? []).filter(({ doi }) => start.dois.every((known) => known.doi !== doi));
  const changed: StoredObject = {
    ...withVersions(scope, start, operation.versions),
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
