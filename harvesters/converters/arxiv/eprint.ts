import {
  fieldsOf,
  leaderFor,
  nameFields,
  subjectField,
  tidyRecord,
  type Contributor,
} from '../../../src/formats/marc/common-fields.js';
import {
  arxivField,
  arxivNumberOf,
  identifierFields,
  linkField,
} from '../../../src/formats/marc/identifier-fields.js';
import { texts } from '../../../src/formats/marc/source-text.js';
import { InputError } from '../../../src/lib/errors.js';
import { memoize } from '../../../src/lib/memoize.js';
import { child, text, type XmlElement } from '../../../src/lib/xml/tree.js';
import { dataField, type DataField } from '../../../src/model/marc.js';
import type { Conversion, ConversionContext } from '../converter.js';
import { journalReferenceField } from './journal-reference.js';
import { inspireSubject } from './subjects.js';

/** The values that the `arXiv` and `arXivRaw` formats express differently. */
interface FormatSpecifics {
  readonly contributors: readonly Contributor[];
  readonly created: string | undefined;
  readonly history: readonly DataField[];
}

const THESIS = /\b(?:thesis|dissertation|habilitation)\b/i;
const CONFERENCE =
  /\b(?:proceedings?|conference|workshop|symposium|talk|presented at|contribution to)\b/i;

// A third of a record's fields are the same in thousands of others. Those are made once, and shared.
const ACQUISITION = dataField('541', ['a', 'arxiv'], ['c', 'OAI']);
const arxivSubjectField = memoize((category: string) => subjectField(category, 'arXiv'));
const inspireSubjectField = memoize((category: string) =>
  subjectField(inspireSubject(category), 'INSPIRE'),
);
const collectionField = memoize((name: string) => dataField('980', ['a', name]));
const licenceField = memoize((url: string) => {
  const [, terms, version] =
    /^https?:\/\/creativecommons\.org\/licenses\/(by[a-z-]*)\/([\d.]+)/.exec(url) ?? [];
  const name = terms && `CC-${terms.toUpperCase()}-${version}`;
  return dataField('540', ['a', name], ['u', url], ['b', url && 'arXiv']);
});

const FROM_ARXIV = ['9', 'arXiv'] as const;

function fromArxiv(tag: string, content: string | undefined): DataField {
  return content ? dataField(tag, ['a', content], FROM_ARXIV) : dataField(tag);
}

/** INSPIRE's mapping of the elements that the two formats share. */
export function eprintConversion(
  eprint: XmlElement,
  { identifier }: ConversionContext,
  { contributors, created, history }: FormatSpecifics,
): Conversion {
  const value = (name: string): string | undefined => text(child(eprint, name));
  const number = arxivNumberOf(value('id')) ?? arxivNumberOf(identifier);
  if (!number)
    throw new InputError(`"${value('id') ?? identifier}" is not an arXiv number`, eprint.line);
  const title = value('title');
  if (!title) throw new InputError(`<${eprint.name}> has no title`, eprint.line);
  const categories = value('categories')?.split(/\s+/) ?? [];
  const comments = texts(eprint, 'comments').join('; ');
  const fields = [
    ...texts(eprint, 'doi')
      .flatMap((dois) => dois.split(/[,;]?\s|[,;](?=10\.\d{4})/))
      .flatMap((doi) => identifierFields(doi, 'doi')),
    fromArxiv('035', identifier),
    arxivField(number, categories[0]),
    ...fieldsOf('037', texts(eprint, 'report-no').flatMap(reportNumbers)),
    ...classificationFields(value('msc-class'), value('acm-class')),
    ...nameFields(contributors),
    fromArxiv('245', title),
    dataField('269', ['c', created]),
    dataField('300', ['a', pageCount(comments)]),
    fromArxiv('500', comments),
    ...history,
    fromArxiv('520', value('abstract')),
    licenceField(value('license') ?? ''),
    ACQUISITION,
    ...categories.map(arxivSubjectField),
    ...categories.map(inspireSubjectField),
    ...texts(eprint, 'journal-ref').map(journalReferenceField),
    linkField(`https://arxiv.org/abs/${number}`, 'arXiv'),
    ...collections(categories, comments).map(collectionField),
  ];
  const url = `https://export.arxiv.org/pdf/${number}`;
  return {
    marc: tidyRecord(fields, leaderFor(THESIS.test(comments) ? 'thesis' : 'preprint')),
    files: [{ url, name: number.replace('/', '_'), format: '.pdf', role: 'Main' }],
    sourceArchiveUrl: `https://export.arxiv.org/e-print/${number}`,
  };
}

function reportNumbers(list: string): string[] {
  return list.split(/[,;]/).map((number) => number.trim().toUpperCase().replace(/[/\s]/g, '-'));
}

/** `12 pages`, or `12+3 pages` for a text and its appendix. */
function pageCount(comments: string): string | undefined {
  const counts = /\b(\d{1,5}(?:\s?\+\s?\d{1,5}){0,3})\s?pages?\b/i.exec(comments)?.[1];
  return counts
    ?.split('+')
    .reduce((sum, count) => sum + Number(count), 0)
    .toString();
}

/** arXiv's server has been known to put the MSC classes in `acm-class`. */
function classificationFields(msc: string | undefined, acm: string | undefined): DataField[] {
  if (!msc && !acm) return [];
  const isMsc = acm === msc || /\b\d\d[A-Z-][\dx]{2}\b/.test(acm ?? '');
  return [
    dataField('084', ['a', msc], ['2', msc && 'msc']),
    dataField('084', ['a', acm], ['2', acm && (isMsc ? 'msc' : 'acmccs')]),
  ];
}

function collections(categories: readonly string[], comments: string): string[] {
  const isCore = categories.some((category) => category.startsWith('hep-'));
  const kind = THESIS.test(comments)
    ? 'Thesis'
    : CONFERENCE.test(comments)
      ? 'ConferencePaper'
      : undefined;
  return ['arXiv', 'Citeable', 'HEP', isCore ? 'CORE' : '', kind ?? ''];
}
