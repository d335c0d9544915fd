import { byNewest } from '../../oai/client/dates.js';
import { parseRecord, type ParsedRecord } from '../../oai/client/record.js';
import type { Library } from '../../src/core/library.js';
import { memoize } from '../../src/lib/memoize.js';
import { originKey } from '../../src/model/match-keys.js';
import { DamagedOriginal, textOf, type StoredOriginal } from '../../src/storage/originals.js';
import { filtered } from '../run/filter.js';
import type { HarvestedItem } from '../run/items.js';
import { publicBaseUrl } from '../run/provenance.js';
import { recordConverter } from './convert.js';
import { converterOf, type Recipe } from './recipe.js';

/** A record that has just been parsed, so that its original need not be unpacked and parsed again. */
export interface AtHand {
  readonly original: StoredOriginal;
  readonly record: ParsedRecord;
}

/** Gives `undefined` for an item that has only a companion: it is not offered in the format that is harvested. */
export type Derive = (
  originals: readonly StoredOriginal[],
  atHand?: AtHand,
) => Promise<HarvestedItem | undefined>;

/**
 * A source's part of a record is a function of the item's originals, the converters and the filter.
 * This is that function, for harvests and reconversions alike.
 */
export function deriver(library: Library, recipe: Recipe): Derive {
  const { source, converters, filter, formats } = recipe;
  const convert = recordConverter(library, recipe);
  const readingOf = memoize((prefix: string) => {
    const converter = converterOf(recipe, prefix);
    const richer = converters.filter(({ richness }) => richness > (converter?.richness ?? 0));
    const yieldsTo = converter ? richer.flatMap(({ namespaces }) => namespaces) : ('any' as const);
    return {
      converter,
      yieldsTo,
      baseUrl: formats.get(prefix)?.baseUrl ?? publicBaseUrl(source.url),
    };
  });
  const richnessOf = ({ prefix }: StoredOriginal): number =>
    readingOf(prefix).converter?.richness ?? 0;

  /** The newest that has a converter, and of equally new ones the richest. Then a companion, then any. */
  function byMerit(a: StoredOriginal, b: StoredOriginal): number {
    const rank = (one: StoredOriginal): number =>
      one.isCompanion ? 1 : readingOf(one.prefix).converter ? 0 : 2;
    return (
      rank(a) - rank(b) ||
      byNewest(a, b) ||
      richnessOf(b) - richnessOf(a) ||
      (a.prefix < b.prefix ? -1 : 1)
    );
  }

  function itemOf(original: StoredOriginal, isAlone: boolean, atHand?: AtHand): HarvestedItem {
    const { converter, yieldsTo, baseUrl } = readingOf(original.prefix);
    const record =
      original === atHand?.original
        ? atHand.record
        : parseRecord(
            { text: textOf(original), line: 1, isRepaired: false },
            library.config.limits,
          );
    const { harvested } = original;
    return convert(record, {
      converter,
      baseUrl,
      harvested,
      yieldsTo: isAlone ? yieldsTo : undefined,
    });
  }

  return async (originals, atHand) => {
    if (originals.every(({ isCompanion }) => isCompanion)) return undefined;
    const [best, next] = originals.toSorted(byMerit) as [StoredOriginal, StoredOriginal?];
    // Beside a rival that it has beaten, it may replace any part. Alone, it may meet one with no original.
    const isAlone = !next || !readingOf(next.prefix).converter || next.isCompanion;
    try {
      let item = itemOf(best, isAlone, atHand);
      if (best.isCompanion && next && item.entry?.fault) item = itemOf(next, isAlone, atHand);
      const isUnseen = originals.some(
        ({ state, isCompanion }) => state === 'waiting' && !isCompanion,
      );
      if (item.entry && isUnseen && (source.serveOriginals || source.keepSets))
        item = { ...item, entry: { ...item.entry, changesOriginal: true } };
      return filter ? await filtered(filter, source.name, item) : item;
    } catch (error) {
      if (!(error instanceof DamagedOriginal)) throw error;
      const identifier = best.key.slice(originKey(source.name, '').length);
      return {
        header: { identifier, datestamp: best.datestamp, sets: [], deleted: false },
        error: error.message,
      };
    }
  };
}
