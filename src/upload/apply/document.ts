import { InputError } from '../../lib/errors.js';
import type { DocumentOperation } from '../../model/changes.js';
import { latestVersion, type StoredObject } from '../../model/graph.js';
import { mergeInfo } from '../../model/more-info.js';
import { isRestrictedByCataloguer, strictest } from '../../model/source-restrictions.js';
import {
  changeVersion,
  describeFile,
  mapFiles,
  requireVersion,
  versionFor,
} from '../../model/versions.js';
import { attach, DEFAULT_ROLE, nameForSource } from './attachments.js';
import {
  declareNames,
  entryRecord,
  findObject,
  requireObject,
  sourceOf,
  type EntryContext,
} from './context.js';
import { applyCommand } from './document-commands.js';
import { newObject } from './object.js';

async function findDocument(
  context: EntryContext,
  operation: DocumentOperation,
): Promise<StoredObject | undefined> {
  const { objectId, name, newName } = operation;
  if (objectId !== undefined) return requireObject(context, { by: 'id', id: objectId });
  const record = await entryRecord(context);
  const named = (wanted: string): Promise<StoredObject | undefined> =>
    findObject(context, { by: 'name', name: nameForSource(record, wanted, sourceOf(context)) });
  // If a rename is uploaded twice, the document already has its new name.
  return (await named(name)) ?? (newName === undefined ? undefined : named(newName));
}

/** Restricts every file of the document. A source only closes files, and not a cataloguer's. */
function restrict(
  context: EntryContext,
  object: StoredObject,
  restriction: string | undefined,
): StoredObject {
  if (restriction === undefined) return object;
  return mapFiles(object, (file) => {
    if (sourceOf(context) === undefined) return describeFile(file, { restriction });
    if (isRestrictedByCataloguer(object, file, context.stamp)) return file;
    return describeFile(file, { restriction: strictest(file.restriction, restriction) });
  });
}

function withFiles(
  context: EntryContext,
  object: StoredObject,
  { files, version, versionInfo }: DocumentOperation,
): StoredObject {
  const hasBytes = files.some((file) => file.staged);
  if (!hasBytes && object.versions.length === 0 && !versionInfo) return object;
  const number = !hasBytes
    ? requireVersion(object, version).number
    : context.mode === 'append'
      ? (latestVersion(object)?.number ?? 1)
      : versionFor(object, files);
  return changeVersion(object, number, files, versionInfo);
}

/** Applies the FFT fields of one name. */
export async function applyDocument(
  context: EntryContext,
  operation: DocumentOperation,
): Promise<void> {
  const { name, newName, role, command } = operation;
  if (context.mode === 'delete') {
    throw new InputError(
      'mode delete takes no FFT; remove a file with FFT $t DELETE in mode correct',
    );
  }
  const stored = await findDocument(context, operation);
  if (command) return applyCommand(context, { ...operation, command }, stored);
  if (!stored && !operation.files.some((file) => file.staged)) {
    throw new InputError(`the record has no document named "${name}", and FFT gives no file in $a`);
  }
  const bySource = sourceOf(context) !== undefined;
  const start = stored ?? newObject(context, { name: newName ?? name, role: role || DEFAULT_ROLE });
  const users = stored ? await context.graph.recordsUsing(stored.id) : [];
  const canRename = newName !== undefined && users.every(({ id }) => id === context.recordId);
  const object: StoredObject = {
    ...restrict(context, withFiles(context, start, operation), operation.restriction),
    info: mergeInfo(start.info, operation.info),
    name: canRename ? newName : start.name,
    deleted: start.deleted && bySource,
  };
  context.graph.putObject(object);
  const isAttached = users.some(({ id }) => id === context.recordId);
  await attach(context, object, {
    name: newName ?? (isAttached ? undefined : name || undefined),
    role: role || (stored ? undefined : DEFAULT_ROLE),
  });
  const names = { object: operation.objectTmp, version: operation.versionTmp };
  declareNames(context, object.id, names, latestVersion(object)?.number);
}
