import { OAI_NAMESPACE } from '../../../oai/protocol.js';
import type { ServedFormat } from '../../formats/served.js';
import { isRenderedBy, renderingRules } from '../../publish/rules.js';
import { layoutOf, toServed } from '../../publish/stored-form.js';
import { loadPieces, type StoredPieces } from '../../storage/exports.js';
import { itemFile } from './file-names.js';
import { hasLeft, listedItems, type Listed } from './items.js';
import { headerOf, recordXml, RECORDS } from './records.js';
import type { Entry, ExportRun, Output } from './request.js';

// The records that ListRecords gives, joined from the same stored XML. Nothing is rendered.

/** In characters. */
const HELD_AT_ONCE = 16 * 2 ** 20;

function inPartsBySize(batch: readonly Required<Listed>[]): Required<Listed>[][] {
  const parts: Required<Listed>[][] = [[]];
  let size = 0;
  for (const listed of batch) {
    if (size > HELD_AT_ONCE) {
      parts.push([]);
      size = 0;
    }
    parts.at(-1)?.push(listed);
    size += listed.row.size;
  }
  return parts;
}

function joined({ library }: ExportRun, format: ServedFormat, pieces: StoredPieces): string {
  const parts = layoutOf(format).live.map((piece) => {
    if (typeof piece === 'string')
      return piece === '<record>' ? `<record xmlns="${OAI_NAMESPACE}">` : piece;
    if ('rendering' in piece) return pieces.body;
    return piece.column === 'header' ? pieces.header : pieces.about;
  });
  return toServed(Buffer.from(parts.join('')), format, library.site).toString();
}

async function* batches(run: ExportRun, format: ServedFormat): AsyncGenerator<Entry[]> {
  const { library, sql } = run;
  const { prefix, storedAs = prefix, universal } = format;
  const hasOrHad = ({ row }: Required<Listed>): boolean =>
    universal === true || row.optionalFormats.includes(prefix);
  const entryOf = (listed: Required<Listed>, pieces: StoredPieces | undefined): Entry => {
    const { item, row } = listed;
    const path = (): string => itemFile(item, prefix);
    const isLive = !row.deleted && !hasLeft(run, row);
    if (isLive && pieces?.body)
      return { path, text: joined(run, format, pieces), countsAs: `${item.kind}s` };
    // As in OAI-PMH, an item that has lost the format is deleted in it.
    if (!run.deleted || !hasOrHad(listed)) return isLive ? { path, countsAs: 'lacking' } : { path };
    return { path, text: recordXml(headerOf(library.site, item, row, true)), countsAs: 'deleted' };
  };
  let isChecked = false;
  for await (const batch of listedItems(run)) {
    if (!isChecked && !(await isRenderedBy(sql, await renderingRules(library, sql)))) {
      run.warn?.(
        'the stored XML was made under another configuration or release; check --config, or run sheaf reindex',
      );
    }
    isChecked = true;
    for (const part of inPartsBySize(batch)) {
      const ids = part.filter(hasOrHad).map(({ row }) => row.id);
      const pieces = await loadPieces(sql, ids, storedAs);
      yield part.map((listed) => entryOf(listed, pieces.get(listed.row.id)));
    }
  }
}

export function servedOutput(run: ExportRun, prefix: string): Output {
  // A served prefix that is not one of the library's own is a source's.
  const own = run.library.formats.find((one) => one.prefix === prefix);
  const format = own ?? { prefix, namespace: '', schema: '', isOriginal: true };
  return { envelope: RECORDS, batches: batches(run, format) };
}
