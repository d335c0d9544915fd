import {
  fieldsOf,
  genreField,
  hostField,
  leaderFor,
  nameFields,
  subjectField,
  tidyRecord,
  titleFields,
  yearOf,
  type Contributor,
} from '../../src/formats/marc/common-fields.js';
import { identifierFields, linkField } from '../../src/formats/marc/identifier-fields.js';
import { languageField } from '../../src/formats/marc/language-field.js';
import { texts } from '../../src/formats/marc/source-text.js';
import { attribute, child, children, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { dataField } from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { isFullTextUrl, remoteFiles } from './remote-files.js';

export const doaj: Converter = {
  prefixes: ['oai_doaj', 'doaj'],
  namespaces: ['http://doaj.org/features/oai_doaj/1.0/'],
  richness: 30,
  convert(article) {
    if (article.name !== 'doajArticle') throw wrongFormat(article, '<doajArticle>');
    const value = (name: string): string | undefined => text(child(article, name));
    const keywords = children(article, 'keywords').flatMap((list) => texts(list, 'keyword'));
    const fullTexts = children(article, 'fullTextUrl');
    const fields = [
      ...titleFields(texts(article, 'title').map((title) => ({ title }))),
      ...nameFields(authors(article)),
      ...['doi', 'issn', 'eissn'].flatMap((type) => identifierFields(value(type), type)),
      ...identifierFields(value('publisherRecordId')),
      ...texts(article, 'language').map(languageField),
      dataField('260', ['b', value('publisher')], ['c', value('publicationDate')]),
      ...fieldsOf('520', texts(article, 'abstract')),
      // Publishers often leave the separators of their lists on the keywords.
      ...keywords.map((keyword) => subjectField(keyword.replace(/^[;,] ?| ?[;,]$/g, ''))),
      genreField(value('documentType')),
      hostField({
        title: value('journalTitle'),
        volume: value('volume'),
        issue: value('issue'),
        year: yearOf(value('publicationDate')),
        firstPage: value('startPage'),
        lastPage: value('endPage'),
      }),
      ...fullTexts.map((url) => linkField(text(url))),
    ];
    const pdfs = fullTexts.filter(isPdf).map((url) => ({ url: text(url), format: '.pdf' }));
    return {
      marc: refuseEmpty(tidyRecord(fields, leaderFor('article')), article),
      files: remoteFiles(pdfs),
    };
  },
};

/** Some journals mark a landing page `format="pdf"`, so the URL must look like a PDF's too. */
function isPdf(element: XmlElement): boolean {
  const url = text(element) ?? '';
  if (isFullTextUrl(url)) return /\.pdf/i.test(url);
  return (
    attribute(element, 'format')?.toLowerCase() === 'pdf' && /pdf|download|viewfile/i.test(url)
  );
}

function authors(article: XmlElement): Contributor[] {
  const affiliations = new Map(
    children(child(article, 'affiliationsList')).map((name) => [
      attribute(name, 'affiliationId'),
      text(name),
    ]),
  );
  return children(child(article, 'authors'), 'author').map((author) => ({
    name: text(child(author, 'name')),
    identifiers: texts(author, 'orcid_id'),
    affiliations: texts(author, 'affiliationId').flatMap((id) => affiliations.get(id) ?? []),
  }));
}
