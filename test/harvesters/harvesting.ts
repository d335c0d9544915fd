import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { harvest, type ForegroundHarvestOptions } from '../../harvesters/run/foreground.js';
import { titleOf } from '../../src/model/marc.js';
import { STATUSES, type Report } from '../../src/model/report.js';
import { idsAfter, loadRecords } from '../../src/storage/records.js';
import type { Engine } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { HASTY, type RemoteSource } from '../support/source.js';

export async function storedRecords({ repository: { database } }: Library) {
  return loadRecords(database.sql, await idsAfter(database.sql, 'record', 0, 1e6));
}

/** The title of each live record, sorted. */
export async function storedTitles(library: Library) {
  const live = (await storedRecords(library)).filter(({ deleted }) => !deleted);
  return live.map(({ marc }) => titleOf(marc)).sort();
}

/** The counts that are not zero. */
export const counts = (report: Report) =>
  Object.fromEntries(STATUSES.filter((name) => report[name]).map((name) => [name, report[name]]));

const messages = (severity: string) => (report: Report) =>
  report.problems
    .filter((problem) => problem.severity === severity)
    .map(({ message }) => message)
    .join('\n');

export const errors = messages('error');
export const warnings = messages('warning');

export function scratchFile(name: string, content: string | object) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

/** A library that has `source` configured under the name `remote`. */
export async function harvesting(
  source: Pick<RemoteSource, 'url'>,
  settings: object = {},
  engine?: Engine,
) {
  const sources = { remote: { url: source.url, prefix: 'marcxml', ...HASTY, ...settings } };
  const library = await openLibrary(engine, { sources });
  return {
    ...library,
    run: (options?: ForegroundHarvestOptions) => harvest(library.repository, 'remote', options),
    titles: () => storedTitles(library),
    /** The flags that give the command the same sources. */
    flags: ['--config', scratchFile('sheaf.yaml', { sources })],
  };
}

/** What a promise is rejected with. */
export const refusal = (promise: Promise<unknown>) =>
  promise.then(
    () => Promise.reject(new Error('it was not refused')),
    (error: Error & Record<string, unknown>) => error,
  );
