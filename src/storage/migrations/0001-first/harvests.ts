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
`;
