import { isPostgres, type Sql } from '../sql.js';

// It only adds a table, so it takes no time in a library of any size, and moves no datestamp.
// src/storage/originals.ts says what the columns mean.

export async function up(sql: Sql): Promise<void> {
  const [key, bytes] = isPostgres(sql) ? ['text collate "C"', 'bytea'] : ['text', 'blob'];
  await sql.raw(`create table originals (
    name ${key} not null,
    prefix ${key} not null,
    datestamp text not null,
    sets text not null,
    harvested bigint not null,
    digest text not null,
    repaired smallint not null,
    companion smallint not null,
    rules text not null,
    state text not null,
    downloads text not null,
    body ${bytes} not null,
    primary key (name, prefix)
  )`);
}

export { down } from './0001-first.js';
