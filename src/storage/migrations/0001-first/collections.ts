/** The collections that were made at run time. Those of the configuration are not stored. */
export const COLLECTION_TABLES = `
  create table collections (
    spec KEY primary key,
    definition text not null -- JSON
  );
`;
