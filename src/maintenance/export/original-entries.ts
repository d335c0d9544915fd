import { peekAtHeader } from '../../../oai/client/record.js';
import { InputError } from '../../lib/errors.js';
import { utcSeconds } from '../../lib/time.js';
import { escapeText } from '../../lib/xml/escape.js';
import { originKey } from '../../model/match-keys.js';
import { storedOriginal } from '../../publish/stored-form.js';
import { DamagedOriginal, textOf, type StoredOriginal } from '../../storage/originals.js';
import { openOriginal } from '../../views/originals.js';
import { originalFile } from './file-names.js';
import { jsonLine } from './json-lines.js';
import { recordXml, type Header } from './records.js';
import { JSON_LINES, type Entry, type ExportRun } from './request.js';

// How one original is written. It is found by the match key of its source and identifier.

interface Written extends Header {
  readonly source: string;
  readonly prefix: string;
  readonly harvested?: string;
  readonly repaired?: boolean;
  readonly xml?: string | null;
  readonly about?: readonly string[];
  /** Why there is no `xml`. */
  readonly fault?: 'unreadable' | 'damaged';
  /** The text of an unreadable record. */
  readonly raw?: string;
}

/** The key of a very long identifier has only its digest. */
export function placeOf(key: string): { source: string; identifier: string } {
  const blank = key.indexOf(' ');
  return { source: key.slice(1, blank), identifier: key.slice(blank + 1) };
}

/** The name comes from the key, since nothing else is left of an original that its source deleted. */
export function pathOf({ format }: ExportRun, key: string, prefix: string): Entry['path'] {
  const { source, identifier } = placeOf(key);
  return () => originalFile(source, prefix, identifier, format === JSON_LINES ? 'json' : 'xml');
}

function write({ format }: ExportRun, written: Written): string {
  if (format === JSON_LINES) return jsonLine(written);
  const { source, prefix, harvested, repaired, fault, xml, about = [], raw } = written;
  const attributes = { source, prefix, harvested, repaired: repaired ? 'true' : undefined, fault };
  const unreadable = raw === undefined ? '' : `<unreadable>${escapeText(raw)}</unreadable>`;
  return recordXml(written, xml ? storedOriginal(xml, about, '') : unreadable, attributes);
}

/** `time` is when Sheaf took the deletion. The source's own datestamp for it is not kept. */
export function deletionEntry(
  run: ExportRun,
  key: string,
  prefix: string,
  { identifier = placeOf(key).identifier, time }: { identifier?: string; time?: number } = {},
): Entry {
  const path = pathOf(run, key, prefix);
  if (!run.deleted) return { path };
  const { source } = placeOf(key);
  const datestamp = time === undefined ? null : utcSeconds(time);
  const text = write(run, { source, prefix, identifier, datestamp, sets: [], deleted: true });
  return { path, text, countsAs: 'deleted' };
}

function contentOf(
  { library }: ExportRun,
  stored: StoredOriginal,
): Pick<Written, 'xml' | 'about' | 'fault' | 'raw'> & { text?: string } {
  try {
    const { xml, raw, about } = openOriginal(placeOf(stored.key), stored, library.config.limits);
    if (xml) return { xml, about: about.map((one) => one.xml), text: raw };
    return { xml: null, about: [], fault: 'unreadable', raw, text: raw };
  } catch (error) {
    if (error instanceof DamagedOriginal) return { xml: null, about: [], fault: 'damaged' };
    if (!(error instanceof InputError)) throw error;
    const raw = textOf(stored);
    return { xml: null, about: [], fault: 'unreadable', raw, text: raw };
  }
}

/** `known` is its identifier, if a record says what that is. */
export function originalEntry(run: ExportRun, stored: StoredOriginal, known?: string): Entry {
  const { key, prefix, datestamp, isRepaired: repaired } = stored;
  const { source, identifier: inKey } = placeOf(key);
  const path = pathOf(run, key, prefix);
  const { text = '', ...content } = contentOf(run, stored);
  const inText = known ?? peekAtHeader(text, 'identifier');
  const identifier = originKey(source, inText) === key ? inText : inKey;
  const { fault } = content;
  const isPublic = run.audience === 'public';
  if (fault === 'unreadable' && isPublic) return { path, countsAs: 'lacking' };
  if (fault) {
    const advice =
      fault === 'damaged'
        ? `sheaf harvest ${source} --prefix ${prefix} --id fetches it again`
        : 'it is written as text';
    run.warn?.(`${source}: ${identifier}: its ${prefix} original is ${fault}; ${advice}`);
  }
  const sets = isPublic && !run.library.config.sources[source]?.keepSets ? [] : stored.sets;
  const header = { identifier, datestamp, sets, deleted: false };
  const harvested = utcSeconds(stored.harvested);
  return {
    path,
    text: write(run, { source, prefix, ...header, harvested, repaired, ...content }),
    countsAs: fault ?? 'records',
    // The file of an earlier export may be the last good copy.
    onlyIf: fault === 'damaged' ? 'absent' : undefined,
  };
}
