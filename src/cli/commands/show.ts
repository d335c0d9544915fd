import { Option, type Command } from 'commander';
import type { Library } from '../../core/library.js';
import { InputError, NotFoundError, UsageError } from '../../lib/errors.js';
import { oaiIdentifier, parseOaiIdentifier } from '../../model/addresses.js';
import type { ItemRef } from '../../model/graph.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { isDeletionMark } from '../../model/marc.js';
import { originKey } from '../../model/match-keys.js';
import { isDeleted, type ItemView, type RecordView } from '../../model/views.js';
import { marcAt, revisionsOf } from '../../views/revisions.js';
import { look, viewItem } from '../../views/viewer.js';
import { objectJson, recordJson } from '../../web/api/item-json.js';
import { withExistingLibrary } from '../context.js';
import { itemLines } from '../item-lines.js';
import { printResult, wantsJson } from '../output.js';

interface Flags {
  format?: string;
  revision?: string;
  revisions?: boolean;
}

/** An item is also found by the identifier that a source gives it. */
async function findItem(library: Library, text: string): Promise<ItemRef> {
  const { site, config } = library;
  if (!/^[a-z]+:/i.test(text) || parseOaiIdentifier(text)?.namespace === site.namespace)
    return parseItem(site, text);
  return look(library, 'token', async ({ graph }) => {
    for (const source of Object.keys(config.sources)) {
      const [record] = await graph.recordsWithKey(originKey(source, text));
      if (record) return { kind: 'record', id: record.id };
      const object = await graph.objectWithKey(originKey(source, text));
      if (object) return { kind: 'object', id: object.id };
    }
    const own = `this repository's identifiers start with oai:${site.namespace}:`;
    throw new NotFoundError(`no source has given ${text}, and ${own}`);
  });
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

function render(library: Library, view: ItemView, prefix: string): string {
  const { formats, site } = library;
  const format = formats.find((one) => one.prefix === prefix);
  if (!format)
    throw new UsageError(`--format must be one of ${formats.map((one) => one.prefix).join(', ')}`);
  if (format.storedAs && format.finish)
    return format.finish(render(library, view, format.storedAs));
  const xml = format.render?.(
    view,
    site,
    format.embeds ? render(library, view, format.embeds) : '',
  );
  if (!xml) throw new InputError(`this ${view.kind} has no ${prefix}`);
  return xml;
}

async function show(command: Command, library: Library, text: string, flags: Flags): Promise<void> {
  const { format, revision, revisions } = flags;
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
    return printResult(command, json, itemLines(view));
  }
  if (isDeleted(view)) throw new InputError(`${name} is deleted, so no format is served for it`);
  const xml = render(library, view, format);
  const identifier = oaiIdentifier(library.site.namespace, item);
  if (wantsJson(command)) printResult(command, { identifier, format, xml }, []);
  else process.stdout.write(`${xml}\n`);
}

export default function define(command: Command): void {
  command
    .description('show a record or an object, hidden files and private MoreInfo included')
    .argument('<item>', ITEM_FORMS)
    .option('--format <prefix>', 'print what OAI-PMH serves, such as marcxml, mets or oai_dc')
    .option('--revision <005>', "show a record's fields as they were")
    .addOption(
      new Option('--revisions', "list a record's revisions").conflicts(['format', 'revision']),
    )
    .action((text: string, flags: Flags) =>
      withExistingLibrary(command, (library) => show(command, library, text, flags)),
    );
}
