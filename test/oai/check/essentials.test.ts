import { expect } from 'chai';
import { essentialsOf } from '../../../oai/check/essentials.js';
import { readDocument } from '../../../src/lib/xml/read.js';

const MARC =
  '<controlfield tag="001">I</controlfield><datafield tag="245"><subfield>T</subfield></datafield>';
const MODS = '<titleInfo><title>T</title></titleInfo><location><url>I</url></location>';
const PLAIN = '<title>T</title><identifier>I</identifier>';
const wrapped = (inner: string) => `<dmdSec><mdWrap><xmlData>${inner}</xmlData></mdWrap></dmdSec>`;

/** Invented records. */
const RECORDS = [
  ['Dublin Core', 'http://www.openarchives.org/OAI/2.0/oai_dc/', PLAIN],
  ['MARC', 'http://www.loc.gov/MARC21/slim', MARC],
  ['MODS', 'http://www.loc.gov/mods/v3', MODS],
  ['METS around MARC', 'http://www.loc.gov/METS/', wrapped(MARC)],
  ['METS around MODS', 'http://www.loc.gov/METS/', wrapped(MODS)],
  ['METS around Dublin Core', 'http://www.loc.gov/METS/', wrapped(PLAIN)],
  ['DataCite', 'http://datacite.org/schema/kernel-4', PLAIN],
  ['wrapped DataCite', 'http://schema.datacite.org/oai/oai-1.1/', `<payload>${PLAIN}</payload>`],
  ['arXiv', 'http://arxiv.org/OAI/arXivRaw/', '<id>I</id><title>T</title>'],
  ['JATS', 'http://jats.nlm.nih.gov', '<article-id>I</article-id><article-title>T</article-title>'],
  [
    'XOAI',
    'http://www.lyncode.com/xoai',
    '<element name="title">T</element><field name="handle">I</field>',
  ],
] as const;

const read = async (namespace: string, inner: string) =>
  essentialsOf(await readDocument(`<root xmlns="${namespace}">${inner}</root>`));

describe('looking for a title and an identifier', () => {
  for (const [name, namespace, inner] of RECORDS) {
    it(`finds them in ${name}, and misses them when they are blank`, async () => {
      expect(await read(namespace, inner)).to.deep.equal({ title: 'T', identifier: 'I' });
      const blank = await read(namespace, inner.replace(/>[TI]</g, '> <'));
      expect(blank).to.deep.equal({ title: undefined, identifier: undefined });
    });
  }

  it('has no opinion on an unknown format', async () => {
    expect(await read('urn:invented', '')).to.equal(undefined);
  });
});
