import { groupBy, present } from '../lib/plain-data.js';
import type { Attachment, Origin, StoredRecord } from '../model/graph.js';
import { marcText, parseMarcText } from '../model/marc-text.js';
import type { MarcRecord } from '../model/marc.js';
import { insertRows } from './insert-rows.js';
import { forList, select, type Sql, type Value } from './sql.js';
import { readStatements, writeStatements, type StoredStatement } from './statements.js';

/** `before` is `undefined` for something new. */
export interface Change<T> {
  readonly before: T | undefined;
  readonly after: T;
}

interface RecordRow {
  id: number;
  revision: string;
  deleted: number;
  fingerprint: string | null;
  origins: string | null;
  marc: string;
}

interface AttachmentRow {
  record_id: number;
  object_id: number;
  name: string;
  role: string;
  source: string | null;
}

/** Without `marc`, the source's part is the whole record, as it nearly always is. */
type StoredOrigin = Omit<Origin, 'marc' | 'statements'> & {
  marc?: string;
  statements?: StoredStatement[];
};

function readOrigins(json: string | null, whole: MarcRecord): Origin[] {
  return (JSON.parse(json ?? '[]') as StoredOrigin[]).map(({ statements, ...origin }) => {
    const marc = origin.marc === undefined ? whole : parseMarcText(origin.marc);
    return { ...origin, marc, ...(statements && { statements: readStatements(statements, marc) }) };
  });
}

function writeOrigins(record: StoredRecord, whole: string): string | null {
  const origins = record.origins.map(
    ({ source, identifier, deleted, provenance, marc = record.marc, statements }): StoredOrigin => {
      const part = marc === record.marc ? whole : marcText(marc);
      return {
        source,
        identifier,
        deleted,
        provenance,
        marc: part === whole ? undefined : part,
        statements: statements && writeStatements(statements, marc),
      };
    },
  );
  return origins.length > 0 ? JSON.stringify(origins) : null;
}

function readAttachment({ object_id, name, role, source }: AttachmentRow): Attachment {
  return { objectId: object_id, name, role, ...present({ source }) };
}

export async function loadRecords(sql: Sql, ids: readonly number[]): Promise<StoredRecord[]> {
  const rows = await forList<RecordRow>(sql, 'select * from records where id in (...)', ids);
  const attachments = groupBy(
    await forList<AttachmentRow>(
      sql,
      'select * from attachments where record_id in (...) order by record_id, position',
      rows.map((row) => row.id),
    ),
    (row) => row.record_id,
  );
  return rows.map(({ id, revision, deleted, fingerprint, origins, marc: text }) => {
    const marc = parseMarcText(text);
    return {
      id,
      revision,
      marc,
      deleted: deleted === 1,
      attachments: (attachments.get(id) ?? []).map(readAttachment),
      origins: readOrigins(origins, marc),
      ...present({ fingerprint }),
    };
  });
}

export async function saveRecords(
  sql: Sql,
  changes: readonly Change<StoredRecord>[],
): Promise<void> {
  const records: Value[][] = [];
  const attachments: Value[][] = [];
  const replaced: number[] = [];
  for (const { before, after } of changes) {
    const { id, revision, deleted, fingerprint = null } = after;
    const marc = marcText(after.marc);
    records.push([id, revision, Number(deleted), fingerprint, writeOrigins(after, marc), marc]);
    after.attachments.forEach(({ objectId, name, role, source = null }, position) => {
      attachments.push([id, position, objectId, name, role, source]);
    });
    if (before) replaced.push(id);
  }
  await forList(sql, 'delete from records where id in (...)', replaced);
  await forList(sql, 'delete from attachments where record_id in (...)', replaced);
  await insertRows(sql, 'records (id, revision, deleted, fingerprint, origins, marc)', records);
  const target = 'attachments (record_id, position, object_id, name, role, source)';
  await insertRows(sql, target, attachments);
}

export async function saveRevisions(sql: Sql, states: readonly StoredRecord[]): Promise<void> {
  const rows = states.map(({ id, revision, marc }) => [id, revision, marcText(marc)]);
  await insertRows(sql, 'revisions (record_id, revision, marc)', rows);
}

export function loadUses(
  sql: Sql,
  objectIds: readonly number[],
): Promise<{ object_id: number; record_id: number }[]> {
  const text = 'select object_id, record_id from attachments where object_id in (...)';
  return forList(sql, text, objectIds);
}

/** The 005 of each earlier revision, oldest first. */
export async function listRevisions(sql: Sql, recordId: number): Promise<string[]> {
  const text = 'select revision from revisions where record_id = ? order by revision';
  return (await select<{ revision: string }>(sql, text, [recordId])).map((row) => row.revision);
}

export async function loadRevision(
  sql: Sql,
  recordId: number,
  revision: string,
): Promise<MarcRecord | undefined> {
  const text = 'select marc from revisions where record_id = ? and revision = ?';
  const [row] = await select<{ marc: string }>(sql, text, [recordId, revision]);
  return row && parseMarcText(row.marc);
}

/** The next `limit` numbers of stored records or objects, deleted ones too. */
export async function idsAfter(
  sql: Sql,
  kind: 'record' | 'object',
  after: number,
  limit: number,
): Promise<number[]> {
  const text = `select id from ${kind}s where id > ? order by id limit ?`;
  return (await select<{ id: number }>(sql, text, [after, limit])).map((row) => row.id);
}
