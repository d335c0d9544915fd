import { InputError } from '../../lib/errors.js';
import type { DocumentCommand, DocumentOperation } from '../../model/changes.js';
import {
  findFile,
  latestVersion,
  otherObjectId,
  type StoredObject,
  type Version,
} from '../../model/graph.js';
import { encodingName, requireVersion, sameBytes, withVersion } from '../../model/versions.js';
import { detach } from './attachments.js';
import { declareNames, type EntryContext } from './context.js';
import { dropDanglingRelations } from './relation.js';

type Command = DocumentOperation & { readonly command: DocumentCommand };

/** Another record that attaches the object. Deleted records count, as they can be restored. */
async function otherRecordUsing(
  { graph, recordId }: EntryContext,
  objectId: number,
): Promise<number | undefined> {
  return (await graph.recordsUsing(objectId)).find(({ id }) => id !== recordId)?.id;
}

/** The DOI or other record that still needs this version's bytes, in words for a message. */
async function neededBy(
  context: EntryContext,
  object: StoredObject,
  version: number,
): Promise<string | undefined> {
  const doi = object.dois.find((one) => (one.version ?? latestVersion(object)?.number) === version);
  if (doi) return `the DOI ${doi.doi}`;
  let user = await otherRecordUsing(context, object.id);
  for (const relation of await context.graph.relationsOf(object.id)) {
    const isOfVersion = [relation.from, relation.to].some(
      (end) => end.objectId === object.id && end.version === version,
    );
    const users = isOfVersion
      ? await context.graph.recordsUsing(otherObjectId(relation, object.id))
      : [];
    if (!users.some(({ id }) => id === context.recordId)) user ??= users[0]?.id;
  }
  return user === undefined ? undefined : `record ${user}`;
}

async function purge(context: EntryContext, object: StoredObject): Promise<StoredObject> {
  const versions: Version[] = [];
  for (const version of object.versions.slice(0, -1)) {
    const need = await neededBy(context, object, version.number);
    if (!need) continue;
    context.warn(`version ${version.number} of "${object.name}" was kept: ${need} needs it`);
    versions.push(version);
  }
  return { ...object, versions: [...versions, ...object.versions.slice(-1)] };
}

async function remove(
  context: EntryContext,
  object: StoredObject,
  erase: boolean,
): Promise<StoredObject> {
  const [doi] = object.dois;
  if (erase && doi)
    throw new InputError(
      `"${object.name}" has the DOI ${doi.doi}; DELETE withdraws it and keeps its bytes`,
    );
  await detach(context, ({ objectId }) => objectId === object.id);
  const user = await otherRecordUsing(context, object.id);
  if (user !== undefined) {
    context.warn(`"${object.name}" was only detached: record ${user} needs it`);
    return object;
  }
  // The row stays, so that the number is never reused and harvesters hear of the deletion.
  const { id, type, name } = object;
  return erase
    ? { id, type, name, deleted: true, info: {}, versions: [], dois: [] }
    : { ...object, deleted: true };
}

async function deleteFile(
  context: EntryContext,
  object: StoredObject,
  { version: number, files }: Command,
): Promise<StoredObject> {
  const [wanted] = files;
  if (number === undefined || wanted?.format === undefined) {
    throw new InputError('DELETE-FILE needs the version in $v and the format in $f');
  }
  const version = requireVersion(object, number);
  const unwanted = files.flatMap((encoding) => findFile(version, encoding) ?? []);
  if (unwanted.length === 0) {
    context.warn(
      `version ${number} of "${object.name}" has no ${encodingName(wanted)} file to delete`,
    );
    return object;
  }
  const need = await neededBy(context, object, number);
  if (need)
    throw new InputError(
      `version ${number} of "${object.name}" keeps its files: ${need} needs them`,
    );
  const kept = version.files.filter((file) => !unwanted.includes(file));
  return withVersion(object, { ...version, files: kept });
}

function revert(object: StoredObject, { version: number }: Command): StoredObject {
  if (number === undefined) throw new InputError('REVERT needs the version in $v');
  const [wanted, latest] = [requireVersion(object, number), requireVersion(object, undefined)];
  if (sameBytes(wanted, latest)) return object;
  return withVersion(object, { ...wanted, number: latest.number + 1 });
}

function run(
  context: EntryContext,
  operation: Command,
  object: StoredObject,
): Promise<StoredObject> | StoredObject {
  switch (operation.command) {
    case 'PURGE':
      return purge(context, object);
    case 'DELETE':
    case 'EXPUNGE':
      return remove(context, object, operation.command === 'EXPUNGE');
    case 'DELETE-FILE':
      return deleteFile(context, object, operation);
    default:
      return revert(object, operation);
  }
}

export async function applyCommand(
  context: EntryContext,
  operation: Command,
  stored: StoredObject | undefined,
): Promise<void> {
  const { command, name } = operation;
  if (context.mode !== 'correct' && context.mode !== 'insert-or-replace') {
    throw new InputError(`FFT $t ${command} works in the modes correct and insert-or-replace only`);
  }
  // Invenio's repairs of 856 are no-ops: Sheaf derives 856 from the files at every rendering.
  if (command === 'FIX-MARC' || command === 'FIX-ALL') return;
  if (!stored) {
    const missing = `the record has no document named "${name}"`;
    if (command !== 'DELETE' && command !== 'EXPUNGE') throw new InputError(missing);
    return context.warn(missing);
  }
  const object = await run(context, operation, stored);
  context.graph.putObject(object);
  await dropDanglingRelations(context, object);
  const names = { object: operation.objectTmp, version: operation.versionTmp };
  declareNames(context, object.id, names, latestVersion(object)?.number);
}
