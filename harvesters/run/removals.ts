import type { OaiHeader } from '../../oai/client/elements.js';
import { TransportError } from '../../oai/client/errors.js';
import { chunks } from '../../src/lib/plain-data.js';
import { originKey } from '../../src/model/match-keys.js';
import { Graph } from '../../src/storage/graph.js';
import { countSightings, unsightedKeys } from '../../src/storage/harvests.js';
import { dropOriginals } from '../../src/storage/originals.js';
import { deletion, type HarvestedItem } from './items.js';
import { isSourceFault, readOne, type Session } from './session.js';

/** In a source of five records, a single removal is over any sensible percentage. */
const ALWAYS_REMOVABLE = 2;
const KEYS_AT_ONCE = 1000;

/** The identifiers of those of these match keys under which a live part is stored. */
export function liveIdentifiers(
  { library }: Pick<Session, 'library'>,
  keys: readonly string[],
): Promise<string[]> {
  return library.database.snapshot(async (sql) => {
    const graph = new Graph(sql);
    await graph.loadMatches(keys);
    const identifiers: string[] = [];
    for (const key of keys) {
      const [record] = await graph.recordsWithKey(key);
      const origin =
        record?.origins.find((one) => originKey(one.source, one.identifier) === key) ??
        (await graph.objectWithKey(key))?.origin;
      if (origin && !origin.deleted) identifiers.push(origin.identifier);
    }
    return identifiers;
  });
}

/** The item's deletion, unless the source still gives it, in one of the sets that are harvested. */
async function confirmDeletion(session: Session, header: OaiHeader): Promise<HarvestedItem> {
  const { client, source, prefix } = session;
  const record = await client.getRecord(header.identifier, prefix).catch((error: unknown) => {
    if (!isSourceFault(error) || (error instanceof TransportError && error.isTransient))
      throw error;
    return undefined;
  });
  const isHarvested = (spec: string): boolean =>
    source.sets.some((set) => `${spec}:`.startsWith(`${set}:`));
  const isThere =
    record?.identifier === header.identifier &&
    (source.sets.length === 0 || record.sets.length === 0 || record.sets.some(isHarvested));
  return isThere ? readOne(session, record) : deletion(source.name, header);
}

/** A server may show an item as deleted in a set that it left, while it stays in another. */
export async function withDeletionsChecked(
  session: Session,
  items: readonly HarvestedItem[],
): Promise<readonly HarvestedItem[]> {
  const { name, sets } = session.source;
  const deleted = sets.length > 1 ? items.filter(({ header }) => header.deleted) : [];
  if (deleted.length === 0) return items;
  const keys = deleted.map(({ header }) => originKey(name, header.identifier));
  const live = new Set(await liveIdentifiers(session, keys));
  const checked: HarvestedItem[] = [];
  for (const item of items) {
    const isAtStake = item.header.deleted && live.has(item.header.identifier);
    checked.push(isAtStake ? await confirmDeletion(session, item.header) : item);
  }
  return checked;
}

const OUTDATED =
  'the filter passes it over, but what an earlier run stored stays until sheaf reconvert withdraws it';

/** A harvest withdraws only what its source has deleted. It warns of what the filter would now keep out. */
export async function withOutdatedNoted(
  session: Session,
  items: readonly HarvestedItem[],
): Promise<readonly HarvestedItem[]> {
  const keys = items.flatMap(({ isFilteredOut, header }) =>
    isFilteredOut ? originKey(session.source.name, header.identifier) : [],
  );
  if (keys.length === 0) return items;
  const live = new Set(await liveIdentifiers(session, keys));
  return items.map((item) =>
    item.isFilteredOut && live.has(item.header.identifier)
      ? { ...item, isOutdated: true, warnings: [OUTDATED] }
      : item,
  );
}

/** The keys that the full lists did not name, each batch with the identifiers of its live parts. */
async function* unsighted(
  session: Session,
  table: 'match_keys' | 'originals',
): AsyncGenerator<[keys: string[], live: string[]]> {
  const { library, source } = session;
  for (let keys: string[] = []; ;) {
    keys = await unsightedKeys(library.database.sql, table, source.name, keys.at(-1), KEYS_AT_ONCE);
    if (keys.length === 0) return;
    yield [keys, await liveIdentifiers(session, keys)];
  }
}

/** A later filter must not make a record of an item that was passed over and has since left its source. */
async function dropOriginalsWithoutRecord(session: Session): Promise<void> {
  for await (const [keys, live] of unsighted(session, 'originals')) {
    const kept = new Set(live.map((identifier) => originKey(session.source.name, identifier)));
    const gone = keys.filter((key) => !kept.has(key));
    await session.store.commit([], { save: ({ sql }) => dropOriginals(sql, gone) });
  }
}

/** After complete lists of the whole source: withdraws what they did not name. */
export async function reconcile(session: Session): Promise<void> {
  const { library, source, store } = session;
  const missing: string[] = [];
  for await (const [, live] of unsighted(session, 'match_keys')) missing.push(...live);
  const listed = await countSightings(library.database.sql, source.name);
  const all = listed + missing.length;
  const isFew =
    missing.length <= Math.min(ALWAYS_REMOVABLE, listed) && source.maxRemovalPercent > 0;
  if (missing.length * 100 > all * source.maxRemovalPercent && !isFew) {
    const message =
      `the full list lacks ${missing.length} of ${all} records, which is over ${source.maxRemovalPercent}%; ` +
      `none was removed. If they are really gone, raise the source's maxRemovalPercent`;
    return store.commit([], { problems: [{ severity: 'error', message }] });
  }
  for (const identifiers of chunks(missing, 100)) {
    const items: HarvestedItem[] = [];
    // A list that pages by offset skips records when the source changes under it.
    for (const identifier of identifiers)
      items.push(
        await confirmDeletion(session, { identifier, datestamp: '', sets: [], deleted: true }),
      );
    await store.commit(items);
  }
  await dropOriginalsWithoutRecord(session);
}
