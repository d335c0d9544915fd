import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readDocument } from '../../src/lib/xml/read.js';
import { child, children, text } from '../../src/lib/xml/tree.js';
import { exportLibrary, exportToFolder } from '../../src/maintenance/export/export.js';
import type { ExportRequest } from '../../src/maintenance/export/request.js';
import type { Library } from '../support/repository.js';

type Request = Partial<ExportRequest>;

export async function stream({ repository }: Pick<Library, 'repository'>, request: Request) {
  let text = '';
  const warnings: string[] = [];
  const counts = await exportLibrary(
    repository,
    { audience: 'token', warn: (message) => warnings.push(message), ...request },
    async (more) => void (text += more),
  );
  return { text, counts, warnings };
}

export const intoFolder = (library: Library, folder: string, request: Request) =>
  exportToFolder(library.repository, { audience: 'token', ...request }, folder);

export const jsonLines = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** Refuses XML that the reader would have to repair. */
export const parsed = (xml: string) =>
  readDocument(xml, {
    warn(fault) {
      throw new Error(fault);
    },
  });

/** The end of each record's identifier, after a minus sign if it is deleted. */
export async function headers(xml: string) {
  return children(await parsed(xml), 'record').map((record) => {
    const header = child(record, 'header');
    const name = text(child(header, 'identifier'))!.split(':').at(-1);
    return header!.attributes.status === 'deleted' ? `-${name}` : name;
  });
}

/** By path. */
export const filesIn = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((path) => statSync(join(folder, path)).isFile())
      .sort()
      .map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
  );
