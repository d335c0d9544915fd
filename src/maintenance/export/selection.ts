import type { Library } from '../../core/library.js';
import { UsageError } from '../../lib/errors.js';
import { DAY_SECONDS, parseUtc } from '../../lib/time.js';
import { listSets } from '../../publish/sets.js';
import { loadSourceFormats } from '../../storage/source-formats.js';
import { JSON_LINES, type ExportRequest, type Selection } from './request.js';

// Checks what an export is asked for. A mistyped name must not give an empty export that looks whole.

const NAMES_SHOWN = 100;

function requireKnown(noun: string, name: string, names: readonly string[], hint = ''): void {
  if (names.includes(name)) return;
  const known = [...new Set(names)];
  const more = known.length > NAMES_SHOWN ? `, and ${known.length - NAMES_SHOWN} more` : '';
  const shown = known.slice(0, NAMES_SHOWN).join(', ') || 'none';
  throw new UsageError(`there is no ${noun} "${name}" (known: ${shown}${more})${hint}`);
}

function secondOf(flag: 'from' | 'until', text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const seconds = parseUtc(text);
  if (seconds === undefined)
    throw new UsageError(`--${flag} must be YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ, not "${text}"`);
  return flag === 'until' && !text.includes('T') ? seconds + DAY_SECONDS - 1 : seconds;
}

/** Throws a `UsageError` for a bad date, and for a source or a set that the library does not know. */
export async function readSelection(
  library: Library,
  given: Partial<Record<keyof Selection, string>>,
): Promise<Selection> {
  const { source, set } = given;
  const [from, until] = [secondOf('from', given.from), secondOf('until', given.until)];
  if (from !== undefined && until !== undefined && from > until)
    throw new UsageError(`--from (${given.from}) is after --until (${given.until})`);
  if (source === undefined && set === undefined) return { from, until };
  const specs = (await listSets(library)).map(({ spec }) => spec);
  if (set !== undefined) requireKnown('set', set, specs);
  if (source !== undefined) {
    // A source that is not configured, and none of whose originals became a record, has no set.
    const harvested = (await loadSourceFormats(library.database.sql)).map((one) => one.source);
    const withSets = specs.flatMap((spec) => /^source:([^:]+)$/.exec(spec)?.[1] ?? []);
    requireKnown('source', source, [...withSets, ...harvested].sort());
  }
  return { source, set, from, until };
}

/** Throws a `UsageError` for a format that is not served, or that no original was harvested in. */
export async function checkFormat(
  library: Library,
  { format, original, source, audience }: ExportRequest,
): Promise<void> {
  if (format === undefined || format === JSON_LINES) return;
  const own = library.formats.map(({ prefix }) => prefix);
  if (!original && own.includes(format)) return;
  const { sql } = library.database;
  const { originalFormats } = await import('../../publish/originals.js');
  const served = await originalFormats(library, sql);
  const harvested = (await loadSourceFormats(sql))
    .filter((one) => source === undefined || one.source === source)
    .map(({ prefix }) => prefix);
  const prefixes = served.map(({ prefix }) => prefix);
  if (original && audience === 'public')
    return requireKnown('served format of originals', format, [...prefixes, JSON_LINES]);
  if (original) return requireKnown('format of originals', format, [...harvested, JSON_LINES]);
  const hint = harvested.includes(format) ? '; add --original for what the sources sent' : '';
  requireKnown('served format', format, [...own, ...prefixes, JSON_LINES], hint);
}
