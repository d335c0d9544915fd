import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { Settings } from '../../../src/config/load.js';
import { packagePath } from '../../../src/config/package.js';
import type { Mode } from '../../../src/model/changes.js';
import { hasErrors } from '../../../src/model/report.js';
import { createToken, type Scope } from '../../../src/storage/tokens.js';
import { openLibrary, type Library, type UploadOptions } from '../../support/repository.js';

/** Uploads what a test builds on, and fails at once if any of it is refused. */
export async function load(library: Library, input: Buffer | string[][], options?: UploadOptions) {
  const report = await library.upload(input, options);
  if (hasErrors(report)) throw new Error(JSON.stringify(report.problems));
}

function loadDemo(library: Library, folder: string, name: string, mode?: Mode) {
  const read = (file: string) => readFileSync(packagePath('config/demo', folder, file));
  const names = readdirSync(packagePath('config/demo', folder));
  const files = Object.fromEntries(names.map((file) => [file, read(file)]));
  return load(library, read(name), { mode, files });
}

/** The demo's papers (record 1 has figure 2 and data set 4; record 5 is deleted) and its notebook. */
export async function openDemoLibrary(settings: Settings = {}): Promise<Library> {
  const notebooks = readFileSync(packagePath('config/demo/notebook/collections.yaml'), 'utf8');
  const library = await openLibrary('SQLite', { ...parse(notebooks), ...settings });
  await loadDemo(library, 'preprints', 'first-night.marcxml');
  await loadDemo(library, 'preprints', 'second-night.marcxml', 'correct');
  await loadDemo(library, 'notebook', 'notebook.mets.xml');
  return library;
}

export function newToken({ repository }: Library, scope: Scope = 'admin') {
  return repository.database.write(({ sql }) => createToken(sql, 'tester', [scope], Date.now()));
}

export async function html(library: Library, path: string, headers: Record<string, string> = {}) {
  return (await library.get(path, { headers })).text();
}

export function linkedData(page: string) {
  return JSON.parse(/<script type="application\/ld\+json">(.*?)<\/script>/s.exec(page)![1]);
}

/** The addresses on this site that a page links to or loads. */
export function ownLinks(page: string): string[] {
  return Array.from(page.matchAll(/(?: href| src|"search" action)="(\/[^"]*)"/g), ([, path]) =>
    path.replaceAll('&amp;', '&').replaceAll('&#39;', "'"),
  );
}

/** Follows every link from `start`, but none between searches, and gives each address's answer. */
export async function crawl(get: (path: string) => Promise<Response>, start: string[]) {
  const seen = new Map<string, { status: number; text: string }>();
  const paths = new Set(start);
  for (const path of paths) {
    const response = await get(path);
    const body = await response.text();
    seen.set(path, { status: response.status, text: [...response.headers].join('\n') + body });
    const isHub = /\/(search|explore)\?/.test(path) && !start.includes(path);
    if (!isHub && response.headers.get('content-type')?.startsWith('text/html'))
      for (const link of ownLinks(body)) paths.add(link);
  }
  return seen;
}
