import { expect } from 'chai';
import { convert, listed } from './conversion.js';

const dc = (...statements: [string, string][]) =>
  convert(
    'oai_dc',
    `<dc>${statements.map(([tag, value]) => `<${tag}><![CDATA[${value}]]></${tag.split(' ')[0]}>`).join('')}</dc>`,
  );

describe('the Dublin Core converter', () => {
  it('keeps every value of the fifteen elements', async () => {
    const { lines, files, kind } = await dc(
      ['title', 'First\n  $x^2$'],
      ['title', 'Second'],
      ['title', ' '],
      ['creator', 'One, A.'],
      ['creator', 'Two, B.'],
      ['creator', 'The WISP Collaboration'],
      ['contributor', 'Three, C.'],
      ['subject', 'jets'],
      ['subject', 'gluons'],
      ['description', 'For a<b and <p> > 1'],
      ['publisher', 'North'],
      ['date', '2024-05-06T07:08:09Z'],
      ['date', '1999'],
      ['type', 'Dataset'],
      ['format', 'text/csv'],
      ['identifier', 'https://example.org/page'],
      ['identifier', 'https://example.org/a%20b.pdf'],
      ['source', 'A journal'],
      ['language', 'de_CH'],
      ['relation', 'https://doi.org/10.1234/other'],
      ['coverage', 'Alps'],
      ['rights', 'Some'],
      ['rights', 'https://example.org/terms'],
      ['rights', 'info:eu-repo/semantics/openAccess'],
    );
    expect(lines).to.deep.equal(
      listed(`
      041 $a ger
      100 $a One, A.
      245 $a First $x^2$
      246 $a Second
      260 $b North $c 1999 $c 2024-05-06T07:08:09Z
      347 $b text/csv
      500 $a Alps
      506 $a info:eu-repo/semantics/openAccess
      520 $a For a<b and <p> > 1
      540 $a Some
      540 $u https://example.org/terms
      6531_ $a jets
      6531_ $a gluons
      655_4 $a Dataset
      700 $a Two, B.
      710 $g WISP
      720 $a Three, C.
      7860_ $n A journal
      7870_ $n https://doi.org/10.1234/other
      8564_ $u https://example.org/page
      8564_ $u https://example.org/a%20b.pdf`),
    );
    expect(kind).to.equal('mm');
    expect(files).to.deep.equal([
      { url: 'https://example.org/a%20b.pdf', name: 'a b', format: '.pdf', role: 'Main' },
    ]);
  });

  for (const [tag, value, ...fields] of [
    ['identifier', 'doi:10.1234/A', '0247_ $a 10.1234/A $2 DOI'],
    ['identifier', 'http://dx.doi.org/10.1234/a%3Cb', '0247_ $a 10.1234/a<b $2 DOI'],
    [
      'identifier',
      '10.48550/arXiv.2401.00001',
      '0247_ $a 10.48550/arXiv.2401.00001 $2 DOI',
      '037 $a arXiv:2401.00001 $9 arXiv',
    ],
    ['identifier', 'arXiv:math.AG/9901001v2', '037 $a math/9901001 $9 arXiv'],
    [
      'identifier',
      'http://arxiv.org/abs/2401.00001v3',
      '037 $a arXiv:2401.00001 $9 arXiv',
      '8564_ $u http://arxiv.org/abs/2401.00001v3',
    ],
    ['identifier', '2401.00001', '0248_ $a 2401.00001'],
    ['identifier', 'hdl:1/2', '0247_ $a 1/2 $2 HDL'],
    ['identifier', 'urn:nbn:x', '0247_ $a urn:nbn:x $2 URN'],
    ['identifier', 'URN:ISBN:9780000000002', '020 $a 9780000000002'],
    ['identifier', '1234-567X', '022 $a 1234-567X'],
    [
      'identifier',
      'One (2020) Jets. DOI: 10.1234/a.',
      '0247_ $a 10.1234/a $2 DOI',
      '524 $a One (2020) Jets. DOI: 10.1234/a.',
    ],
    ['identifier.doi', 'n/a', '0247_ $z n/a $2 DOI'],
    [
      'relation',
      'info:eu-repo/semantics/altIdentifier/arxiv/2401.00001',
      '037 $a arXiv:2401.00001 $9 arXiv',
    ],
    ['language', 'fra', '041 $a fre'],
    ['language', 'zu', '041_7 $a zu $2 iso639-1'],
    ['language', 'Old Norse', '546 $a Old Norse'],
    ['subject type="dcterms:LCSH"', 'Jets', '65017 $a Jets $2 LCSH'],
    ['alternative', 'Only', '245 $a Only'],
    ['description.abstract', 'A', '520 $a A'],
    [
      'abstract',
      '<p>10<sup>5</sup> &amp; <em>more</em></p><p>&eacute;&#0;</p>',
      '520 $a 10$^{5}$ & more é',
    ],
    ['description', '&lt;p&gt;A&amp;nbsp;b&lt;/p&gt;', '520 $a A b'],
    [
      'license',
      'See <a href="https://example.org/l">this</a><br />',
      '540 $a See this (https://example.org/l)',
    ],
    ['issued', '2020', '260 $c 2020'],
    ['dateAccepted', '2020', '500 $a Accepted: 2020'],
    ['isPartOf', 'S', '78708 $i isPartOf $n S'],
    ['bibliographicCitation', 'J 1, 2', '773 $x J 1, 2'],
    ['tableOfContents', 'x', '5050_ $a x'],
    ['accessRights', 'x', '506 $a x'],
    ['audience', 'x', '521 $a x'],
    ['spatial', 'x', '522 $a x'],
    ['rightsHolder', 'x', '542 $d x'],
    ['provenance', 'x', '561 $a x'],
    ['extent', 'x', '300 $a x'],
    ['medium', 'x', '340 $a x'],
    ['accrualMethod', 'Gift', '500 $a accrualMethod: Gift'],
  ] as [string, string, ...string[]][]) {
    it(`maps ${tag} ${value}`, async () => {
      expect((await dc([tag, value])).lines).to.deep.equal(fields);
    });
  }

  it("reads a creator's name, affiliation and ORCID where they are marked up", async () => {
    const { lines } = await convert(
      'qdc',
      `<qualifieddc><creator id="https://orcid.org/0000-0000-0000-001x"><name>A. One</name><affiliation>North</affiliation></creator></qualifieddc>`,
    );
    expect(lines).to.deep.equal(['100 $a A. One $j ORCID:0000-0000-0000-001X $v North']);
  });
});
