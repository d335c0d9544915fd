import { harvest } from '../../../harvesters/run/foreground.js';
import { originalsOf } from '../../../src/views/originals.js';
import { marcxml } from '../../support/marcxml.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { HASTY, MARC, openSource, type RemoteSource } from '../../support/source.js';

// Invented records in three formats.

export const DC = 'http://www.openarchives.org/OAI/2.0/oai_dc/';
export const EAD = 'urn:isbn:1-931666-22-9';

export const dc = (title: string) =>
  `<d:dc xmlns:d="${DC}"><title xmlns="http://purl.org/dc/elements/1.1/">${title}</title></d:dc>`;
export const ead = (title: string) =>
  `<ead xmlns="${EAD}"><!-- kept --><unittitle>${title}</unittitle></ead>`;
export const marc = (title: string) => marcxml([`245__ $a ${title}`, '999__ $a Only in MARC']);

export const openArchive = (
  formats: Record<string, string> = { oai_dc: DC, marcxml: MARC, ead: EAD },
) => openSource(0, { formats });

/** Adds or changes an item, a minute after the last change. */
export function put(
  source: RemoteSource,
  id: number,
  payloads: Record<string, string>,
  sets: string[] = [],
) {
  source.now += 60;
  source.put(id, [], { payloads, sets });
  source.now += 60;
}

/** The originals of one item of the source `remote`, by prefix. */
export async function originals({ repository }: Pick<Library, 'repository'>, id: number) {
  const place = { source: 'remote', identifier: `oai:source.test:${id}` };
  const found = await originalsOf(repository.database.sql, [place], repository.config.limits);
  return Object.fromEntries(found.map((one) => [one.prefix, one]));
}

/** The same data, as another process opens it under other settings of the source. */
export async function reopened(
  library: Library,
  { url }: Pick<RemoteSource, 'url'>,
  settings: object,
) {
  const sources = { remote: { url, prefix: 'marcxml', ...HASTY, ...settings } };
  const again = await openLibrary('SQLite', { sources, baseUrl: library.origin }, library);
  return { ...again, run: (options = {}) => harvest(again.repository, 'remote', options) };
}

/** Leaves the library as a release without originals would have. */
export async function forgetOriginals({ repository }: Library) {
  await repository.database.write(async ({ sql }) => {
    await sql('originals').delete();
    await sql('harvest_states')
      .whereRaw("name like 'format %' or name = 'converted with'")
      .delete();
  });
}
