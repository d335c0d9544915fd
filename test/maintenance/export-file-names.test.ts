import { expect } from 'chai';
import fc from 'fast-check';
import { itemFile, originalFile, safeName } from '../../src/maintenance/export/file-names.js';

const AWKWARD = [
  ...['', '.', '..', '../../etc/passwd', '/', 'a/b', 'a\\b', 'a:b', 'a_b', 'a b', 'a.', '.a', '-a'],
  ...['CON', 'con', 'con.txt', 'Nul.tar.gz', 'com1', 'COM¹', 'lpt9.', 'a\0b', 'a\nb', '*?"<>|'],
  ...['ab', 'Ab', 'aB', 'AB', 'Ab+1', '\u00e9', 'e\u0301', 'e', '\ud800', '\ud801', '論文', '图书'],
  ...['x'.repeat(5000), `${'x'.repeat(2500)}y${'x'.repeat(2499)}`, '\ufdfa'.repeat(300)],
];

function expectSafe(texts: string[]) {
  const names = texts.map(safeName);
  for (const name of names) {
    expect(name).to.match(/^[\w+][\w.+-]{0,99}$/);
    expect(name).not.to.match(/\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i);
  }
  expect(new Set(names.map((name) => name.toLowerCase())).size).to.equal(new Set(texts).size);
}

describe('the name of an exported file', () => {
  it('is safe and its own for awkward identifiers', () => expectSafe(AWKWARD));

  it('is safe and its own for random ones', () => {
    const alike = fc.string({ unit: fc.constantFrom(...'aAcConN./:_+1é'), maxLength: 5 });
    const texts = fc.array(fc.oneof(alike, fc.string({ unit: 'binary' })), { size: 'large' });
    fc.assert(fc.property(texts, expectSafe), { seed: 1 });
  });

  it('is readable, and the same in every release', () => {
    expect(itemFile({ kind: 'object', id: 7 }, 'oai_dc')).to.equal('object-7.oai_dc.xml');
    expect(itemFile({ kind: 'record', id: 7 })).to.equal('record-7.json');
    expect(originalFile('arxiv', 'arXiv', 'oai:arXiv.org:hep-th/9901001', 'xml')).to.equal(
      'arxiv/arXiv+4/oai_arXiv.org_hep-th_9901001+7f16119fc3bec1fa766e.xml',
    );
  });
});
