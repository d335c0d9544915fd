import { expect } from 'chai';
import { convert, listed } from './conversion.js';

describe('the MODS converter', () => {
  it('maps each top-level element', async () => {
    const { lines, files, kind } = await convert(
      'mods',
      `<modsCollection><mods xmlns:xlink="http://www.w3.org/1999/xlink">
      <titleInfo type="translated"><nonSort>L'</nonSort><title>onde</title></titleInfo>
      <titleInfo><nonSort>The</nonSort><title>wave</title><subTitle>a study</subTitle><partNumber>2</partNumber><partName>Tides</partName></titleInfo>
      <name><namePart>Three, C.</namePart><role><roleTerm type="code">edt</roleTerm><roleTerm type="text">editor</roleTerm></role></name>
      <name valueURI="https://example.org/n/1"><namePart type="given">A.</namePart><namePart type="family">One</namePart><namePart type="date">1950-</namePart>
        <nameIdentifier type="orcid">0000-0000-0000-0001</nameIdentifier><affiliation>North</affiliation><role><roleTerm>aut</roleTerm></role></name>
      <name type="corporate"><namePart>North</namePart><namePart>Library</namePart></name>
      <name type="conference"><namePart>Waves 2020</namePart></name>
      <typeOfResource>text</typeOfResource><genre>article</genre>
      <originInfo><place><placeTerm type="code">xx</placeTerm><placeTerm type="text">Town</placeTerm></place><publisher>Press</publisher>
        <dateIssued>2020</dateIssued><dateCreated point="start">2018</dateCreated><dateCreated point="end">2019</dateCreated><edition>2nd</edition><frequency>Once</frequency></originInfo>
      <originInfo eventType="digitization"><publisher>Scans</publisher><dateCaptured>2022</dateCaptured></originInfo>
      <language><languageTerm type="text">German</languageTerm><languageTerm type="code">deu</languageTerm></language>
      <physicalDescription><extent>9 p.</extent><form>print</form><internetMediaType>application/pdf</internetMediaType></physicalDescription>
      <abstract>About</abstract><tableOfContents>Parts</tableOfContents><targetAudience>All</targetAudience><note>Noted</note>
      <subject authority="lcsh"><topic>Waves</topic><geographic>Alps</geographic></subject><subject><topic>a</topic><topic>b</topic></subject>
      <classification authority="ddc">530</classification>
      <identifier type="doi">https://doi.org/10.1234/a</identifier><identifier type="arxiv">2401.00001</identifier><identifier type="doi" invalid="yes">10.1234/old</identifier>
      <accessCondition type="use and reproduction" xlink:href="https://example.org/l">Terms</accessCondition><accessCondition type="restriction on access">Campus</accessCondition>
      <relatedItem type="host"><titleInfo><title>Journal</title></titleInfo><identifier type="issn">1234-5678</identifier><identifier type="doi">10.1234/j</identifier>
        <part><detail type="volume"><number>3</number></detail><detail type="issue"><number>4</number></detail><extent><start>5</start><end>6</end></extent></part></relatedItem>
      <relatedItem type="series"><titleInfo><title>Series</title></titleInfo></relatedItem>
      <relatedItem type="preceding"><titleInfo><title>Earlier</title></titleInfo></relatedItem>
      <location><physicalLocation>Hall</physicalLocation><shelfLocator>A 1</shelfLocator>
        <url access="raw object" displayLabel="Scan">https://example.org/1.tif</url><url access="preview">https://example.org/p.pdf</url></location>
      <recordInfo><recordIdentifier source="ppn">8</recordIdentifier></recordInfo></mods></modsCollection>`,
    );
    expect(lines).to.deep.equal(
      listed(`
      022 $a 1234-5678
      0247_ $a 10.1234/a $2 DOI
      0248_ $z 10.1234/old
      0247_ $a 8 $2 PPN
      037 $a arXiv:2401.00001 $9 arXiv
      041 $a ger
      084 $a 530 $2 ddc
      100 $a One, A. $d 1950- $j ORCID:0000-0000-0000-0001 $0 https://example.org/n/1 $v North
      245 $a The wave $b a study $n 2 $p Tides
      246 $a L'onde
      250 $a 2nd
      260 $a Town $b Press $c 2020
      300 $a 9 p.
      310 $a Once
      340 $a print
      347 $b application/pdf
      4900_ $a Series
      500 $a Created: 2018/2019
      500 $a Noted
      5050_ $a Parts
      506 $a Campus
      520 $a About
      521 $a All
      533 $c Scans $d 2022
      540 $a Terms $u https://example.org/l
      65017 $a Waves -- Alps $2 lcsh
      6531_ $a a
      6531_ $a b
      655_4 $a article
      655_4 $a text
      700 $a Three, C. $e editor
      7102_ $a North. Library
      7112_ $a Waves 2020
      773 $p Journal $v 3 $n 4 $y 2020 $c 5-6 $o 10.1234/j
      78708 $i preceding $t Earlier
      852 $a Hall $j A 1
      8564_ $u https://example.org/1.tif $y Scan
      8564_ $u https://example.org/p.pdf $y preview`),
    );
    expect(kind).to.equal('ab');
    expect(files).to.deep.equal([
      {
        url: 'https://example.org/1.tif',
        name: '1',
        format: '.tif',
        role: 'Main',
        description: 'Scan',
      },
    ]);
  });

  it('reads values that stand straight in their wrappers', async () => {
    const { lines } = await convert(
      'mods',
      '<mods><titleInfo>T</titleInfo><name>One</name><subject>s</subject></mods>',
    );
    expect(lines).to.deep.equal(['100 $a One', '245 $a T', '6531_ $a s']);
  });
});
