import { recordTexts, type RecordTexts } from '../../oai/client/record.js';
import type { Limits } from '../lib/limits.js';
import { utcSeconds } from '../lib/time.js';
import type { Origin } from '../model/graph.js';
import { originKey } from '../model/match-keys.js';
import {
  DamagedOriginal,
  loadOriginals,
  textOf,
  type StoredOriginal,
} from '../storage/originals.js';
import type { Sql } from '../storage/sql.js';
import {
  rankedOriginals,
  summariseOriginal,
  type OriginalSummary,
  type SourceItem,
} from './original-list.js';

/** What a source said of one item in one format. It lacks `xml` when the record cannot be read. */
export type Original = RecordTexts & Omit<OriginalSummary, 'companion' | 'waiting'>;

type Place = Pick<Origin, 'source' | 'identifier'>;

/** Throws a `DamagedOriginal` when its stored bytes are. */
export function openOriginal(
  { source, identifier }: Place,
  stored: StoredOriginal,
  limits: Limits,
): Original {
  const { prefix, datestamp, sets, isRepaired: repaired } = stored;
  const texts = recordTexts(textOf(stored), repaired, limits);
  const harvested = utcSeconds(stored.harvested);
  return { source, identifier, prefix, datestamp, sets, harvested, repaired, ...texts };
}

/** Every original of these items of sources, in their order and then by prefix. They need a token. */
export async function originalsOf(
  sql: Sql,
  places: readonly Place[],
  limits: Limits,
): Promise<Original[]> {
  const keyOf = ({ source, identifier }: Place): string => originKey(source, identifier);
  const stored = await loadOriginals(sql, places.map(keyOf), { withBodies: true });
  return places.flatMap((place) =>
    (stored.get(keyOf(place)) ?? []).map((one) => openOriginal(place, one, limits)),
  );
}

/** An original as a person is shown it. A damaged one has no texts. */
export interface ReadOriginal extends OriginalSummary, Omit<RecordTexts, 'raw'> {
  readonly raw?: string;
  readonly damage?: string;
}

/** In the order of `rankedOriginals`. A damaged one does not hide the others. They need a token. */
export async function readOriginals(
  sql: Sql,
  items: readonly SourceItem[],
  limits: Limits,
): Promise<ReadOriginal[]> {
  return (await rankedOriginals(sql, items, { withBodies: true })).map(([item, stored]) => {
    const summary = summariseOriginal(item, stored);
    try {
      return { ...summary, ...openOriginal(item, stored, limits) };
    } catch (error) {
      if (!(error instanceof DamagedOriginal)) throw error;
      return {
        ...summary,
        about: [],
        damage: `${error.message}; sheaf verify says how to mend it`,
      };
    }
  });
}
