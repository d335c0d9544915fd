import { groupBy } from '../../lib/plain-data.js';
import { LOCAL_SOURCE, type Origin } from '../../model/graph.js';
import { originKey } from '../../model/match-keys.js';
import { originalFormats } from '../../publish/originals.js';
import { keysBesideList, keysOfUnseenDeletions, type ListRow } from '../../storage/exports.js';
import { Graph } from '../../storage/graph.js';
import { inPartsBySize, loadOriginals, type StoredOriginal } from '../../storage/originals.js';
import { loadSourceFormats } from '../../storage/source-formats.js';
import { filterOf, hasLeft, listedItems, type Listed } from './items.js';
import { deletionEntry, originalEntry, pathOf, placeOf } from './original-entries.js';
import { RECORDS } from './records.js';
import { JSON_LINES, type Entry, type ExportRun, type Output } from './request.js';

// Finds the originals of an export: first through the lists, then those that the lists do not lead
// to. An original's date is its record's datestamp, or the time that it came if that is later.

interface OriginalsRun extends ExportRun {
  /** Of the prefixes that a source was harvested in, those to export. */
  prefixesOf(source: string): string[];
}

/** What one source says of one listed item. */
interface Part {
  readonly key: string;
  readonly origin: Origin;
  readonly row: ListRow;
  /** The item's live origins that come before this one. */
  readonly earlier: readonly Origin[];
}

function isPicked({ format = JSON_LINES }: ExportRun, prefix: string): boolean {
  return format === JSON_LINES || prefix === format;
}

async function withPrefixes(run: ExportRun): Promise<OriginalsRun> {
  const { library, sql } = run;
  const offered =
    run.audience === 'token'
      ? await loadSourceFormats(sql)
      : (await originalFormats(library, sql)).flatMap(({ prefix, sources }) =>
          sources.map((source) => ({ source, prefix })),
        );
  if (run.audience === 'public' && offered.length === 0)
    run.warn?.('no originals are public: only a source with serveOriginals has any');
  const wanted = offered.filter(({ prefix }) => isPicked(run, prefix));
  const bySource = groupBy(wanted, ({ source }) => source);
  return { ...run, prefixesOf: (name) => (bySource.get(name) ?? []).map(({ prefix }) => prefix) };
}

/** Every key with its originals, as many at a time as fit in memory. Keys that have none come last. */
async function* loaded(
  { sql }: ExportRun,
  keys: readonly string[],
): AsyncGenerator<[key: string, originals: StoredOriginal[]][]> {
  const left = new Set(keys);
  for (const part of await inPartsBySize(sql, [...left])) {
    const found = await loadOriginals(sql, part, { withBodies: true });
    const inOrder = [...left].filter((key) => found.has(key));
    for (const key of inOrder) left.delete(key);
    yield inOrder.map((key) => [key, found.get(key) ?? []]);
  }
  yield [...left].map((key) => [key, []]);
}

async function partsOf(run: ExportRun, batch: readonly Required<Listed>[]): Promise<Part[]> {
  const graph = new Graph(run.sql);
  const ids = (kind: string): number[] =>
    batch.flatMap(({ item }) => (item.kind === kind ? item.id : []));
  await graph.loadRecords(ids('record'));
  await graph.loadObjects(ids('object'));
  const parts: Part[] = [];
  for (const { item, row } of batch) {
    const all =
      item.kind === 'record'
        ? (await graph.record(item.id))?.origins
        : [(await graph.object(item.id))?.origin ?? []].flat();
    const origins = (all ?? []).filter(({ source }) => source !== LOCAL_SOURCE);
    if (origins.length === 0 && !row.deleted) run.counts.lacking++;
    for (const [at, origin] of origins.entries()) {
      if (run.source !== undefined && origin.source !== run.source) continue;
      const earlier = origins.slice(0, at).filter(({ deleted }) => !deleted);
      parts.push({ key: originKey(origin.source, origin.identifier), origin, row, earlier });
    }
  }
  return parts;
}

