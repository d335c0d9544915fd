import { extractions, figureLabel } from '../../formats/marc/served-captions.js';
import { recordFilePath } from '../../model/addresses.js';
import {
  latestVersion,
  type Relation,
  type StoredFile,
  type StoredRecord,
} from '../../model/graph.js';
import {
  isDataField,
  isDerived,
  subfield,
  subfieldValues,
  type DataField,
  type MarcField,
  type MarcRecord,
} from '../../model/marc.js';
import { describeFile, mapFiles } from '../../model/versions.js';
import type { EntryContext } from './context.js';

const CAPTION_FORM = /^\d{5} /;

function describedBy(file: StoredFile, link: DataField, papers: readonly Relation[]): StoredFile {
  const description = subfield(link, 'y');
  // `00003 caption` is made from the figure's relation, and is no description of the file.
  const isCaption =
    papers.some((paper) => figureLabel(paper, file.description) === description) ||
    (CAPTION_FORM.test(description ?? '') && !CAPTION_FORM.test(file.description ?? ''));
  const comment = subfieldValues(link, 'z').length === 1 ? subfield(link, 'z') : undefined;
  return describeFile(file, { description: isCaption ? undefined : description, comment });
}

/** True when the link is to one of the record's files. Its `$y` and `$z` then go to that file. */
async function describeLinkedFile(
  context: EntryContext,
  record: StoredRecord,
  link: DataField,
): Promise<boolean> {
  const { graph, entry, mode } = context;
  const url = subfield(link, 'u') ?? '';
  for (const { objectId, name } of record.attachments) {
    const object = await graph.object(objectId);
    const files = object && latestVersion(object)?.files;
    const linked = files?.find((file) => url.endsWith(recordFilePath(record.id, name, file)));
    if (!object || !linked) continue;
    if (mode !== 'delete' && !entry.operations.some(({ op }) => op === 'document')) {
      const papers = extractions(objectId, await graph.relationsOf(objectId));
      graph.putObject(
        mapFiles(object, (file) => (file === linked ? describedBy(file, link, papers) : file)),
      );
    }
    return true;
  }
  return false;
}

async function isOwn(
  context: EntryContext,
  field: DataField,
  stored: StoredRecord,
): Promise<boolean> {
  const isHere = subfield(field, 'u')?.startsWith(
    `${context.library.site.baseUrl}/record/${stored.id}/files/`,
  );
  if (field.tag === '856' && (isHere || isDerived(field))) {
    return (await describeLinkedFile(context, stored, field)) || Boolean(isHere);
  }
  return isDerived(field) && stored.attachments.length > 0;
}

/** A copy of such a link would stay when the file or the relation behind it changes. */
function isDerivedHere({ library }: EntryContext, field: MarcField): boolean {
  const here = `${library.site.baseUrl}/`;
  return isDerived(field) && subfieldValues(field, 'u').some((url) => url.startsWith(here));
}

function withoutMark(field: MarcField): MarcField[] {
  if (!isDerived(field)) return [field];
  const subfields = field.subfields.slice(0, -1);
  return subfields.length > 0 ? withoutMark({ ...field, subfields }) : [];
}

/**
 * Removes the fields that this library derives when it serves a record, so that an export can be
 * edited and uploaded again. A link that another library derived becomes an ordinary link.
 */
export async function withoutOwnLinks(
  context: EntryContext,
  marc: MarcRecord,
  stored: StoredRecord | undefined,
): Promise<MarcRecord> {
  if (!marc.fields.some((field) => field.tag === '856' || isDerived(field))) return marc;
  const given: MarcField[] = [];
  for (const field of marc.fields)
    if (!stored || !isDataField(field) || !(await isOwn(context, field, stored))) given.push(field);
  const kept = given.filter((field) => !isDerivedHere(context, field));
  // Mode delete stores nothing, and is the way to remove a copy that an earlier release stored.
  if (context.mode === 'delete') return { ...marc, fields: given.flatMap(withoutMark) };
  if (kept.length < given.length)
    context.warn(
      'fields with $9 Sheaf were left out, since this record lacks their files and relations; BDR attaches a stored object',
    );
  return { ...marc, fields: kept.flatMap(withoutMark) };
}
