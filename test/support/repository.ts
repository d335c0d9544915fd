import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { loadConfig, type Settings } from '../../src/config/load.js';
import * as core from '../../src/core/library.js';
import type { Mode } from '../../src/model/changes.js';
import { fieldLine } from '../../src/model/marc-text.js';
import type { ObjectView, RecordView } from '../../src/model/views.js';
import { uploadNow } from '../../src/upload/upload-file.js';
import { viewItem } from '../../src/views/viewer.js';
import { createApp } from '../../src/web/app.js';
import { listen } from '../../src/web/server.js';
import type { Engine } from './databases.js';
import { marcxml } from './marcxml.js';
import { libraryDatabase } from './reused-databases.js';
import { cleanUpLater, scratchFolder } from './scratch.js';

export interface UploadOptions {
  mode?: Mode;
  /** Written beside the input first. */
  files?: Record<string, string | Buffer>;
  hold?: boolean;
  noFetch?: boolean;
}

export type Library = Awaited<ReturnType<typeof openLibrary>>;

/**
 * A repository on a scratch database, served on loopback, with a clock that the test can move.
 * Pass another library as `sharing` to open its data again, as a second process would.
 */
export async function openLibrary(
  engine: Engine = 'SQLite',
  settings: Settings = {},
  sharing?: { dataFolder: string; databaseUrl?: string },
) {
  const dataFolder = sharing?.dataFolder ?? join(scratchFolder(), 'data');
  const databaseUrl = sharing ? sharing.databaseUrl : await libraryDatabase(engine);
  const inputFolder = scratchFolder();
  const listener = await listen('127.0.0.1', 0);
  // Left open by a library that is refused, it would keep the process alive.
  cleanUpLater(listener.close);
  let offset = 0;
  const config = loadConfig({ baseUrl: listener.origin, log: { level: 'silent' }, ...settings });
  const repository = await core.openLibrary({
    config,
    dataFolder,
    databaseUrl,
    clock: () => Date.now() + offset,
  });
  listener.serve(createApp(repository).callback());
  cleanUpLater(async () => {
    await listener.close();
    await repository.close();
  });
  const get = (path: string, init?: RequestInit) => fetch(listener.origin + path, init);
  const oai = async (query: string) => (await get(`/oai?${query}`)).text();
  const record = async (id: number) =>
    (await viewItem(repository, 'token', { kind: 'record', id })) as RecordView;
  return {
    repository,
    dataFolder,
    databaseUrl,
    inputFolder,
    origin: listener.origin,
    get,
    oai,
    /** The whole view, hidden and private things included. */
    record,
    object: async (id: number) =>
      (await viewItem(repository, 'token', { kind: 'object', id })) as ObjectView,
    /** A record's stored fields as lines. */
    fields: async (id: number) => (await record(id)).record.marc.fields.map(fieldLine),
    /** `item` is the end of the identifier: `1` or `object/2`. */
    getRecord: (item: number | string, prefix = 'marcxml') =>
      oai(
        `verb=GetRecord&metadataPrefix=${prefix}&identifier=oai:${config.repository.namespace}:${item}`,
      ),
    /** Moves this process's clock, forwards or back. */
    skip: (seconds: number) => void (offset += seconds * 1000),
    /** The names in the file store. */
    storedFiles: () =>
      readdirSync(dataFolder, { recursive: true, encoding: 'utf8' }).filter((path) =>
        /^files\/..\/./.test(path),
      ),
    /** Uploads a document, or records given as field lines. */
    upload(
      input: string | Buffer | string[][],
      { mode = 'insert', files = {}, hold, noFetch }: UploadOptions = {},
    ) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(inputFolder, name)), { recursive: true });
        writeFileSync(join(inputFolder, name), content);
      }
      const bytes = Buffer.from(Array.isArray(input) ? marcxml(...input) : input);
      const request = { mode, hold, input: 'input.xml', access: { folder: inputFolder, noFetch } };
      return uploadNow(repository, Readable.from([bytes]), request);
    },
  };
}
