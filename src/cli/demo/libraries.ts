import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { harvest } from '../../../harvesters/run/foreground.js';
import { loadConfig, overlay, readSettings } from '../../config/load.js';
import { packagePath } from '../../config/package.js';
import { openLibrary, type Library } from '../../core/library.js';
import type { Mode } from '../../model/changes.js';
import { hasErrors, type Report } from '../../model/report.js';
import { readInputFile, uploadNow } from '../../upload/upload-file.js';
import { createApp } from '../../web/app.js';
import { listen } from '../../web/server.js';
import { countsLine, problemLine } from '../output.js';

const SOURCE = 'preprints';

export const demoPath = (file: string): string => packagePath('config', 'demo', file);

export interface Remote {
  readonly library: Library;
  close(): Promise<void>;
}

/** The library that the demo harvests: a second Sheaf, on a free loopback port. */
export async function startRemote(dataFolder: string): Promise<Remote> {
  const listener = await listen('127.0.0.1', 0);
  const config = loadConfig({
    baseUrl: listener.origin,
    repository: { name: 'Invented preprints', namespace: 'preprints.example.org' },
    oai: { pageSize: 5 },
    log: { level: 'warn' },
  });
  const library = await openLibrary({ config, dataFolder }).catch(async (error: unknown) => {
    await listener.close();
    throw error;
  });
  listener.serve(createApp(library).callback());
  return { library, close: () => listener.close().then(() => library.close()) };
}

/** Writes the configuration into the data folder, so that other commands can use it too. */
export async function writeConfig(
  folder: string,
  baseUrl: string,
  remote: Remote,
): Promise<string> {
  const file = join(folder, 'sheaf.yaml');
  const settings = [
    readSettings(demoPath('sheaf.yaml')),
    readSettings(demoPath('notebook/collections.yaml')),
    { baseUrl, sources: { [SOURCE]: { url: `${remote.library.site.baseUrl}/oai` } } },
  ];
  await writeFile(file, stringify(settings.reduce(overlay)));
  return file;
}

function upload(library: Library, name: string, mode: Mode): Promise<Report> {
  const input = demoPath(name);
  const request = { mode, input, access: { folder: dirname(input) } };
  return uploadNow(library, readInputFile(input), request);
}

/** Runs two rounds of uploads and harvests first, so that every URL the demo prints works. */
export async function fill(local: Library, { library: remote }: Remote): Promise<void> {
  const steps: Record<string, () => Promise<Report>> = {
    'The remote library takes in its preprints': () =>
      upload(remote, 'preprints/first-night.marcxml', 'insert'),
    'Sheaf harvests them, with their files': () => harvest(local, SOURCE),
    'One paper gets a second version, and one is withdrawn': () =>
      upload(remote, 'preprints/second-night.marcxml', 'correct'),
    'Sheaf harvests the changes': () => harvest(local, SOURCE),
    'A field notebook is uploaded': () => upload(local, 'notebook/notebook.mets.xml', 'insert'),
  };
  for (const [what, step] of Object.entries(steps)) {
    const report = await step();
    process.stderr.write(`${what}: ${countsLine(report)}\n`);
    if (hasErrors(report)) throw new Error(report.problems.map(problemLine).join('\n'));
  }
}
