import { expect } from 'chai';
import { convert, listed } from './conversion.js';

describe('the DOAJ converter', () => {
  it('maps each element', async () => {
    const { lines, files } = await convert(
      'oai_doaj',
      `<doajArticle><language>spa</language><publisher>Press</publisher><journalTitle>Journal</journalTitle>
      <issn>1234-5678</issn><eissn>2345-6789</eissn><publicationDate>2020-02-03</publicationDate><volume>3</volume><issue>4</issue>
      <startPage>5</startPage><endPage>6</endPage><doi>10.1234/a</doi><publisherRecordId>77</publisherRecordId><documentType>article</documentType>
      <title>Olas</title><title>Waves</title>
      <authors><author><name>A. One</name><affiliationId>1</affiliationId><orcid_id>https://orcid.org/0000-0000-0000-0001</orcid_id></author><author><name>B. Two</name></author></authors>
      <affiliationsList><affiliationName affiliationId="0">South</affiliationName><affiliationName affiliationId="1">North</affiliationName></affiliationsList>
      <abstract>About</abstract><fullTextUrl format="pdf">https://example.org/download/7</fullTextUrl><keywords><keyword>; jets</keyword></keywords></doajArticle>`,
    );
    expect(lines).to.deep.equal(
      listed(`
      022 $a 1234-5678
      022 $a 2345-6789
      0247_ $a 10.1234/a $2 DOI
      0248_ $a 77
      041 $a spa
      100 $a A. One $j ORCID:0000-0000-0000-0001 $v North
      245 $a Olas
      246 $a Waves
      260 $b Press $c 2020-02-03
      520 $a About
      6531_ $a jets
      655_4 $a article
      700 $a B. Two
      773 $p Journal $v 3 $n 4 $y 2020 $c 5-6
      8564_ $u https://example.org/download/7`),
    );
    expect(files).to.deep.equal([
      { url: 'https://example.org/download/7', name: 'fulltext', format: '.pdf', role: 'Main' },
    ]);
  });

  it('only links a landing page that claims to be a PDF', async () => {
    const { lines, files } = await convert(
      'oai_doaj',
      '<doajArticle><fullTextUrl format="pdf">https://example.org/article?id=7</fullTextUrl></doajArticle>',
    );
    expect([lines, files]).to.deep.equal([['8564_ $u https://example.org/article?id=7'], []]);
  });
});
