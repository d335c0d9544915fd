import type { Library } from '../core/library.js';
import { objectsWithEndedEmbargo } from '../storage/objects.js';
import { submitOrThrow } from './pipeline.js';

/** The end of an embargo is a change like any other, so it moves datestamps. */
export async function liftEndedEmbargoes(library: Library): Promise<void> {
  const now = Math.floor(library.clock() / 1000);
  for (let ids; (ids = await objectsWithEndedEmbargo(library.database.sql, now, 200)).length > 0;) {
    await submitOrThrow(library, [
      { operations: ids.map((objectId) => ({ op: 'lapse', objectId })) },
    ]);
  }
}
