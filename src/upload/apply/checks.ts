import { InputError, messageOf } from '../../lib/errors.js';
import { filesOf, type StoredObject } from '../../model/graph.js';
import type { MoreInfo } from '../../model/more-info.js';
import { checkFrozenVersions } from '../../model/versions.js';
import { embargoEnd } from '../../model/visibility.js';
import type { GraphChanges } from '../../storage/graph.js';
import type { BatchContext } from './context.js';

/** Refuses text that SQLite or PostgreSQL would reject, or return changed. */
function checkStorable(what: string, text: string | undefined, longest = Infinity): void {
  if (text === undefined || (!text.includes('\0') && text.isWellFormed() && text.length <= longest))
    return;
  throw new InputError(
    `the ${what} ${JSON.stringify(text.slice(0, 80))} is too long or holds a broken character`,
  );
}

function checkInfo(info: MoreInfo): void {
  for (const [namespace, keys] of Object.entries(info)) {
    for (const name of [namespace, ...Object.keys(keys)]) checkStorable('MoreInfo name', name);
  }
}

function checkText(object: StoredObject): void {
  const files = filesOf(object);
  for (const { info } of [object, ...object.versions, ...files]) checkInfo(info);
  for (const { doi } of object.dois) checkStorable('DOI', doi, 200);
  for (const file of files) {
    for (const text of [file.format, file.subformat]) checkStorable('format', text, 100);
    for (const text of [file.description, file.comment, file.restriction])
      checkStorable('text', text);
  }
}

/** A mistyped date would keep the file closed for ever. */
function checkEmbargoes(object: StoredObject): void {
  for (const { restriction = '' } of filesOf(object)) {
    if (/^embargo\s*:/i.test(restriction) && embargoEnd(restriction) === undefined)
      throw new InputError(
        `the restriction "${restriction}" must be of the form embargo:YYYY-MM-DD`,
      );
  }
}

function faultsOfType({ library }: BatchContext, object: StoredObject): string[] {
  try {
    return library.objectTypes.get(object.type)?.validate?.(object) ?? [];
  } catch (error) {
    return [`its type's check failed: ${messageOf(error)}`];
  }
}

/** Validates the objects and relations that a unit leaves, whichever operations changed them. */
export async function checkChanges(context: BatchContext, changes: GraphChanges): Promise<void> {
  for (const { after } of changes.relations) if (after) checkInfo(after.info);
  for (const { before, after } of changes.objects) {
    checkText(after);
    checkEmbargoes(after);
    // A mirrored object follows its source, which enforces the freeze of its own DOIs.
    if (!after.origin) checkFrozenVersions(before, after);
    const faults = after.deleted ? [] : faultsOfType(context, after);
    if (faults.length > 0)
      throw new InputError(`the ${after.type} "${after.name}" is not valid: ${faults.join('; ')}`);
  }
}
