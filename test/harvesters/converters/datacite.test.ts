import { expect } from 'chai';
import { convert, listed } from './conversion.js';

describe('the DataCite converter', () => {
  it('maps each property of kernel 4', async () => {
    const { lines, kind, files } = await convert(
      'datacite',
      `<resource xmlns="http://datacite.org/schema/kernel-4"><identifier identifierType="DOI">10.1234/a</identifier>
      <creators><creator><creatorName>A. One</creatorName><givenName>A.</givenName><familyName>One</familyName>
          <nameIdentifier nameIdentifierScheme="ORCID">https://orcid.org/0000-0000-0000-0001</nameIdentifier>
          <nameIdentifier nameIdentifierScheme="ISNI">0000-0000-0000-0002</nameIdentifier><affiliation>North</affiliation></creator>
        <creator><creatorName nameType="Organizational">South</creatorName></creator><creator><creatorName>WISP collaboration</creatorName></creator></creators>
      <contributors><contributor contributorType="Editor"><contributorName>Two, B.</contributorName></contributor></contributors>
      <titles><title titleType="TranslatedTitle">Wellen</title><title>Waves</title><title titleType="Subtitle">raw</title></titles>
      <publisher>Press</publisher><publicationYear>2020</publicationYear><language>en</language><version>1.2</version>
      <dates><date dateType="Collected">2018/2019</date><date dateType="Issued">2020-02-03</date></dates>
      <resourceType resourceTypeGeneral="Dataset">Article tables</resourceType>
      <subjects><subject subjectScheme="PACS">12.38</subject><subject>jets</subject></subjects>
      <alternateIdentifiers><alternateIdentifier alternateIdentifierType="URL">https://example.org/a.pdf</alternateIdentifier></alternateIdentifiers>
      <relatedIdentifiers><relatedIdentifier relationType="IsSupplementTo" relatedIdentifierType="arXiv">arXiv:2401.00002</relatedIdentifier>
        <relatedIdentifier relationType="IsIdenticalTo" relatedIdentifierType="arXiv">arXiv:2401.00001</relatedIdentifier></relatedIdentifiers>
      <relatedItems><relatedItem relationType="IsPublishedIn"><titles><title>Journal</title></titles><volume>3</volume><firstPage>5</firstPage></relatedItem></relatedItems>
      <sizes><size>2 MB</size></sizes><formats><format>text/csv</format></formats>
      <rightsList><rights rightsURI="https://example.org/l">Terms</rights><rights rightsURI="info:eu-repo/semantics/openAccess"/></rightsList>
      <descriptions><description descriptionType="Abstract">One<br/>two</description><description descriptionType="Methods">How</description>
        <description descriptionType="Other">Note</description><description descriptionType="TableOfContents">Parts</description></descriptions>
      <geoLocations><geoLocation><geoLocationPlace>Alps</geoLocationPlace><geoLocationPoint><pointLatitude>1</pointLatitude><pointLongitude>2</pointLongitude></geoLocationPoint></geoLocation></geoLocations>
      <fundingReferences><fundingReference><funderName>Fund</funderName><awardNumber>7</awardNumber><awardTitle>Grant</awardTitle></fundingReference></fundingReferences>
      </resource>`,
    );
    expect(lines).to.deep.equal(
      listed(`
      0247_ $a 10.1234/a $2 DOI
      037 $a arXiv:2401.00001 $9 arXiv
      041 $a eng
      100 $a One, A. $j ORCID:0000-0000-0000-0001 $0 (ISNI)0000-0000-0000-0002 $v North
      245 $a Waves $b raw
      246 $a Wellen
      250 $a 1.2
      260 $b Press $c 2020-02-03
      300 $a 2 MB
      347 $b text/csv
      500 $a Collected: 2018/2019
      500 $a Note
      5050_ $a Parts
      506 $a info:eu-repo/semantics/openAccess
      520 $a One two
      522 $a Alps
      522 $a pointLatitude 1, pointLongitude 2
      536 $a Fund: Grant $c 7
      540 $a Terms $u https://example.org/l
      567 $a How
      65017 $a 12.38 $2 PACS
      6531_ $a jets
      655_4 $a Dataset
      655_4 $a Article tables
      700 $a Two, B. $e Editor
      7102_ $a South
      710 $g WISP
      773 $p Journal $v 3 $c 5
      78708 $i IsSupplementTo $o arXiv:2401.00002
      8564_ $u https://example.org/a.pdf`),
    );
    expect([kind, files!.length]).to.deep.equal(['mm', 1]);
  });

  it('reads kernel 3 inside the oai_datacite wrapper', async () => {
    const { lines } = await convert(
      'oai_datacite',
      `<oai_datacite><schemaVersion>3.1</schemaVersion><payload><resource xmlns="http://datacite.org/schema/kernel-3">
      <titles><title>T</title></titles><publicationYear>2014</publicationYear>
      <geoLocations><geoLocation><geoLocationPoint>1 2</geoLocationPoint></geoLocation></geoLocations></resource></payload></oai_datacite>`,
    );
    expect(lines).to.deep.equal(['245 $a T', '260 $c 2014', '522 $a 1 2']);
  });
});
