/** The queues, and what guards them. Times are milliseconds since the epoch. */
export const WORK_TABLES = `
  create table settings (name KEY primary key, value text not null);

  create table tasks (
    id SERIAL,
    kind text not null,
    lane text not null,
    label text not null,
    once KEY unique,
    status text not null,
    payload text not null, -- JSON
    progress text, -- JSON
    error text,
    owner text,
    lease_end bigint not null,
    not_before bigint not null,
    created bigint not null,
    started bigint,
    finished bigint
  );
  create index tasks_by_status on tasks (status);
  create index tasks_by_lane on tasks (lane, id);

  create table reviews (
    id SERIAL,
    subject KEY not null unique,
    cause text not null,
    reason text not null,
    input text not null,
    line bigint,
    title text,
    created bigint not null,
    request text not null -- JSON
  );

  -- Bytes that no file names yet, or any more, but that waiting work needs.
  create table holds (
    holder KEY not null,
    sha256 KEY not null,
    created bigint not null,
    primary key (holder, sha256)
  ) CLUSTERED;
  create index holds_by_content on holds (sha256);

  create table tokens (
    id SERIAL,
    name text not null,
    hash KEY not null unique,
    scopes text not null, -- separated by blanks
    created bigint not null,
    revoked bigint
  );
`;
