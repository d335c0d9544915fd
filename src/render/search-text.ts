import { filesOf } from '../model/graph.js';
import { isDataField, type MarcRecord } from '../model/marc.js';
import { infoText } from '../model/more-info.js';
import { searchWords } from '../model/search-words.js';
import type { ItemView, ObjectView } from '../model/views.js';

/** The subfields that are searched: titles, names, abstracts, subjects, journals, identifiers. */
const SEARCHED = new Map(
  Object.entries({
    '020 022 024 035 037 088 100 110 111 700 711 720 500 502 520 600 610 650 651 653 690 695': 'a',
    '242 245 246': 'abnp',
    '710': 'ag',
    '773': 'pt',
  }).flatMap(([tags, codes]) => tags.split(' ').map((tag) => [tag, codes] as const)),
);

function marcText(marc: MarcRecord | undefined): string {
  let text = '';
  for (const field of marc?.fields ?? []) {
    const codes = SEARCHED.get(field.tag);
    if (!codes || !isDataField(field)) continue;
    for (const [code, value] of field.subfields) if (codes.includes(code)) text += ` ${value}`;
  }
  return text;
}

function objectText({ object, title, relations, dublinCore }: ObjectView): string {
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
    ...dublinCore.map(([, value]) => value),
  ].join(' ');
}

/** The words that find an item. The view is a public one, so a search gives nothing away. */
export function wordsOf(view: ItemView): string {
  return searchWords(view.kind === 'record' ? marcText(view.record.marc) : objectText(view));
}
