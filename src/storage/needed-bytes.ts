import { select, type Sql } from './sql.js';

/** Bytes that must be in the file store, with one of the things that need them. */
export interface NeededBytes {
  readonly sha256: string;
  /** `null` when the bytes are only pinned, since a pin records no size. */
  readonly size: number | null;
  /** Such as `object 4`, `review 7` or `task 12`. */
  readonly subject: string;
}

/**
 * Bytes are pinned before they are stored, so a pin counts only when a review entry or an
 * unfinished upload task owns it.
 */
function needs(condition: string, limit: number): string {
  const part = (size: string, subject: string, from: string): string =>
    `select * from (select sha256, min(${size}) as size, min(${subject}) as subject from ${from}
     and sha256 ${condition} group by sha256 order by sha256 limit ${limit}) part`;
  const none = 'cast(null as bigint)';
  const parts = [
    part('size', "'object ' || object_id", 'files where remote_url is null'),
    part(none, "replace(holder, ':', ' ')", "holds where holder like 'review:%'"),
    part(
      none,
      "'task ' || tasks.id",
      `holds, tasks where holder not like 'review:%' and kind = 'upload'
       and status in ('queued', 'running', 'failed', 'cancelled') and payload like '%"' || holder || '"%'`,
    ),
  ];
  return `select sha256, min(size) as size, min(subject) as subject from (${parts.join(' union all ')}) parts
    group by sha256 order by sha256 limit ${limit}`;
}

const AT_ONCE = 1000;

/** Each once, in the order of their checksums. */
export async function* neededBytes(sql: Sql): AsyncGenerator<NeededBytes> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: NeededBytes[] = await select(sql, needs('> ?', AT_ONCE), [after, after, after]);
    yield* rows;
    after = rows.at(-1)?.sha256;
  }
}

export async function isNeeded(sql: Sql, sha256: string): Promise<boolean> {
  return (await select(sql, needs('= ?', 1), [sha256, sha256, sha256])).length > 0;
}
