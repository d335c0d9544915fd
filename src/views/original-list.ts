import { byNewest } from '../../oai/client/dates.js';
import { utcSeconds } from '../lib/time.js';
import { LOCAL_SOURCE, type Origin } from '../model/graph.js';
import { originKey } from '../model/match-keys.js';
import type { ItemView } from '../model/views.js';
import { loadOriginals, type StoredOriginal } from '../storage/originals.js';
import { loadSourceFormats } from '../storage/source-formats.js';
import type { Sql } from '../storage/sql.js';

// Which originals an item has. Nothing here reads their XML, so it loads no parser.

/** An item at a source. The provenance, when there is one, tells which format its part was made from. */
export type SourceItem = Pick<Origin, 'source' | 'identifier'> &
  Partial<Pick<Origin, 'provenance'>>;

export interface OriginalSummary {
  readonly source: string;
  readonly identifier: string;
  readonly prefix: string;
  /** These two are from the source's header. */
  readonly datestamp: string;
  readonly sets: readonly string[];
  /** `YYYY-MM-DDThh:mm:ssZ`. */
  readonly harvested: string;
  readonly repaired: boolean;
  /** It is `oai_dc` that was fetched only to describe an item whose own format has no converter. */
  readonly companion: boolean;
  /** No record shows it yet, as when it waits for review. */
  readonly waiting: boolean;
}

/** The live ones first. A part that a filter has withdrawn is marked deleted, but keeps its originals. */
export function harvestedOrigins(view: ItemView): Origin[] {
  const origins = view.kind === 'record' ? view.record.origins : [view.object.origin ?? []].flat();
  return origins
    .filter(({ source }) => source !== LOCAL_SOURCE)
    .sort((a, b) => Number(a.deleted) - Number(b.deleted));
}

/**
 * The originals of these items, in their order. Each item's start with the one that its part was made
 * from, and go on by age. A companion comes last, since nobody asked for its format.
 */
export async function rankedOriginals(
  sql: Sql,
  items: readonly SourceItem[],
  options: { withBodies: boolean },
): Promise<[SourceItem, StoredOriginal][]> {
  if (items.length === 0) return [];
  const keyOf = ({ source, identifier }: SourceItem): string => originKey(source, identifier);
  const stored = await loadOriginals(sql, items.map(keyOf), options);
  const hasRivals = [...stored.values()].some(({ length }) => length > 1);
  const formats = hasRivals ? await loadSourceFormats(sql) : [];
  return items.flatMap((item) => {
    const used = item.provenance?.[0]?.metadataNamespace;
    const rank = ({ prefix, isCompanion }: StoredOriginal): number => {
      const format = formats.find((one) => one.source === item.source && one.prefix === prefix);
      return isCompanion ? 2 : used && format?.namespace === used ? 0 : 1;
    };
    return (stored.get(keyOf(item)) ?? [])
      .toSorted((a, b) => rank(a) - rank(b) || byNewest(a, b))
      .map((original): [SourceItem, StoredOriginal] => [item, original]);
  });
}

export function summariseOriginal(
  { source, identifier }: SourceItem,
  { prefix, datestamp, sets, harvested, isRepaired, isCompanion, state }: StoredOriginal,
): OriginalSummary {
  return {
    source,
    identifier,
    prefix,
    datestamp,
    sets,
    harvested: utcSeconds(harvested),
    repaired: isRepaired,
    companion: isCompanion,
    waiting: state === 'waiting',
  };
}

export async function listOriginals(
  sql: Sql,
  items: readonly SourceItem[],
): Promise<OriginalSummary[]> {
  const ranked = await rankedOriginals(sql, items, { withBodies: false });
  return ranked.map(([item, stored]) => summariseOriginal(item, stored));
}
