import type { ItemRef } from '../model/graph.js';
import { idsAfter } from '../storage/records.js';
import type { Sql } from '../storage/sql.js';

const AT_ONCE = 250;

/** Every item of these kinds, deleted ones too, a few at a time. */
export async function* itemBatches(
  sql: Sql,
  kinds: readonly ItemRef['kind'][] = ['record', 'object'],
): AsyncGenerator<ItemRef[]> {
  for (const kind of kinds) {
    let ids = [0];
    while ((ids = await idsAfter(sql, kind, ids.at(-1) ?? 0, AT_ONCE)).length > 0)
      yield ids.map((id) => ({ kind, id }));
  }
}
