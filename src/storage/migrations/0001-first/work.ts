/** The queues, and what guards them. Times are milliseconds since the epoch. */
export const WORK_TABLES = `
  -- What the library keeps about itself, such as the secret that signs resumption tokens.
  create table settings (name KEY primary key, value text not null);

  create table tasks (
    id SERIAL,
    kind text not null,
    lane text not null, -- the tasks of one lane run one at a time, oldest first
    label text not null,
    once KEY unique, -- of all tasks with this key only the first is queued
    status text not null,
    payload text not null, -- JSON
    progress text, -- JSON
    error text,
    owner text, -- the process that runs it or waits to, until lease_end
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
    subject KEY not null unique, -- a later entry about the same takes its place
    cause text not null, -- held, refused or stale
    reason text not null,
    input text not null,
    line bigint,
    title text,
    created bigint not null,
    request text not null -- JSON
  );

  -- Bytes that no file names yet, or any more, but that waiting work needs or is removing.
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
    hash KEY not null unique, -- the SHA-256 of the secret
    scopes text not null, -- separated by blanks
    created bigint not null,
    revoked bigint
  );
`;
