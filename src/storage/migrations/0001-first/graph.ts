/** What the library holds. Booleans are 0 and 1, and `marc` is as src/model/marc-text.ts writes it. */
export const GRAPH_TABLES = `
  create table records (
    id ID,
    revision text not null, -- its 005
    deleted integer not null,
    fingerprint text, -- recognises an input that has no identifier
    origins text, -- JSON
    marc text not null
  );

  -- Earlier revisions only.
  create table revisions (
    record_id bigint not null,
    revision KEY not null,
    marc text not null,
    primary key (record_id, revision)
  );

  create table objects (
    id ID,
    type text not null,
    name text not null,
    deleted integer not null,
    fingerprint text, -- a foreign OAI identifier, or a hash of its input
    origin text, -- JSON
    marc text -- its own description, if any
  );

  create table versions (
    object_id bigint not null,
    number bigint not null,
    primary key (object_id, number)
  ) CLUSTERED;

  create table files (
    object_id bigint not null,
    version bigint not null,
    format KEY not null,
    subformat KEY not null,
    sha256 KEY not null,
    size bigint not null,
    description text,
    comment text,
    flags text not null, -- JSON
    restriction text,
    embargo_end bigint, -- derived from the restriction, in seconds since the epoch
    modified text, -- FFT $s
    remote_url text, -- set when the bytes are there, and not in the store
    primary key (object_id, version, format, subformat)
  );
  create index files_by_content on files (sha256);
  create index files_by_embargo on files (embargo_end) where embargo_end is not null;

  create table dois (
    object_id bigint not null,
    doi KEY not null,
    version bigint, -- null for the object as a whole
    state text not null, -- reserved or registered
    year bigint not null,
    primary key (object_id, doi)
  );

  create table attachments (
    record_id bigint not null,
    position integer not null,
    object_id bigint not null,
    name text not null,
    role text not null,
    source text, -- set when a harvest made it
    primary key (record_id, position)
  ) CLUSTERED;
  create index attachments_by_object on attachments (object_id);

  create table relations (
    id ID,
    type text not null,
    from_object bigint not null,
    from_version bigint not null,
    to_object bigint not null,
    to_version bigint not null,
    source text -- set when a harvest made it
  );
  create index relations_by_from on relations (from_object);
  create index relations_by_to on relations (to_object);

  -- One row a key. The place is empty for the object or relation itself, the number of a version,
  -- or VERSION/FORMAT/SUBFORMAT for a file.
  create table more_info (
    owner text not null, -- object or relation
    owner_id bigint not null,
    place text not null,
    namespace text not null,
    name text not null,
    value text not null -- JSON
  );
  create index more_info_by_owner on more_info (owner, owner_id);

  -- See src/model/match-keys.ts. Item 0 stands for an identifier that was only ever seen deleted.
  create table match_keys (
    name KEY not null,
    item bigint not null,
    primary key (name, item)
  ) CLUSTERED;
`;
