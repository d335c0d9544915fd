import type { Config } from '../config/schema.js';
import { resolveCollections, type Collections } from '../model/collections.js';
import { collectionsEdition, loadDefinitions } from '../storage/collections.js';
import type { Database } from '../storage/database.js';
import type { Sql } from '../storage/sql.js';

/** Inside a transaction or snapshot, pass its connection. */
export type ReadCollections = (sql?: Sql) => Promise<Collections>;

/** Caches the compiled collections. Each read asks the database only whether they have changed. */
export function collectionReader(config: Config, database: Database): ReadCollections {
  let cached: { edition?: string; collections: Collections } | undefined;
  const read = async (sql: Sql): Promise<Collections> => {
    const edition = await collectionsEdition(sql);
    if (cached && cached.edition === edition) return cached.collections;
    const stored = await loadDefinitions(sql);
    const collections = resolveCollections(Object.entries(config.collections), stored);
    cached = { edition, collections };
    return collections;
  };
  return (sql) => (sql && sql !== database.sql ? read(sql) : database.snapshot(read));
}
