/** What OAI-PMH serves, ready to send. An item's number is as `itemNumber` gives it. */
export const ITEM_TABLES = `
  -- One row: see src/storage/clock.ts.
  create table clock (
    stamp bigint not null,
    seq bigint not null,
    record bigint not null,
    object bigint not null,
    relation bigint not null
  );

  create table items (
    id ID,
    seq bigint not null, -- its place in the order of changes
    datestamp bigint not null, -- seconds since the epoch
    deleted integer not null,
    sets text not null, -- separated by blanks, with their ancestors
    former_sets text not null, -- those that it has left
    optional_formats text not null, -- its prefixes in format_members
    size bigint not null, -- of its renderings together
    header text not null, -- what is inside the element
    about text not null
  );
  create unique index items_by_seq on items (seq);
  create index items_by_datestamp on items (datestamp, seq);

  create table renderings (
    item bigint not null,
    prefix KEY not null,
    body text not null,
    primary key (item, prefix)
  );

  -- A set's list, in the order of changes. An item that has departed shows as deleted in it.
  create table set_members (
    spec KEY not null,
    seq bigint not null,
    item bigint not null,
    departed integer not null,
    primary key (spec, seq)
  ) CLUSTERED;

  -- The items that have or had a format that not every item has.
  create table format_members (
    prefix KEY not null,
    seq bigint not null,
    departed integer not null,
    primary key (prefix, seq)
  ) CLUSTERED;
`;

// The words are folded before they are stored, so both databases find the same items.

export const SQLITE_SEARCH = `
  create virtual table search using fts5(
    words, content = '', contentless_delete = 1, detail = none, tokenize = 'ascii'
  );
`;

export const POSTGRES_SEARCH = `
  create table search (item ID, words tsvector not null);
  create index search_by_words on search using gin (words);
`;