/** Of several sources' originals in one prefix, OAI-PMH serves the first, unless it waits for review. */
function isServed(
  run: OriginalsRun,
  { origin, row, earlier }: Part,
  stored: StoredOriginal,
): boolean {
  const { prefix, state } = stored;
  if (state === 'waiting' || !row.optionalFormats.includes(prefix)) return false;
  const serves = ({ source }: Origin): boolean => run.prefixesOf(source).includes(prefix);
  return serves(origin) && !earlier.some(serves);
}

function entriesOf(run: OriginalsRun, part: Part, originals: readonly StoredOriginal[]): Entry[] {
  const { key, origin, row } = part;
  const { source, identifier } = origin;
  const isPublic = run.audience === 'public';
  // A part that a filter has withdrawn is deleted too, but its source still has the original.
  const isGone =
    hasLeft({ set: run.set }, row) ||
    (isPublic ? row.deleted || origin.deleted : origin.deleted && originals.length === 0);
  const prefixes = run.prefixesOf(source);
  if (isGone) {
    return prefixes
      .filter((prefix) => !isPublic || row.optionalFormats.includes(prefix))
      .map((prefix) => deletionEntry(run, key, prefix, { identifier, time: row.datestamp }));
  }
  const found = originals.filter((one) =>
    isPublic ? isServed(run, part, one) : isPicked(run, one.prefix),
  );
  if (found.length === 0 && !origin.deleted) run.counts.lacking++;
  const inTime = found.filter(({ harvested }) => isPublic || harvested <= (run.until ?? Infinity));
  const absent = prefixes.filter((prefix) => found.every((one) => one.prefix !== prefix));
  return [
    ...inTime.map((stored) => originalEntry(run, stored, identifier)),
    ...absent.map((prefix) => ({ path: pathOf(run, key, prefix) })),
  ];
}

async function* ofListedItems(run: OriginalsRun, sourceSet: string): AsyncGenerator<Entry[]> {
  const { sets, from, until } = filterOf({ ...run, source: undefined });
  for await (const batch of listedItems(run, { sets: [...sets, sourceSet], from, until })) {
    const parts = new Map((await partsOf(run, batch)).map((part) => [part.key, part]));
    for await (const group of loaded(run, [...parts.keys()]))
      yield group.flatMap(([key, originals]) => entriesOf(run, parts.get(key) as Part, originals));
  }
}

async function* besideList(run: OriginalsRun, sourceSet: string): AsyncGenerator<Entry[]> {
  const { sql, source, from = -Infinity, until = Infinity } = run;
  const filter = filterOf({ ...run, source: undefined });
  const isWanted = ({ prefix, harvested }: StoredOriginal): boolean =>
    isPicked(run, prefix) && harvested >= from && harvested <= until;
  for await (const keys of keysBesideList(sql, source, sourceSet, filter)) {
    for await (const group of loaded(run, keys)) {
      const wanted = group.flatMap(([, originals]) => originals.filter(isWanted));
      yield wanted.map((stored) => originalEntry(run, stored));
    }
  }
}

/** Sheaf keeps no time for these. So an export by date has none, except to replace a folder's files. */
async function* unseenDeletions(run: OriginalsRun): AsyncGenerator<Entry[]> {
  const isDated = run.from !== undefined || run.until !== undefined;
  if (!run.isToFolder && (isDated || !run.deleted)) return;
  for await (const keys of keysOfUnseenDeletions(run.sql, run.source)) {
    const entries = keys.flatMap((key) =>
      run.prefixesOf(placeOf(key).source).map((prefix) => deletionEntry(run, key, prefix)),
    );
    yield isDated ? entries.map((entry) => ({ ...entry, onlyIf: 'present' })) : entries;
  }
}

async function* batches(given: ExportRun): AsyncGenerator<Entry[]> {
  const run = await withPrefixes(given);
  const sourceSet = run.source === undefined ? 'source' : `source:${run.source}`;
  yield* ofListedItems(run, sourceSet);
  // Whatever is served, or belongs to a named item, is in the lists.
  if (run.audience === 'public' || run.items?.length) return;
  if (run.set === undefined || run.from !== undefined) yield* besideList(run, sourceSet);
  if (run.set === undefined) yield* unseenDeletions(run);
}

export function originalsOutput(run: ExportRun): Output {
  return { envelope: run.format === JSON_LINES ? undefined : RECORDS, batches: batches(run) };
}
