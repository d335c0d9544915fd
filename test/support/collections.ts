import { escapeText } from '../../src/lib/xml/escape.js';
import type { Entry, Operation } from '../../src/model/changes.js';
import type { MoreInfo } from '../../src/model/more-info.js';
import { select } from '../../src/storage/sql.js';
import { submit, submitOrThrow } from '../../src/upload/pipeline.js';
import { look, type Audience } from '../../src/views/viewer.js';
import { reindex as runReindexTask } from '../web/oai/changes.js';
import { listAll, names } from '../web/oai/harvester.js';
import type { Library } from './repository.js';

const title = { label: { en: 'Title', el: 'Τίτλος' }, mandatory: true, dc: 'title' };
const site = { inherited: true, dc: 'coverage' };

export const BOOKS = {
  templates: {
    book: { dcmiType: 'Text', fields: { title, site, weather: {}, 'internal.donor': {} } },
    chapter: { fields: { title }, relations: { 'is part of': 'book' } },
    page: {
      views: ['image', 'contents'],
      fields: {
        title,
        site: { ...site, mandatory: true },
        weather: { inherited: true, shown: false },
        species: { repeatable: true, dc: 'subject' },
        code: { indexed: false },
        'internal.donor': { inherited: true, dc: 'contributor' },
      },
    },
  },
};

export const IN_BOOKS = { collections: { books: true } };

export interface Thing {
  type: string;
  info?: MoreInfo;
  /** The name of its whole, and its order there. */
  of?: string;
  order?: number;
  file?: string;
}

/** Invented objects in the short form of METS. They are numbered in the order given. */
export function mets(things: Record<string, Thing>): string {
  const info = (id: string, json: object) =>
    `<dmdSec id="${id}"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>${escapeText(JSON.stringify(json))}</xmlData></mdWrap></dmdSec>`;
  let [sections, files, divs] = ['', '', ''];
  for (const [name, { type, info: own = {}, of, order, file }] of Object.entries(things)) {
    sections += info(`i-${name}`, own) + info(`o-${name}`, { part: { order: order ?? null } });
    if (file) files += `<file id="f-${name}"><FLocat href="${file}"/></file>`;
    const version = `<div type="version">${file ? `<fptr fileid="f-${name}"/>` : ''}</div>`;
    divs += `\n<div type="BibObject" id="tmp:${name}" label="${name}" objectType="${type}" dmid="i-${name}">${version}</div>`;
    if (of)
      divs += `<structLink from="tmp:${name}" to="${of.includes(':') ? of : `tmp:${of}`}" arcrole="is_part_of" dmid="o-${name}"/>`;
  }
  return `<mets>${sections}<fileSec><fileGrp>${files}</fileGrp></fileSec><structMap>${divs}</structMap></mets>`;
}

export const titled = (type: string, text: string, more: Partial<Thing> = {}): Thing => ({
  type,
  info: { fields: { title: text } },
  ...more,
});

/** Objects 1 (book), 2 and 3 (chapters), 4 to 6 (pages). They are read 1, 3, 6, 2, 5, 4. */
export const BOOK: Record<string, Thing> = {
  book: {
    type: 'book',
    info: {
      ...IN_BOOKS,
      fields: { title: { en: 'Spring', el: 'Άνοιξη' }, site: 'Cove', weather: 'drizzle' },
      internal: { donor: 'secretive' },
    },
  },
  late: titled('chapter', 'Late', { of: 'book', order: 10 }),
  early: titled('chapter', 'Early', { of: 'book', order: 2 }),
  last: titled('page', 'Last', { of: 'late', order: 2 }),
  middle: titled('page', 'Middle', { of: 'late', order: 1 }),
  first: titled('page', 'First', { of: 'early' }),
};

export const end = (id: number) => ({ object: { by: 'id' as const, id } });
export const setInfo = (id: number, info: MoreInfo): Operation => ({
  op: 'info',
  target: end(id),
  info,
});
export const partOf = (part: number, whole: number, info?: MoreInfo): Operation => ({
  op: 'relate',
  relation: { type: 'is_part_of', from: end(part), to: end(whole) },
  info,
});

export const change = ({ repository }: Library, ...operations: Operation[]) =>
  submitOrThrow(repository, [{ operations }]);

/** Why a change is refused. */
export const refusal = (attempt: Promise<unknown>) =>
  attempt.then(
    () => 'it was accepted',
    (error: Error) => error.message,
  );

export function harvested({ repository }: Library, identifier: string, entry: Partial<Entry>) {
  const origin = { source: 'remote', identifier, deleted: false, provenance: [] };
  const request = { mode: 'insert-or-replace' as const, input: 'remote', access: {} };
  return submit(repository, [[{ operations: [], ...entry, origin }]], request);
}

export const members = async ({ oai }: Library, set: string) =>
  names(await listAll(oai, `metadataPrefix=oai_dc&set=${set}`)).sort();

export const placeOf = ({ repository }: Library, id: number, audience: Audience = 'public') =>
  look(repository, audience, (viewer) => viewer.place(id));

/** The items that get a new datestamp while `work` runs. */
export async function restampedBy({ repository }: Library, work: () => Promise<unknown>) {
  const { sql } = repository.database;
  const [{ seq }] = await select<{ seq: number }>(sql, 'select seq from clock');
  await work();
  const text = 'select id from items where seq > ? order by id';
  const rows = await select<{ id: number }>(sql, text, [seq]);
  return rows.map(({ id }) => (id % 2 ? `object/${(id - 1) / 2}` : `${id / 2}`));
}

export const reindex = (library: Library) => restampedBy(library, () => runReindexTask(library));
