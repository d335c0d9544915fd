import type { Command } from 'commander';
import type { Library } from '../core/library.js';
import { InputError, NotFoundError } from '../lib/errors.js';
import type { ItemRef } from '../model/graph.js';
import type { ItemView } from '../model/views.js';
import {
  chooseOriginal,
  noOriginal,
  originalName,
  type WantedOriginal,
} from '../views/original-choice.js';
import { harvestedOrigins, type SourceItem } from '../views/original-list.js';
import { readOriginals, type ReadOriginal } from '../views/originals.js';
import { viewItem } from '../views/viewer.js';
import { originalJson } from '../web/api/original-json.js';
import { atEachSource, findItem, harvestedItem, ownItem } from './find-item.js';
import { printDocument, printError, printResult, wantsJson } from './output.js';

async function requireItem(library: Library, item: ItemRef): Promise<ItemView> {
  const view = await viewItem(library, 'token', item);
  if (!view) throw new NotFoundError(`there is no ${item.kind} ${item.id}`);
  return view;
}

/** A source's identifier means that source's originals, and not those of the record's other parts. */
async function sourceItems(library: Library, text: string): Promise<SourceItem[]> {
  const own = ownItem(library, text);
  if (own) return harvestedOrigins(await requireItem(library, own));
  const candidates = await atEachSource(library, text);
  const item = await harvestedItem(library, candidates);
  const origins = item ? harvestedOrigins(await requireItem(library, item)) : [];
  const parts = origins.filter(({ identifier }) => identifier === text);
  const rest = candidates.filter(({ source }) => !parts.some((one) => one.source === source));
  return [...parts, ...rest];
}

function remarks(chosen: ReadOriginal, others: readonly ReadOriginal[]): string[] {
  const isOneSource = others.every(({ source }) => source === chosen.source);
  const flags = others.map(({ prefix, source }) =>
    isOneSource ? `--original ${prefix}` : `--original ${prefix} --source ${source}`,
  );
  const isReadable = chosen.xml !== undefined;
  return [
    !isReadable && 'its metadata cannot be read, so this is the whole record as it came',
    isReadable && chosen.repaired && "this was repaired: the source's XML or encoding was faulty",
    chosen.waiting && 'no record shows this yet; it may be waiting for review',
    others.length > 0 && `this is ${originalName(chosen)}; there is also ${flags.join(', ')}`,
  ].filter((remark) => remark !== false);
}

/** `sheaf show --original`. Only the XML goes to stdout, so that it can be piped. */
export async function showOriginal(
  command: Command,
  library: Library,
  text: string,
  wanted: WantedOriginal,
): Promise<void> {
  const { database, config } = library;
  const items = await sourceItems(library, text);
  const originals = await readOriginals(database.sql, items, config.limits);
  const own = ownItem(library, text);
  if (originals.length === 0) {
    const view = await requireItem(library, await findItem(library, text));
    throw noOriginal(config, view, own ? undefined : text);
  }
  const chosen = chooseOriginal(originals, wanted, own ? `${own.kind} ${own.id}` : text);
  if (chosen.damage) throw new InputError(`${chosen.identifier}: ${chosen.damage}`);
  const others = originals.filter(
    (one) => one !== chosen && (wanted.prefix ?? one.prefix) === one.prefix,
  );
  remarks(chosen, wanted.prefix && wanted.source ? [] : others).forEach(printError);
  if (wantsJson(command)) printResult(command, originalJson(chosen), []);
  else printDocument(chosen.xml ?? chosen.raw ?? '');
}
