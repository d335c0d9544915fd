import { Option, type Command } from 'commander';
import { oaiIdentifier, parseOaiIdentifier } from '../../model/addresses.js';
import { InputError, NotFoundError, UsageError } from '../../model/errors.js';
import type { ItemRef } from '../../model/graph.js';
import { isDeletionMark } from '../../model/marc.js';
import { originKey } from '../../model/match-keys.js';
import { isDeleted, type ItemView, type RecordView } from '../../model/views.js';
import { marcAt, revisionsOf } from '../../render/revisions.js';
import { look, viewItem } from '../../render/viewer.js';
import type { Repository } from '../../repository/repository.js';
import { objectJson, recordJson } from '../../web/api/item-json.js';
import { withExistingRepository } from '../context.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { itemLines } from '../item-lines.js';
import { printResult, wantsJson } from '../output.js';

interface Flags {
  format?: string;
  revision?: string;
  revisions?: boolean;
}

/** An item is also found by the identifier that a source gives it. */
async function findItem(repository: Repository, text: string): Promise<ItemRef> {
  const { site, config } = repository;
  if (!/^[a-z]+:/i.test(text) || parseOaiIdentifier(text)?.namespace === site.namespace)
    return parseItem(site, text);
  return look(repository, 'token', async ({ graph }) => {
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
async function viewAt(repository: Repository, view: ItemView, revision: string): Promise<ItemView> {
  const current = asRecord(view);
  const marc = await marcAt(repository, current.record, revision);
  const deleted = marc.fields.some(isDeletionMark);
  return { ...current, record: { ...current.record, revision, marc, deleted }, attachments: [] };
}

function render(repository: Repository, view: ItemView, prefix: string): string {
  const { formats, site } = repository;
  const format = formats.find((one) => one.prefix === prefix);
  if (!format)
    throw new UsageError(`--format must be one of ${formats.map((one) => one.prefix).join(', ')}`);
  if (format.storedAs) {
    const bytes = Buffer.from(render(repository, view, format.storedAs));
    format.finish?.(bytes);
    return bytes.toString();
  }
  const xml = format.render?.(
    view,
    site,
    format.embeds ? render(repository, view, format.embeds) : '',
  );
  if (!xml) throw new InputError(`this ${view.kind} has no ${prefix}`);
  return xml;
}

async function show(
  command: Command,
  repository: Repository,
  text: string,
  flags: Flags,
): Promise<void> {
  const { format, revision, revisions } = flags;
  const item = await findItem(repository, text);
  const name = `${item.kind} ${item.id}`;
  const stored = await viewItem(repository, format ? 'public' : 'token', item);
  if (!stored) throw new NotFoundError(`there is no ${format ? 'public ' : ''}${name}`);
  if (revisions) {
    const list = await revisionsOf(repository, asRecord(stored).record);
    return printResult(command, { revisions: list }, list);
  }
  const view = revision ? await viewAt(repository, stored, revision) : stored;
  if (!format) {
    const json =
      view.kind === 'record' ? recordJson(repository, view) : objectJson(repository, view);
    return printResult(command, json, itemLines(view));
  }
  if (isDeleted(view)) throw new InputError(`${name} is deleted, so no format is served for it`);
  const xml = render(repository, view, format);
  const identifier = oaiIdentifier(repository.site.namespace, item);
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
      withExistingRepository(command, (repository) => show(command, repository, text, flags)),
    );
}
