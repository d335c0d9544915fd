import type { DocumentOperation } from '../../model/changes.js';
import { InputError } from '../../model/errors.js';
import { latestVersion, type StoredObject } from '../../model/graph.js';
import { mergeInfo } from '../../model/more-info.js';
import {
  changeVersion,
  describeFile,
  mapFiles,
  requireVersion,
  versionFor,
} from '../../model/versions.js';
import { LICENCE_RESTRICTION } from '../../model/visibility.js';
import { attach, DEFAULT_ROLE, nameForSource } from './attachments.js';
import { applyCommand } from './document-commands.js';
import { newObject } from './object.js';
import {
  declareNames,
  entryRecord,
  findObject,
  requireObject,
  sourceOf,
  type Scope,
} from './scope.js';

async function findDocument(
  scope: Scope,
  operation: DocumentOperation,
): Promise<StoredObject | undefined> {
  const { objectId, name, newName } = operation;
  if (objectId !== undefined) return requireObject(scope, { by: 'id', id: objectId });
  const record = await entryRecord(scope);
  const named = (wanted: string): Promise<StoredObject | undefined> =>
    findObject(scope, { by: 'name', name: nameForSource(record, wanted, sourceOf(scope)) });
  // A rename that is uploaded again finds its work done.
  return (await named(name)) ?? (newName === undefined ? undefined : named(newName));
}

/** FFT's restriction holds for the whole document. A source changes only the one that it set. */
function restrict(
  object: StoredObject,
  restriction: string | undefined,
  bySource: boolean,
): StoredObject {
  if (restriction === undefined) return object;
  return mapFiles(object, (file) => {
    const isCataloguers =
      file.restriction !== undefined && file.restriction !== LICENCE_RESTRICTION;
    return bySource && isCataloguers ? file : describeFile(file, { restriction });
  });
}

function withFiles(
  scope: Scope,
  object: StoredObject,
  { files, version, versionInfo }: DocumentOperation,
): StoredObject {
  const hasBytes = files.some((file) => file.staged);
  if (!hasBytes && object.versions.length === 0 && !versionInfo) return object;
  const number = !hasBytes
    ? requireVersion(object, version).number
    : scope.mode === 'append'
      ? (latestVersion(object)?.number ?? 1)
      : versionFor(object, files);
  return changeVersion(object, number, files, versionInfo);
}

/** Applies the FFT fields of one name. */
export async function applyDocument(scope: Scope, operation: DocumentOperation): Promise<void> {
  const { name, newName, role, command } = operation;
  if (scope.mode === 'delete') {
    throw new InputError(
      'mode delete takes no FFT; remove a file with FFT $t DELETE in mode correct',
    );
  }
  const stored = await findDocument(scope, operation);
  if (command) return applyCommand(scope, { ...operation, command }, stored);
  if (!stored && !operation.files.some((file) => file.staged)) {
    throw new InputError(`the record has no document named "${name}", and FFT gives no file in $a`);
  }
  const bySource = sourceOf(scope) !== undefined;
  const start = stored ?? newObject(scope, { name: newName ?? name, role: role || DEFAULT_ROLE });
  const users = stored ? await scope.graph.recordsUsing(stored.id) : [];
  const object: StoredObject = {
    ...restrict(withFiles(scope, start, operation), operation.restriction, bySource),
    info: mergeInfo(start.info, operation.info),
    name:
      newName !== undefined && users.every(({ id }) => id === scope.recordId)
        ? newName
        : start.name,
    deleted: start.deleted && bySource,
  };
  scope.graph.putObject(object);
  const isAttached = users.some(({ id }) => id === scope.recordId);
  await attach(scope, object, {
    name: newName ?? (isAttached ? undefined : name || undefined),
    role: role || (stored ? undefined : DEFAULT_ROLE),
  });
  const names = { object: operation.objectTmp, version: operation.versionTmp };
  declareNames(scope, object.id, names, latestVersion(object)?.number);
}
