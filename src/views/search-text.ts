import { hash } from 'node:crypto';
import { memoize } from '../lib/memoize.js';
import { filesOf } from '../model/graph.js';
import { inEveryLanguage } from '../model/languages.js';
import { isDataField, titleOf, type MarcRecord } from '../model/marc.js';
import { infoText } from '../model/more-info.js';
import { foldedText, searchWords } from '../model/search-words.js';
import type { ItemView, ObjectView } from '../model/views.js';

/** Searched subfields: titles, names, abstracts, subjects, journals, identifiers and captions. */
const SEARCHED = new Map(
  Object.entries({
    '020 022 024 035 037 088 100 110 111 700 711 720 500 502 520 600 610 650 651 653 690 695': 'a',
    '242 245 246': 'abnp',
    '710': 'ag',
    '773': 'pt',
    '856': 'y',
  }).flatMap(([tags, codes]) => tags.split(' ').map((tag) => [tag, codes] as const)),
);

function marcText(marc: MarcRecord | undefined): string {
  const values = [''];
  for (const field of marc?.fields ?? []) {
    const codes = SEARCHED.get(field.tag);
    if (!codes || !isDataField(field)) continue;
    for (const subfield of field.subfields)
      if (codes.includes(subfield[0])) values.push(subfield[1]);
  }
  return values.join(' ');
}

function objectText({ object, title, relations, fields }: ObjectView): string {
  const captions = relations
    .filter((relation) => relation.from.objectId === object.id)
    .map((relation) => infoText(relation.info, 'figure', 'caption'));
  return [
    title,
    object.name,
    marcText(object.marc),
    ...captions,
    ...filesOf(object).map((file) => file.description),
    ...object.dois.map(({ doi }) => doi),
    ...fields.flatMap(({ indexed, values }) => (indexed ? values.flatMap(inEveryLanguage) : [])),
  ].join(' ');
}

// Title words and sets get a prefix that no word has, so ranking and filtering need no join.

export const titleWord = (word: string): string => `§${word}`;

export const setWord = memoize((spec: string): string => `¶${hash('sha1', spec).slice(0, 16)}`);

const MAX_TITLE_CHARACTERS = 300;

/** Empty for an object that borrows its record's title, so that it does not outrank the record. */
function ownTitle(view: ItemView): string {
  if (view.kind === 'record') return titleOf(view.record.marc) ?? '';
  return view.usedBy.some(({ record }) => titleOf(record.marc) === view.title) ? '' : view.title;
}

/** The words to index. `view` must be a public one, so that a search reveals nothing hidden. */
export function wordsOf(view: ItemView, sets: readonly string[]): string {
  const title = searchWords(ownTitle(view).slice(0, MAX_TITLE_CHARACTERS));
  return [
    ...sets.map(setWord),
    ...(title ? title.split(' ').map(titleWord) : []),
    foldedText(view.kind === 'record' ? marcText(view.record.marc) : objectText(view)),
  ].join(' ');
}
