import type { ItemRef } from '../model/graph.js';
import type { Repository } from '../repository/repository.js';
import { idsAfter } from '../storage/records.js';

const AT_ONCE = 250;

/** Every record and object, deleted ones too, a few at a time. */
export async function* itemBatches({ database }: Repository): AsyncGenerator<ItemRef[]> {
  for (const kind of ['record', 'object'] as const) {
    let ids = [0];
    while ((ids = await idsAfter(database.sql, kind, ids.at(-1) ?? 0, AT_ONCE)).length > 0)
      yield ids.map((id) => ({ kind, id }));
  }
}
