import {
  eventDateField,
  fieldsOf,
  genreField,
  hostField,
  leaderFor,
  licenceField,
  nameFields,
  subjectField,
  tidyRecord,
  titleFields,
  yearOf,
  type Title,
} from '../../src/formats/marc/common-fields.js';
import { identifierFields, linkField } from '../../src/formats/marc/identifier-fields.js';
import { languageField } from '../../src/formats/marc/language-field.js';
import { texts } from '../../src/formats/marc/source-text.js';
import {
  attribute,
  child,
  children,
  descendants,
  text,
  type XmlElement,
} from '../../src/lib/xml/tree.js';
import { dataField, type DataField } from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { jatsContributors } from './jats/contributors.js';
import { jatsText } from './jats/text.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { isFullTextUrl, remoteFiles, type FileLink } from './remote-files.js';

export const jats: Converter = {
  // Only the front matter is read, and PubMed Central offers `pmc_fm` for more articles than `pmc`.
  prefixes: ['pmc_fm', 'pmc', 'jats', 'oai_jats', 'nlm'],
  namespaces: [
    'http://jats.nlm.nih.gov',
    ...['1.0', '1.1', '1.2', '1.3', '1.4'].map(
      (version) => `https://jats.nlm.nih.gov/ns/archiving/${version}/`,
    ),
    'http://dtd.nlm.nih.gov/2.0/xsd/archivearticle',
    'http://dtd.nlm.nih.gov/publishing/2.3',
  ],
  richness: 50,
  convert(article) {
    const meta = child(article, 'front', 'article-meta');
    if (article.name !== 'article' || !meta)
      throw wrongFormat(article, 'a JATS <article> with <article-meta>');
    const fields = [
      ...articleFields(meta),
      ...publicationFields(meta, child(article, 'front', 'journal-meta')),
      ...permissionFields(child(meta, 'permissions') ?? meta),
      languageField(attribute(article, 'lang')),
      genreField(attribute(article, 'article-type')),
    ];
    return {
      marc: refuseEmpty(tidyRecord(fields, leaderFor('article')), meta),
      files: remoteFiles(children(meta, 'self-uri').flatMap(fileLinks)),
    };
  },
};

function articleFields(meta: XmlElement): DataField[] {
  const abstracts = [...children(meta, 'abstract'), ...children(meta, 'trans-abstract')];
  return [
    ...children(meta, 'article-id').flatMap((id) =>
      identifierFields(text(id), attribute(id, 'pub-id-type')),
    ),
    ...titleFields(titles(child(meta, 'title-group'))),
    ...nameFields(jatsContributors(meta)),
    ...fieldsOf('520', abstracts.map(jatsText)),
    ...children(meta, 'kwd-group').flatMap(keywordFields),
    ...descendants(child(meta, 'article-categories'), 'subject').map((term) =>
      subjectField(jatsText(term)),
    ),
    ...descendants(meta, 'award-group').map((award) =>
      dataField(
        '536',
        ['a', children(award, 'funding-source').map(jatsText).join('; ')],
        ...texts(award, 'award-id').map((id) => ['c', id] as const),
      ),
    ),
    ...fieldsOf('536', descendants(meta, 'funding-statement').map(jatsText)),
    dataField('300', ['a', attribute(child(meta, 'counts', 'page-count'), 'count')]),
    ...children(meta, 'related-article').map((related) =>
      dataField(
        '78708',
        ['i', attribute(related, 'related-article-type')],
        ['n', jatsText(related)],
        ['o', attribute(related, 'href')],
      ),
    ),
    ...children(meta, 'self-uri').map((uri) => linkField(addressOf(uri))),
  ];
}

function titles(group: XmlElement | undefined): Title[] {
  const title = (parent: XmlElement | undefined, main: string, sub: string): Title => ({
    title: jatsText(child(parent, main)),
    subtitle: children(parent, sub).map(jatsText).join(': '),
  });
  const others = [
    ...children(group, 'article-title').slice(1),
    ...children(group, 'trans-title'),
    ...children(group, 'alt-title'),
  ];
  return [
    title(group, 'article-title', 'subtitle'),
    ...children(group, 'trans-title-group').map((translated) =>
      title(translated, 'trans-title', 'trans-subtitle'),
    ),
    ...others.map((other) => ({ title: jatsText(other) })),
  ];
}

function keywordFields(group: XmlElement): DataField[] {
  const type = attribute(group, 'kwd-group-type') ?? '';
  const scheme =
    attribute(group, 'vocab') ?? (/^(?:pacs|msc|jel|mesh)/i.test(type) ? type : undefined);
  return [...descendants(group, 'kwd'), ...children(group, 'compound-kwd')].map((keyword) =>
    subjectField(jatsText(keyword), scheme),
  );
}

