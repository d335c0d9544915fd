import type { Config } from '../config/schema.js';
import { resolveCollections, type Collections } from '../model/collections.js';
import { collectionsEdition, loadDefinitions } from '../storage/collections.js';
import type { Database } from '../storage/database.js';
import type { Sql } from '../storage/sql.js';

/** Inside a transaction or snapshot, pass its connection. */
export type ReadCollections = (sql?: Sql) => Promise<Collections>;

/** Each read costs one small statement. The rules are compiled again only after a change. */
export function collectionReader(config: Config, database: Database): ReadCollections {
  let known: { edition?: string; collections: Collections } | undefined;
  const read = async (sql: Sql): Promise<Collections> => {
    const edition = await collectionsEdition(sql);
    if (known && known.edition === edition) return known.collections;
    const stored = await loadDefinitions(sql);
    known = {
      edition,
      collections: resolveCollections(Object.entries(config.collections), stored),
    };
    return known.collections;
  };
  return (sql) => (sql && sql !== database.sql ? read(sql) : database.snapshot(read));
}
