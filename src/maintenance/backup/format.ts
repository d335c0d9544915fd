import { createHash, type Hash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { codeOf, InputError, messageOf } from '../../lib/errors.js';
import type { Content } from '../../model/graph.js';
import { syncToDisk } from '../../storage/folder-store.js';
import { MIGRATION_NAMES } from '../../storage/migrate.js';
import type { Value } from '../../storage/sql.js';

// A backup is a folder, described in docs/operating.md. Every later release must read it as it is:
// a change to its layout raises FORMAT, and keeps a reader for the earlier ones.

export const FORMAT = 1;
const MANIFEST = 'manifest.json';
export const FILE_LIST = 'files.jsonl.gz';
export const tablePath = (name: string): string => `tables/${name}.jsonl.gz`;

const count = z.int().nonnegative();
const listSchema = z.object({ rows: count, sha256: z.string() });
const headSchema = z.object({ format: z.int(), sheaf: z.string() });
const manifestSchema = headSchema.extend({
  created: z.string(),
  migrations: z.array(z.string()),
  tables: z.array(
    listSchema.extend({
      name: z.string().regex(/^\w+$/),
      columns: z.array(z.string()),
      /** The last number that the table gave to a row. */
      serial: count.optional(),
    }),
  ),
  /** `lost` counts the files that were already missing or damaged in the library. */
  files: listSchema.extend({ bytes: count, lost: count }),
});

type RowList = z.output<typeof listSchema>;
export type Manifest = z.output<typeof manifestSchema>;

export function damaged(folder: string, fault: string): InputError {
  return new InputError(`the backup ${folder} is damaged: ${fault}`);
}

/** The manifest is written last and atomically, so a folder that has one is a complete backup. */
export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  const draft = join(folder, `${MANIFEST}.part`);
  await writeFile(draft, `${JSON.stringify(manifest, null, 2)}\n`);
  for (const path of [draft, join(folder, 'tables'), folder]) await syncToDisk(path);
  await rename(draft, join(folder, MANIFEST));
  await syncToDisk(folder);
}

export async function readManifest(folder: string): Promise<Manifest> {
  const text = await readFile(join(folder, MANIFEST), 'utf8').catch((error: unknown) => {
    if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? ''))
      throw new InputError(`cannot read the backup: ${messageOf(error)}`);
    throw new InputError(
      `${folder} is no backup, or one that never finished: it has no ${MANIFEST}`,
    );
  });
  const read = <T>(schema: z.ZodType<T>): T => {
    try {
      return schema.parse(JSON.parse(text));
    } catch {
      throw damaged(folder, `${MANIFEST} cannot be read`);
    }
  };
  const { format, sheaf } = read(headSchema);
  const manifest = format > FORMAT ? undefined : read(manifestSchema);
  if (manifest?.migrations.every((name) => MIGRATION_NAMES.includes(name))) return manifest;
  throw new InputError(
    `the backup ${folder} is from a newer release of Sheaf (${sheaf}); upgrade Sheaf to restore it`,
  );
}

/** Writes bytes to a new file, and returns their checksum and size. */
export async function writeMeasured(bytes: AsyncIterable<Buffer>, path: string): Promise<Content> {
  const hash: Hash = createHash('sha256');
  let size = 0;
  async function* measured(): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      hash.update(chunk);
      size += chunk.length;
      yield chunk;
    }
  }
  await pipeline(measured(), createWriteStream(path));
  return { sha256: hash.digest('hex'), size };
}

type JsonValue = string | number | null | { base64: string };

const toJson = (value: Value): JsonValue =>
  Buffer.isBuffer(value) ? { base64: value.toString('base64') } : value;

const fromJson = (value: JsonValue): Value =>
  typeof value === 'object' && value ? Buffer.from(value.base64, 'base64') : value;

/** One JSON array a line, compressed. The checksum is that of the compressed file. */
export async function writeRows(path: string, batches: AsyncIterable<Value[][]>): Promise<RowList> {
  let rows = 0;
  async function* lines(): AsyncGenerator<string> {
    for await (const batch of batches) {
      rows += batch.length;
      yield batch.map((row) => `${JSON.stringify(row.map(toJson))}\n`).join('');
    }
  }
  const { sha256 } = await pipeline(
    lines(),
    createGzip({ level: 1, chunkSize: 2 ** 18 }),
    (bytes) => writeMeasured(bytes as AsyncIterable<Buffer>, path),
  );
  await syncToDisk(path);
  return { rows, sha256 };
}

export async function checkRows(folder: string, name: string, { sha256 }: RowList): Promise<void> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(join(folder, name)), hash).catch((error: unknown) => {
    throw damaged(folder, messageOf(error));
  });
  if (hash.digest('hex') !== sha256) throw damaged(folder, `${name} does not match its checksum`);
}

const BATCH = { rows: 10_000, characters: 2 ** 22 };

/** The rows of a file that `checkRows` has passed, in batches. */
export async function* readRowFile(folder: string, name: string): AsyncGenerator<Value[][]> {
  const [file, text] = [createReadStream(join(folder, name)), createGunzip({ chunkSize: 2 ** 18 })];
  pipeline(file, text).catch(() => {}); // The loop below throws the same error.
  let [batch, characters, rest]: [Value[][], number, string] = [[], 0, ''];
  for await (const chunk of text.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const line of lines) {
      batch.push((JSON.parse(line) as JsonValue[]).map(fromJson));
      characters += line.length;
      if (batch.length < BATCH.rows && characters < BATCH.characters) continue;
      yield batch;
      [batch, characters] = [[], 0];
    }
  }
  if (batch.length > 0) yield batch;
}

export interface BackupSummary {
  readonly folder: string;
  readonly created: string;
  /** Including deleted records. */
  readonly records: number;
  readonly objects: number;
  readonly files: number;
  readonly bytes: number;
  readonly lostFiles: number;
}

export function summaryOf(folder: string, { created, tables, files }: Manifest): BackupSummary {
  const rowsOf = (table: string): number => tables.find(({ name }) => name === table)?.rows ?? 0;
  return {
    folder,
    created,
    records: rowsOf('records'),
    objects: rowsOf('objects'),
    files: files.rows,
    bytes: files.bytes,
    lostFiles: files.lost,
  };
}

export interface CopyOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (what: string, done: number, total?: number) => void;
  readonly onWarning?: (message: string) => void;
}
