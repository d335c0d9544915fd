import { groupBy, present } from '../lib/plain-data.js';
import type { Doi, Origin, StoredFile, StoredObject } from '../model/graph.js';
import { marcText, parseMarcText } from '../model/marc-text.js';
import type { MoreInfo } from '../model/more-info.js';
import { embargoEnd } from '../model/visibility.js';
import { insertRows } from './insert-rows.js';
import { loadInfo, saveInfo, type InfoAt } from './more-info.js';
import type { Change } from './records.js';
import { forList, select, type Sql, type Value } from './sql.js';

interface ObjectRow {
  id: number;
  type: string;
  name: string;
  deleted: number;
  fingerprint: string | null;
  origin: string | null;
  marc: string | null;
}

interface FileRow {
  object_id: number;
  version: number;
  format: string;
  subformat: string;
  sha256: string;
  size: number;
  description: string | null;
  comment: string | null;
  flags: string;
  restriction: string | null;
  modified: string | null;
  remote_url: string | null;
}

type DoiRow = Omit<Doi, 'version'> & { object_id: number; version: number | null };

const FILE_COLUMNS = `object_id, version, format, subformat, sha256, size, description, comment,
  flags, restriction, embargo_end, modified, remote_url`;

function filePlace(version: number, file: Pick<StoredFile, 'format' | 'subformat'>): string {
  return `${version}/${file.format}/${file.subformat}`;
}

function readFile(row: FileRow, infoAt: InfoAt): StoredFile {
  const { format, subformat, sha256, size, description, comment, restriction, modified } = row;
  return {
    format,
    subformat,
    sha256,
    size,
    flags: JSON.parse(row.flags) as string[],
    info: infoAt(row.object_id, filePlace(row.version, row)),
    ...present({ description, comment, restriction, modified, remoteUrl: row.remote_url }),
  };
}

function fileValues(objectId: number, version: number, file: StoredFile): Value[] {
  const { format, subformat, sha256, size, description, comment, restriction } = file;
  const flags = JSON.stringify(file.flags);
  return [
    ...[objectId, version, format, subformat, sha256, size, description, comment],
    ...[flags, restriction, embargoEnd(restriction), file.modified, file.remoteUrl],
  ].map((value) => value ?? null);
}

export async function loadObjects(sql: Sql, ids: readonly number[]): Promise<StoredObject[]> {
  const rows = await forList<ObjectRow>(sql, 'select * from objects where id in (...)', ids);
  const found = rows.map((row) => row.id);
  const partsOf = async <Row extends { object_id: number }>(
    table: string,
    order: string,
  ): Promise<Map<number, Row[]>> => {
    const text = `select * from ${table} where object_id in (...) order by ${order}`;
    return groupBy(await forList<Row>(sql, text, found), (row) => row.object_id);
  };
  const versions = await partsOf<{ object_id: number; number: number }>('versions', 'number');
  const files = await partsOf<FileRow>('files', 'format, subformat');
  const dois = await partsOf<DoiRow>('dois', 'doi');
  const infoAt = await loadInfo(sql, 'object', found);
  return rows.map(({ id, type, name, deleted, fingerprint, origin, marc }) => ({
    id,
    type,
    name,
    deleted: deleted === 1,
    info: infoAt(id),
    versions: (versions.get(id) ?? []).map(({ number }) => ({
      number,
      info: infoAt(id, String(number)),
      files: (files.get(id) ?? [])
        .filter((file) => file.version === number)
        .map((file) => readFile(file, infoAt)),
    })),
    dois: (dois.get(id) ?? []).map(({ doi, state, year, version }) => ({
      doi,
      state,
      year,
      ...present({ version }),
    })),
    ...present({
      fingerprint,
      origin: JSON.parse(origin ?? 'null') as Origin | null,
      marc: marc === null ? null : parseMarcText(marc),
    }),
  }));
}

export async function saveObjects(
  sql: Sql,
  changes: readonly Change<StoredObject>[],
): Promise<void> {
  const objects: Value[][] = [];
  const versions: Value[][] = [];
  const files: Value[][] = [];
  const dois: Value[][] = [];
  const infos: [number, string, MoreInfo][] = [];
  for (const { after: object } of changes) {
    const { id, type, name, deleted, fingerprint = null, origin, marc } = object;
    const described = [origin ? JSON.stringify(origin) : null, marc ? marcText(marc) : null];
    objects.push([id, type, name, Number(deleted), fingerprint, ...described]);
    infos.push([id, '', object.info]);
    for (const { doi, version = null, state, year } of object.dois)
      dois.push([doi, id, version, state, year]);
    for (const version of object.versions) {
      versions.push([id, version.number]);
      infos.push([id, String(version.number), version.info]);
      for (const file of version.files) {
        files.push(fileValues(id, version.number, file));
        infos.push([id, filePlace(version.number, file), file.info]);
      }
    }
  }
  const replaced = changes.flatMap(({ before }) => before?.id ?? []);
  await forList(sql, 'delete from objects where id in (...)', replaced);
  for (const table of ['versions', 'files', 'dois']) {
    await forList(sql, `delete from ${table} where object_id in (...)`, replaced);
  }
  await insertRows(sql, 'objects (id, type, name, deleted, fingerprint, origin, marc)', objects);
  await insertRows(sql, 'versions (object_id, number)', versions);
  await insertRows(sql, `files (${FILE_COLUMNS})`, files);
  await insertRows(sql, 'dois (doi, object_id, version, state, year)', dois);
  await saveInfo(sql, 'object', replaced, infos);
}

export async function objectsWithEndedEmbargo(
  sql: Sql,
  nowSeconds: number,
  limit: number,
): Promise<number[]> {
  const text = 'select distinct object_id from files where embargo_end <= ? limit ?';
  return (await select<{ object_id: number }>(sql, text, [nowSeconds, limit])).map(
    (row) => row.object_id,
  );
}

/** The library's own objects that have a DOI under this prefix. */
export async function objectsWithDois(sql: Sql, prefix: string): Promise<number[]> {
  const text = `select id from objects where origin is null
    and id in (select object_id from dois where doi like ?) order by id`;
  return (await select<{ id: number }>(sql, text, [`${prefix}/%`])).map(({ id }) => id);
}
