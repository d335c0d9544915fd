import { Option, type Command } from 'commander';
import type { Library } from '../../core/library.js';
import { InputError, NotFoundError, UsageError } from '../../lib/errors.js';
import { oaiIdentifier } from '../../model/addresses.js';
import { isDeletionMark } from '../../model/marc.js';
import { isDeleted, type ItemView, type RecordView } from '../../model/views.js';
import { renderAs } from '../../publish/render-as.js';
import { harvestedOrigins, listOriginals } from '../../views/original-list.js';
import { marcAt, revisionsOf } from '../../views/revisions.js';
import { viewItem } from '../../views/viewer.js';
import { objectJson, recordJson } from '../../web/api/item-json.js';
import { withExistingLibrary } from '../context.js';
import { ANY_ITEM_FORM, findItem } from '../find-item.js';
import { itemLines } from '../item-lines.js';
import { printDocument, printResult, wantsJson } from '../output.js';

interface Flags {
  format?: string;
  revision?: string;
  revisions?: boolean;
  original?: string | true;
  source?: string;
}

function asRecord(view: ItemView): RecordView {
  if (view.kind === 'record') return view;
  throw new UsageError('only records have revisions; an object is shown with all its versions');
}

/** A revision keeps the fields alone, so it is shown without attachments. */
async function viewAt(library: Library, view: ItemView, revision: string): Promise<ItemView> {
  const current = asRecord(view);
  const marc = await marcAt(library, current.record, revision);
  const deleted = marc.fields.some(isDeletionMark);
  return { ...current, record: { ...current.record, revision, marc, deleted }, attachments: [] };
}

async function show(command: Command, library: Library, text: string, flags: Flags): Promise<void> {
  const { format, revision, revisions, original, source } = flags;
  if (original !== undefined) {
    const { showOriginal } = await import('../show-original.js');
    const prefix = original === true ? undefined : original;
    return showOriginal(command, library, text, { prefix, source });
  }
  if (source !== undefined) throw new UsageError('--source goes only with --original');
  const item = await findItem(library, text);
  const name = `${item.kind} ${item.id}`;
  const stored = await viewItem(library, format ? 'public' : 'token', item);
  if (!stored) throw new NotFoundError(`there is no ${format ? 'public ' : ''}${name}`);
  if (revisions) {
    const list = await revisionsOf(library, asRecord(stored).record);
    return printResult(command, { revisions: list }, list);
  }
  const view = revision ? await viewAt(library, stored, revision) : stored;
  if (!format) {
    const json = view.kind === 'record' ? recordJson(library, view) : objectJson(library, view);
    // An earlier revision was not made from today's originals.
    const originals = await listOriginals(
      library.database.sql,
      revision ? [] : harvestedOrigins(view),
    );
    const data = originals.length > 0 ? { ...json, originals } : json;
    return printResult(command, data, itemLines(view, originals));
  }
  if (isDeleted(view)) throw new InputError(`${name} is deleted, so no format is served for it`);
  const xml = await renderAs(library, view, format);
  if (revision && !library.formats.some(({ prefix }) => prefix === format))
    throw new UsageError(`only the newest ${format} is kept, so it does not go with --revision`);
  const identifier = oaiIdentifier(library.site.namespace, item);
  if (wantsJson(command)) printResult(command, { identifier, format, xml }, []);
  else printDocument(xml);
}

export default function define(command: Command): void {
  command
    .description('show a record or an object, hidden files and private MoreInfo included')
    .argument('<item>', ANY_ITEM_FORM)
    .option('--format <prefix>', 'print what OAI-PMH serves, such as marcxml, mets or oai_dc')
    .option('--revision <005>', "show a record's fields as they were")
    .addOption(
      new Option('--revisions', "list a record's revisions").conflicts(['format', 'revision']),
    )
    .addOption(
      new Option('--original [prefix]', 'print the XML that its source sent').conflicts([
        'format',
        'revision',
        'revisions',
      ]),
    )
    .option('--source <name>', 'with --original: which source, if there are several')
    .action((text: string, flags: Flags) =>
      withExistingLibrary(command, (library) => show(command, library, text, flags)),
    );
}
