import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import type { AttachOperation } from '../../model/changes.js';
import type { Attachment, StoredObject, StoredRecord } from '../../model/graph.js';
import { entryRecord, findObject, requireObject, sourceOf, type EntryContext } from './context.js';

export const DEFAULT_ROLE = 'Main';

export function checkName(name: string): string {
  if (/^\.\.?$/.test(name))
    throw new InputError(`"${name}" cannot be a name: no URL could hold it`);
  if (!name.trim() || name.length > 255 || /[\0-\x1f\x7f]/.test(name) || !name.isWellFormed()) {
    throw new InputError(
      `${JSON.stringify(name.slice(0, 80))} cannot be a name: it needs 1 to 255 printable characters`,
    );
  }
  return name;
}

/** A source attaches as `NAME-SOURCE` if a cataloguer or another source has taken `NAME`. */
export function nameForSource(
  record: StoredRecord,
  name: string,
  source: string | undefined,
): string {
  const taken = record.attachments.find((attachment) => attachment.name === name);
  const other = `${name}-${source}`;
  const hasMoved = record.attachments.some((one) => one.name === other && one.source === source);
  return source !== undefined && (hasMoved || (taken && taken.source !== source)) ? other : name;
}

/** Attaches the object, or changes the name and role that it has in the entry's record. */
export async function attach(
  context: EntryContext,
  object: StoredObject,
  wanted: { name?: string; role?: string },
): Promise<void> {
  const record = await entryRecord(context);
  const old = record.attachments.find(({ objectId }) => objectId === object.id);
  const source = old ? old.source : sourceOf(context);
  const name = checkName(
    nameForSource(record, wanted.name ?? old?.name ?? object.name, sourceOf(context)),
  );
  const namesake = record.attachments.find((other) => other !== old && other.name === name);
  // Sheaf's METS lists every attachment, so a name may pass from one object to another.
  if (namesake && context.entry.record?.identifier === undefined) {
    throw new InputError(
      `the record already has a document named "${name}" (object ${namesake.objectId})`,
    );
  }
  const typeRole = context.library.objectTypes.get(object.type)?.roles?.[0];
  const role = checkName(wanted.role || old?.role || typeRole || DEFAULT_ROLE);
  const attachment: Attachment = { objectId: object.id, name, role, ...present({ source }) };
  const others = record.attachments.filter((other) => other !== namesake);
  const attachments = old
    ? others.map((other) => (other === old ? attachment : other))
    : [...others, attachment];
  context.graph.putRecord({ ...record, attachments });
  context.namedObjects.add(object.id);
}

export async function detach(
  context: EntryContext,
  isUnwanted: (attachment: Attachment) => boolean,
): Promise<void> {
  const record = await entryRecord(context);
  const attachments = record.attachments.filter((one) => !isUnwanted(one));
  context.graph.putRecord({ ...record, attachments });
}

/** Sorts the attachments that the entry names into the entry's order. Others keep their places. */
export async function orderAsNamed(context: EntryContext): Promise<void> {
  const record = await entryRecord(context);
  const byObject = new Map(record.attachments.map((one) => [one.objectId, one]));
  const named = [...context.namedObjects].flatMap((id) => byObject.get(id) ?? []).reverse();
  const attachments = record.attachments.map(
    (one) => (context.namedObjects.has(one.objectId) && named.pop()) || one,
  );
  context.graph.putRecord({ ...record, attachments });
}

export async function applyAttachment(
  context: EntryContext,
  operation: AttachOperation,
): Promise<void> {
  if (operation.op === 'detach') {
    const object = await findObject(context, operation.object);
    if (object) await detach(context, ({ objectId }) => objectId === object.id);
    else context.warn('the object to detach is not there');
    return;
  }
  const object = await requireObject(context, operation.object);
  if (object.deleted) throw new InputError(`object ${object.id} is deleted`);
  await attach(context, object, operation);
}
