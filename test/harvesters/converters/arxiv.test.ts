import { expect } from 'chai';
import { convert, listed, refusal } from './conversion.js';

const eprint = (inside: string, id = '2401.00001') =>
  convert('arXiv', `<arXiv><id>${id}</id><title>T</title>${inside}</arXiv>`);
const raw = (inside: string) =>
  convert('arXivRaw', `<arXivRaw><id>2401.00001</id><title>T</title>${inside}</arXivRaw>`);

describe('the arXiv converter', () => {
  it("follows INSPIRE's mapping, with TeX intact", async () => {
    const { lines, files, sourceArchiveUrl, kind } = await convert(
      'arXiv',
      String.raw`<arXiv xmlns="http://arxiv.org/OAI/arXiv/">
        <id>2401.00001</id><created>2024-01-02</created><updated>2024-02-03</updated>
        <authors>
          <author><keyname>Collaboration</keyname><forenames>for the WISP</forenames></author>
          <author><keyname>One</keyname><forenames>A.</forenames><suffix>Jr</suffix>
            <affiliation>Theory Group, North</affiliation></author>
          <author><keyname>Two</keyname><affiliation>on behalf of the MIST Collaboration</affiliation></author>
        </authors>
        <title>Jets at
          $\sqrt{s}&lt;7$ TeV</title>
        <categories>hep-ex astro-ph.CO astro-ph.HE q-bio.QM</categories>
        <comments>12+3 pages, talk at a workshop</comments>
        <report-no>north/ph 24-1; S-2, </report-no>
        <journal-ref>Inv. Lett. B741 (2024) 5-9</journal-ref>
        <doi>10.1234/a;1-2 10.1234/b</doi><msc-class>81T13</msc-class><acm-class>F.2.2</acm-class>
        <license>http://creativecommons.org/licenses/by-nc-sa/3.0/</license>
        <abstract>  Of \emph{50\%}
        &lt;p&gt;.
        </abstract></arXiv>`,
      'oai:arXiv.org:2401.00001',
    );
    expect(lines).to.deep.equal(
      listed(String.raw`
      0247_ $a 10.1234/a;1-2 $2 DOI
      0247_ $a 10.1234/b $2 DOI
      035 $a oai:arXiv.org:2401.00001 $9 arXiv
      037 $a arXiv:2401.00001 $9 arXiv $c hep-ex
      037 $a NORTH-PH-24-1
      037 $a S-2
      084 $a 81T13 $2 msc
      084 $a F.2.2 $2 acmccs
      100 $a One, A., Jr $v Theory Group, North
      245 $a Jets at $\sqrt{s}<7$ TeV $9 arXiv
      269 $c 2024-01-02
      300 $a 15
      500 $a 12+3 pages, talk at a workshop $9 arXiv
      500 $a Updated: 2024-02-03
      520 $a Of \emph{50\%} <p>. $9 arXiv
      540 $a CC-BY-NC-SA-3.0 $u http://creativecommons.org/licenses/by-nc-sa/3.0/ $b arXiv
      541 $a arxiv $c OAI
      65017 $a hep-ex $2 arXiv
      65017 $a astro-ph.CO $2 arXiv
      65017 $a astro-ph.HE $2 arXiv
      65017 $a q-bio.QM $2 arXiv
      65017 $a Experiment-HEP $2 INSPIRE
      65017 $a Astrophysics $2 INSPIRE
      65017 $a Other $2 INSPIRE
      700 $a Two
      710 $g WISP
      710 $g MIST
      773 $p Inv. Lett. $v B741 $y 2024 $c 5-9 $x Inv. Lett. B741 (2024) 5-9
      8564_ $u https://arxiv.org/abs/2401.00001 $y arXiv
      980 $a arXiv
      980 $a Citeable
      980 $a HEP
      980 $a CORE
      980 $a ConferencePaper`),
    );
    expect(kind).to.equal('ab');
    expect(files).to.deep.equal([
      {
        url: 'https://export.arxiv.org/pdf/2401.00001',
        name: '2401.00001',
        format: '.pdf',
        role: 'Main',
      },
    ]);
    expect(sourceArchiveUrl).to.equal('https://export.arxiv.org/e-print/2401.00001');
  });

  it('writes an old number bare, and keeps its slash out of the file name', async () => {
    const { only, files } = await eprint('', 'hep-th/9901001');
    expect(only('037')).to.deep.equal(['037 $a hep-th/9901001 $9 arXiv']);
    expect(files![0]).to.include({
      name: 'hep-th_9901001',
      url: 'https://export.arxiv.org/pdf/hep-th/9901001',
    });
  });

  it('knows a thesis by its comments, but not a synthesis', async () => {
    const thesis = await eprint('<comments>PhD thesis</comments>');
    expect([thesis.lines.at(-1), thesis.kind]).to.deep.equal(['980 $a Thesis', 'am']);
    expect((await eprint('<comments>A synthesis</comments>')).lines.at(-1)).to.equal('980 $a HEP');
  });

  it('does not take MSC classes in acm-class for ACM ones', async () => {
    const { only } = await eprint('<msc-class>81T13</msc-class><acm-class>81T13</acm-class>');
    expect(only('084')).to.deep.equal(['084 $a 81T13 $2 msc']);
  });

  it('keeps authors who share a name, and one who follows a collaboration', async () => {
    const wang = '<author><keyname>Wang</keyname><forenames>Y.</forenames></author>';
    const { only } = await eprint(
      `<authors>${wang.replace('Y.', 'WISP Collaboration: Y.')}${wang}${wang}</authors>`,
    );
    expect(only('100', '700', '710')).to.deep.equal([
      '100 $a Wang, Y.',
      '700 $a Wang, Y.',
      '700 $a Wang, Y.',
      '710 $g WISP',
    ]);
  });

  for (const [reference, parts] of [
    ['Inv. Rev. D 91, 025010 (2015)', '$p Inv. Rev. D $v 91 $y 2015 $c 025010 '],
    ['Inv.Lett.B741:295-300,2015', '$p Inv.Lett. $v B741 $y 2015 $c 295-300 '],
    ['JINV1410:101,2014', '$p JINV $v 1410 $y 2014 $c 101 '],
    ['Inv. J. C (2017) 77:856', '$p Inv. J. C $v 77 $y 2017 $c 856 '],
    ['Inv. ONE 9(12): e1134 (2014)', '$p Inv. ONE $v 9 $n 12 $y 2014 $c e1134 '],
    ['Inv., 2014, Vol. 119, No. 4, pp. 70-76', '$p Inv. $v 119 $n 4 $y 2014 $c 70-76 '],
    ['Inv. Commun., v.205, 4-8 (2015)', '$p Inv. Commun. $v 205 $y 2015 $c 4-8 '],
    ['Inv. Res., 116, 2011', ''],
  ]) {
    it(`reads the journal reference ${reference}`, async () => {
      const { only } = await eprint(`<journal-ref>${reference}</journal-ref>`);
      expect(only('773')).to.deep.equal([`773 ${parts}$x ${reference}`]);
    });
  }

  it('refuses a number that could lead to another path, and a paper without a title', async () => {
    expect(await refusal('arXiv', '<arXiv><id>../x</id></arXiv>')).to.equal(
      'InputError: "../x" is not an arXiv number',
    );
    expect(await refusal('arXiv', '<arXiv><id>2401.00001</id></arXiv>')).to.contain('no title');
  });
});