function publicationFields(meta: XmlElement, journal: XmlElement | undefined): DataField[] {
  const value = (name: string): string | undefined => text(child(meta, name));
  const inJournal = (name: string): string | undefined => text(descendants(journal, name)[0]);
  const dates = children(meta, 'pub-date');
  const dateOfKind = (kind: RegExp): XmlElement | undefined =>
    dates.find((date) => kind.test(kindOf(date)));
  const published =
    dateOfKind(/^(?:epub|pub$|epub-ppub)/) ?? dateOfKind(/^ppub|^collection/) ?? dates[0];
  const others = [
    ...dates.filter((date) => date !== published),
    ...children(child(meta, 'history'), 'date'),
  ];
  return [
    ...texts(journal, 'issn').flatMap((issn) => identifierFields(issn, 'issn')),
    dataField(
      '260',
      ['a', inJournal('publisher-loc')],
      ['b', inJournal('publisher-name')],
      ['c', isoDate(published)],
    ),
    ...others.map((date) =>
      eventDateField(EVENTS.get(kindOf(date)) ?? kindOf(date), isoDate(date)),
    ),
    hostField({
      title:
        inJournal('journal-title') ?? inJournal('abbrev-journal-title') ?? inJournal('journal-id'),
      volume: value('volume'),
      issue: value('issue'),
      // A citation gives the year of the volume, which may follow that of the online release.
      year: yearOf(isoDate(dateOfKind(/^ppub|^collection/) ?? published)),
      firstPage: value('fpage') ?? value('elocation-id'),
      lastPage: value('lpage'),
    }),
  ];
}

const EVENTS = new Map([
  ['ppub', 'printed'],
  ['epub', 'published online'],
  ['pub', 'published'],
  ['collection', 'issue'],
  ['rev-recd', 'revised'],
]);

function kindOf(date: XmlElement): string {
  const kind = attribute(date, 'pub-type') ?? attribute(date, 'date-type') ?? 'pub';
  return kind === 'pub' && attribute(date, 'publication-format') === 'print' ? 'ppub' : kind;
}

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

function isoDate(date: XmlElement | undefined): string | undefined {
  const [year, monthText = '', day] = ['year', 'month', 'day'].map((part) =>
    text(child(date, part)),
  );
  if (!year) return attribute(date, 'iso-8601-date') ?? text(date);
  const month = Number(monthText) || MONTHS.indexOf(monthText.slice(0, 3).toLowerCase()) + 1;
  const rest = month ? [month, Number(day)].filter(Boolean) : [];
  return [year, ...rest.map((number) => String(number).padStart(2, '0'))].join('-');
}

function permissionFields(permissions: XmlElement): DataField[] {
  return [
    ...children(permissions, 'license').flatMap(licenceFields),
    ...accessFields(permissions),
    dataField(
      '542',
      ['d', jatsText(child(permissions, 'copyright-holder'))],
      ['f', jatsText(child(permissions, 'copyright-statement'))],
      ['g', text(child(permissions, 'copyright-year'))],
    ),
  ];
}

/** Free access that ends is not open, since a copy would stay open after it. */
function accessFields(permissions: XmlElement): DataField[] {
  const periods = children(permissions, 'free_to_read');
  if (periods.length === 0) return [];
  const [start] = periods
    .filter((period) => !attribute(period, 'end_date'))
    .map((period) => attribute(period, 'start_date') ?? '')
    .sort();
  if (start === undefined) return [dataField('5061_', ['a', 'Free to read for a limited time'])];
  return start ? [dataField('5060_', ['a', 'Free to read'], ['g', start])] : [];
}

function licenceFields(licence: XmlElement): DataField[] {
  const references = children(licence, 'license_ref');
  const prose = licence.children.filter(
    (node) => typeof node === 'string' || node.name !== 'license_ref',
  );
  const statement = jatsText({ ...licence, children: prose });
  if (references.length > 0) {
    return references.map((reference) =>
      dataField('540', ...licenceField(statement, text(reference)).subfields, [
        'g',
        attribute(reference, 'start_date'),
      ]),
    );
  }
  const link = descendants(licence, 'ext-link')[0] ?? descendants(licence, 'uri')[0];
  return [licenceField(statement, attribute(licence, 'href') ?? (link && addressOf(link)))];
}

function addressOf(link: XmlElement): string | undefined {
  return attribute(link, 'href')?.trim() ?? text(link);
}

function fileLinks(uri: XmlElement): FileLink[] {
  const url = addressOf(uri);
  if (isFullTextUrl(url)) return [{ url }];
  return /pdf/i.test(attribute(uri, 'content-type') ?? '') ? [{ url, format: '.pdf' }] : [];
}
