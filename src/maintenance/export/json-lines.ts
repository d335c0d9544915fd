import { isDeleted } from '../../model/views.js';
import { itemFile } from './file-names.js';
import { hasLeft, viewedItems, type Viewed } from './items.js';
import { headerOf } from './records.js';
import type { Entry, ExportRun, Output } from './request.js';

/** JSON leaves three characters as they are that some readers, such as Python's, take for line ends. */
export function jsonLine(value: object): string {
  return JSON.stringify(value).replace(
    /[\x85\u2028\u2029]/g,
    (end) => `\\u${end.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function entryOf(run: ExportRun, { item, row, view }: Viewed): Entry {
  const path = (): string => itemFile(item);
  const isLive = view && !isDeleted(view) && !hasLeft(run, row);
  if (!isLive && !(run.deleted && row)) return { path };
  const head = { ...item, ...headerOf(run.library.site, item, row, !isLive) };
  if (!isLive) return { path, text: jsonLine(head), countsAs: 'deleted' };
  return { path, text: jsonLine({ ...head, ...run.toJson?.(view) }), countsAs: `${item.kind}s` };
}

export function jsonOutput(run: ExportRun): Output {
  async function* batches(): AsyncGenerator<Entry[]> {
    for await (const batch of viewedItems(run, ['record', 'object']))
      yield batch.map((one) => entryOf(run, one));
  }
  return { batches: batches() };
}