describe('the arXivRaw converter', () => {
  const version = (name: string, date: string, type = 'D') =>
    `<version version="${name}"><date>${date} 23:41:50 GMT</date><size>4kb</size><source_type>${type}</source_type></version>`;

  it('dates the paper by its first version, and lists them all', async () => {
    const { only, files } = await raw(
      version('v1', 'Tue, 2 Jan 2024') + version('v2', 'Sat, 3 Feb 2024'),
    );
    expect(only('269', '500')).to.deep.equal([
      '269 $c 2024-01-02',
      '500 $a Version v1: 2024-01-02, 4kb',
      '500 $a Version v2: 2024-02-03, 4kb',
    ]);
    expect(files).to.have.length(1);
  });

  it('reads no-break spaces as spaces in what it splits', async () => {
    const inside = `<authors>A. One and B. Two for the WISP Collaboration</authors><doi>10.1234/a 10.1234/b</doi>
<categories>hep-ex gr-qc</categories><comments>7 pages</comments><journal-ref>Inv. 1, 2 (2020)</journal-ref>`;
    const [plain, typed] = [await raw(inside), await raw(inside.replaceAll(' ', '\u00a0'))];
    expect(typed.lines.map((line) => line.replaceAll('\u00a0', ' '))).to.deep.equal(plain.lines);
  });

  it('asks for no files of a withdrawn paper', async () => {
    const { files, sourceArchiveUrl } = await raw(version('v1', 'Tue, 2 Jan 2024', 'I'));
    expect([files, sourceArchiveUrl]).to.deep.equal([[], undefined]);
  });

  for (const [line, ...names] of [
    ['A. One, B.Two, and Cy van der Three', 'One, A.', 'Two, B.', 'van der Three, Cy'],
    ['A. One, Jr., B. Two III et al.', 'One, A., Jr.', 'Two, B., III'],
    ['A. One (North, and South (NS)) &amp; B. Two', 'One, A. $v North, and South (NS)', 'Two, B.'],
    [
      'A. One (1), B. Two (1 and 2) ((1) North, X, (2) South)',
      'One, A. $v North, X',
      'Two, B. $v North, X $v South',
    ],
    ['WISP Collaboration: A. One, et al', 'One, A.', '$g WISP'],
    ['A. One (for the WISP Collaboration)', 'One, A.', '$g WISP'],
    ['A. One for the WISP Collaboration', 'One, A.', '$g WISP'],
    ['A. One (North', 'One, A. $v North'],
    [
      String.raw`\'E.~M{\"u}ller, Fran\c{c}ois Mu\~noz, {\L}. Garc\'{\i}a, S\o ren \v Sa`,
      'Müller, É.',
      'Muñoz, François',
      'García, Ł.',
      'Ša, Søren',
    ],
  ]) {
    it(`reads the authors ${line}`, async () => {
      const { only } = await raw(`<authors>${line}</authors>`);
      const found = only('100', '700', '710').map((field) => field.replace(/^\d+ (\$a )?/, ''));
      expect(found).to.deep.equal(names);
    });
  }
});
