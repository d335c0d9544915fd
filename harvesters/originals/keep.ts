import { originKey } from '../../src/model/match-keys.js';
import {
  dropOriginals,
  saveOriginals,
  saveTreatments,
  type StoredOriginal,
  type Treatment,
} from '../../src/storage/originals.js';
import type { Sql } from '../../src/storage/sql.js';
import type { Outcome } from '../../src/upload/batch.js';
import type { HarvestedItem } from '../run/items.js';
import { noteRules, type Recipe } from './recipe.js';

function stateOf(
  { isOutdated, isDependent }: HarvestedItem,
  { waiting }: Outcome,
): Treatment['state'] {
  if (waiting || isOutdated) return 'waiting';
  return isDependent ? 'applied' : 'settled';
}

/**
 * Saves the originals of a page in the transaction of its records, and drops those of deleted items.
 * Gives the keys of the items that OAI-PMH may now serve differently.
 */
export async function keepOriginals(
  sql: Sql,
  recipe: Recipe,
  stored: readonly (readonly [HarvestedItem, Outcome])[],
): Promise<string[]> {
  const { source, rules } = recipe;
  const dropped = new Set<string>();
  // A page may name an item twice, and then its last word counts.
  const changed = new Map<string, Map<string, { original: StoredOriginal; isFresh: boolean }>>();
  for (const [item, outcome] of stored) {
    const { header, fresh, treated = [] } = item;
    if (header.deleted) {
      const key = originKey(source.name, header.identifier);
      dropped.add(key);
      changed.delete(key);
    }
    for (const one of fresh ? [fresh, ...treated] : treated) {
      const state = stateOf(item, outcome);
      if (one.rules === rules && one.state === state) continue;
      const byPrefix =
        changed.get(one.key) ?? new Map<string, { original: StoredOriginal; isFresh: boolean }>();
      const isFresh = one === fresh || (byPrefix.get(one.prefix)?.isFresh ?? false);
      changed.set(
        one.key,
        byPrefix.set(one.prefix, { original: { ...one, rules, state }, isFresh }),
      );
    }
  }
  const all = [...changed.values()].flatMap((byPrefix) => [...byPrefix.values()]);
  await dropOriginals(sql, [...dropped]);
  await saveOriginals(
    sql,
    all.flatMap(({ original, isFresh }) => (isFresh ? original : [])),
  );
  await saveTreatments(
    sql,
    all.flatMap(({ original, isFresh }) => (isFresh ? [] : original)),
  );
  if (all.length > 0) await noteRules(sql, recipe);
  return source.serveOriginals || source.keepSets ? [...dropped, ...changed.keys()] : [];
}
