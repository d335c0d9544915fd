/** What the harvester remembers between runs. The runs themselves are tasks. */
export const HARVEST_TABLES = `
  create table harvest_states (
    source KEY not null,
    name KEY not null,
    value text not null, -- JSON
    primary key (source, name)
  );

  -- The match keys of what a full list has named so far. Empty once the source is reconciled.
  create table harvest_sightings (
    source KEY not null,
    name KEY not null,
    primary key (source, name)
  ) CLUSTERED;

  -- See src/storage/downloads.ts. A row outlives its work, to tell a change at the source from none.
  create table downloads (
    source KEY not null,
    item KEY not null,
    part KEY not null,
    job text not null, -- JSON
    due bigint, -- null once it is done or given up
    failures integer not null,
    result text, -- JSON
    primary key (source, item, part)
  );
  create index downloads_by_due on downloads (source, due) where due is not null;
`;
