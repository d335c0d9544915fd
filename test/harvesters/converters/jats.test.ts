import { expect } from 'chai';
import { convert, listed } from './conversion.js';

const article = (meta: string, journal = '', attributes = '') =>
  convert(
    'jats',
    `<article xmlns:xlink="http://www.w3.org/1999/xlink" ${attributes}><front><journal-meta>${journal}</journal-meta><article-meta>${meta}</article-meta></front>
    <back><ref><article-title>Cited</article-title><pub-id pub-id-type="doi">10.1234/cited</pub-id></ref></back></article>`,
  );

describe('the JATS converter', () => {
  it('maps the front matter, and nothing of the references', async () => {
    const { lines, files } = await article(
      `<article-id pub-id-type="doi">10.1234/a</article-id><article-id pub-id-type="arxiv">2401.00001</article-id><article-id pub-id-type="pmid">7</article-id>
      <article-categories><subj-group><subject>Physics</subject></subj-group></article-categories>
      <title-group><article-title><italic>Waves</italic><xref ref-type="fn" rid="f">*</xref></article-title><subtitle>a study</subtitle>
        <trans-title-group><trans-title>Wellen</trans-title></trans-title-group><alt-title>W</alt-title></title-group>
      <contrib-group>
        <contrib contrib-type="author"><contrib-id contrib-id-type="orcid">https://orcid.org/0000-0000-0000-0001</contrib-id>
          <name><surname>One</surname><given-names>A.</given-names></name><xref ref-type="aff" rid="a b"/></contrib>
        <contrib><collab>The WISP Collaboration<contrib-group><contrib><string-name>B. Two</string-name><aff>East</aff></contrib></contrib-group></collab></contrib>
        <contrib contrib-type="editor"><name><surname>Three</surname></name></contrib><on-behalf-of>for the MIST Collaboration</on-behalf-of></contrib-group>
      <aff id="a"><label>1</label><institution-wrap><institution-id>x</institution-id><institution>North</institution></institution-wrap> <country>Utopia</country></aff>
      <aff id="b"><sup>2</sup>South, <country>Utopia</country></aff>
      <pub-date pub-type="ppub"><month>Jan</month><year>2021</year></pub-date><pub-date pub-type="epub"><day>3</day><month>12</month><year>2020</year></pub-date>
      <volume>3</volume><issue>4</issue><elocation-id>e5</elocation-id><history><date date-type="received"><year>2019</year></date></history>
      <permissions><copyright-statement>© One</copyright-statement><license><license-p>See <ext-link xlink:href="https://example.org/l">terms</ext-link>.</license-p></license></permissions>
      <self-uri xlink:href="https://example.org/page"/><self-uri content-type="application/pdf" xlink:href="https://example.org/get/7"/><self-uri content-type="pdf" xlink:href="local.pdf"/>
      <related-article related-article-type="corrected-article" xlink:href="10.1234/b"/>
      <abstract><title>Abstract</title><sec><title>Aim</title><p>One.</p><p>Two.</p></sec></abstract><trans-abstract><p>Eins.</p></trans-abstract>
      <kwd-group kwd-group-type="PACS"><kwd>12.38</kwd></kwd-group><kwd-group><kwd>jets</kwd></kwd-group>
      <funding-group><award-group><funding-source>Fund</funding-source><award-id>7</award-id></award-group></funding-group><counts><page-count count="9"/></counts>`,
      '<journal-title>Journal</journal-title><issn>1234-5678</issn><publisher><publisher-name>Press</publisher-name></publisher>',
      'xml:lang="en" article-type="correction"',
    );
    expect(lines).to.deep.equal(
      listed(`
      022 $a 1234-5678
      0247_ $a 10.1234/a $2 DOI
      0247_ $a 7 $2 PMID
      037 $a arXiv:2401.00001 $9 arXiv
      041 $a eng
      100 $a One, A. $j ORCID:0000-0000-0000-0001 $v North, Utopia $v South, Utopia
      245 $a Waves $b a study
      246 $a Wellen
      246 $a W
      260 $b Press $c 2020-12-03
      300 $a 9
      500 $a Printed: 2021-01
      500 $a Received: 2019
      520 $a Aim: One. Two.
      520 $a Eins.
      536 $a Fund $c 7
      540 $a See terms. $u https://example.org/l
      542 $f © One
      65017 $a 12.38 $2 PACS
      6531_ $a jets
      6531_ $a Physics
      655_4 $a correction
      700 $a B. Two $v East
      700 $a Three $e editor
      710 $g WISP
      710 $g MIST
      773 $p Journal $v 3 $n 4 $y 2021 $c e5
      78708 $i corrected-article $o 10.1234/b
      8564_ $u https://example.org/page
      8564_ $u https://example.org/get/7`),
    );
    expect(files).to.deep.equal([
      { url: 'https://example.org/get/7', name: 'fulltext', format: '.pdf', role: 'Main' },
    ]);
  });

  it('gives an affiliation that nobody points at to every author', async () => {
    const author = (name: string) => `<contrib><name><surname>${name}</surname></name></contrib>`;
    const { lines } = await article(
      `<contrib-group>${author('One')}${author('Two')}</contrib-group><aff>North</aff>`,
    );
    expect(lines).to.deep.equal(['100 $a One $v North', '700 $a Two $v North']);
  });

  it('keeps the day on which a licence starts', async () => {
    const { lines } = await article(
      '<permissions><license><license_ref start_date="2030-01-01">https://example.org/l</license_ref></license></permissions>',
    );
    expect(lines).to.deep.equal(['540 $u https://example.org/l $g 2030-01-01']);
  });

  for (const [markup, tex] of [
    ['H<sub>2</sub>O at 10<sup>5</sup>', 'H$_{2}$O at 10$^{5}$'],
    ['<inline-formula><tex-math>\\alpha_s</tex-math></inline-formula>', '$\\alpha_s$'],
    [
      '<inline-formula><alternatives><tex-math>\\documentclass{minimal}\\begin{document}$$x^2$$\\end{document}</tex-math><math><mi>x</mi></math></alternatives></inline-formula>',
      '$x^2$',
    ],
    [
      '<math><msqrt><msub><mi>s</mi><mi>N</mi></msub></msqrt><mo>=</mo><mfrac><mn>1</mn><mn>2</mn></mfrac></math>',
      '$\\sqrt{{s}_{N}}=\\frac{1}{2}$',
    ],
  ]) {
    it(`writes ${tex} as TeX`, async () => {
      const { lines } = await article(
        `<title-group><article-title>${markup}</article-title></title-group>`,
      );
      expect(lines).to.deep.equal([`245 $a ${tex}`]);
    });
  }
});
