import { citedNames, creditedRecords } from '../../formats/datacite/write-creators.js';
import { describeMarc, NAME_TAGS, nameIn } from '../../formats/dc/write-mapping.js';
import { withoutIndex } from '../../formats/marc/served-captions.js';
import { accessLevel, accessLevelOf } from '../../model/access-levels.js';
import { inLanguage } from '../../model/languages.js';
import {
  dataFields,
  isDataField,
  subfield,
  subfieldValues,
  titleOf,
  type DataField,
  type MarcRecord,
} from '../../model/marc.js';
import { searchWords } from '../../model/search-words.js';
import type { DcElement } from '../../model/statements.js';
import { latestFiles, type ItemView } from '../../model/views.js';
import { safeUrl } from './html.js';

export interface Name {
  readonly name: string;
  readonly isGroup: boolean;
  readonly affiliations: readonly string[];
  readonly orcid?: string;
}

/** Text, with a URL when there is one that is safe to link to. */
interface LinkedText {
  readonly text: string;
  readonly url?: string;
}

/** What a reader wants to know of an item. */
export interface Description {
  readonly otherTitles: readonly string[];
  readonly authors: readonly Name[];
  readonly contributors: readonly string[];
  readonly abstracts: readonly string[];
  readonly notes: readonly string[];
  readonly date?: string;
  readonly publisher?: string;
  readonly sources: readonly string[];
  readonly subjects: readonly string[];
  readonly languages: readonly string[];
  readonly identifiers: readonly LinkedText[];
  readonly rights: readonly LinkedText[];
  readonly links: readonly LinkedText[];
}

const NO_MARC: MarcRecord = { fields: [] };

function nameOf(field: DataField): Name {
  const ids = field.subfields.filter(([code]) => '01jk'.includes(code)).map(([, value]) => value);
  const orcid = /orcid\D{1,6}((?:\d{4}-){3}\d{3}[\dX])/i.exec(ids.join(' '))?.[1];
  return {
    name: nameIn(field).name,
    isGroup: field.tag[1] === '1',
    affiliations: subfieldValues(field, 'u'),
    orcid: orcid && `https://orcid.org/${orcid}`,
  };
}

function identifier(text: string): LinkedText {
  const [, scheme, rest] = /^(arXiv|hdl):([\w./-]+)$/i.exec(text) ?? [];
  const resolver = scheme === 'hdl' ? 'https://hdl.handle.net/' : 'https://arxiv.org/abs/';
  return {
    text: text.replace('https://doi.org/', 'doi:').replace(/^urn:(is[bs]n):/, '$1:'),
    url: rest ? resolver + rest : safeUrl(text),
  };
}

/** Reads the address from `$u`, and the link's text from the first subfield among `codes`. */
function linkedText(field: DataField, codes: string): LinkedText[] {
  const address = subfield(field, 'u');
  const label = [...codes].map((code) => subfield(field, code)).find(Boolean);
  const text = withoutIndex(label) ?? address;
  return text ? [{ text, url: safeUrl(address) }] : [];
}

/** The record's statements of rights, less any access level that the item's files contradict. */
function rightsOf(marc: MarcRecord, view: ItemView): LinkedText[] {
  const all = ['540', '506', '542'].flatMap((tag) =>
    dataFields(marc, tag).flatMap((field) => linkedText(field, 'af')),
  );
  const levels = all.map(({ text, url }) => accessLevelOf(url) ?? accessLevelOf(text));
  const level = accessLevel(latestFiles(view), levels);
  return all.filter((_, at) => (levels[at] ?? level) === level);
}

export function describe(view: ItemView, language: string): Description {
  const marc = (view.kind === 'record' ? view.record.marc : view.object.marc) ?? NO_MARC;
  const fromTemplate = (wanted: DcElement): string[] =>
    (view.kind === 'object' ? view.fields : [])
      .filter(({ dc, shown }) => shown && dc === wanted)
      .flatMap(({ values }) => values.map((value) => inLanguage(value, language)));
  const fromMarc = (wanted: DcElement, tags: RegExp): string[] => {
    const found = new Set<string>();
    describeMarc({ fields: marc.fields.filter(({ tag }) => tags.test(tag)) }, (element, value) => {
      if (element === wanted && value) found.add(value);
    });
    return [...found];
  };
  const authors = marc.fields
    .filter(isDataField)
    .filter((field) => NAME_TAGS.includes(field.tag) && nameIn(field).isAuthor)
    .map(nameOf)
    .filter(({ name }) => name);
  return {
    otherTitles: fromMarc('title', /^24[26]/).filter(
      (other) => searchWords(other) !== searchWords(titleOf(marc) ?? ''),
    ),
    authors: [
      // Among thousands of authors, the collaboration is the name that readers know.
      ...authors.filter(({ isGroup }) => isGroup),
      ...authors.filter(({ isGroup }) => !isGroup),
      ...fromTemplate('creator').map((name) => ({ name, isGroup: false, affiliations: [] })),
    ],
    contributors: fromMarc('contributor', /^7[0-2]/),
    abstracts: [...fromMarc('description', /^520/), ...fromTemplate('description')],
    notes: fromMarc('description', /^50/),
    date: fromMarc('date', /^(008|26)/)[0] ?? fromTemplate('date')[0],
    publisher: fromMarc('publisher', /^26/)[0],
    sources: fromMarc('source', /^7[78]/),
    subjects: fromMarc('subject', /^6/),
    languages: fromMarc('language', /^(008|041|546)/),
    identifiers: fromMarc('identifier', /^0/).map(identifier),
    rights: rightsOf(marc, view),
    links: dataFields(marc, '856').flatMap((field) => linkedText(field, 'y3z')),
  };
}

/** Like `describe`, but an object without authors, a date or rights takes those of its record. */
export function describeWithCredit(view: ItemView, language: string): Description {
  const own = describe(view, language);
  if (view.kind === 'record') return own;
  const [record] = creditedRecords(view);
  if (!record) {
    const cited = citedNames(view).map((name) => ({ name, isGroup: false, affiliations: [] }));
    return own.authors.length > 0 ? own : { ...own, authors: cited };
  }
  const { authors, date } = describe(
    { kind: 'record', record, attachments: [], collections: [] },
    language,
  );
  return {
    ...own,
    authors: own.authors.length > 0 ? own.authors : authors,
    date: own.date ?? date,
    rights: own.rights.length > 0 ? own.rights : rightsOf(record.marc, view),
  };
}
