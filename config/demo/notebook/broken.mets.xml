<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented data that breaks the template: the page has no "title", and "place" is misspelt. -->
<mets xmlns:xlink="http://www.w3.org/1999/xlink">
  <dmdSec id="about-loose-page"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "collections": {"notebooks:islands": true},
    "fields": {"plaec": "Anemonisi (invented)"}
  }</xmlData></mdWrap></dmdSec>
  <fileSec><fileGrp>
    <file id="file-loose-page"><FLocat xlink:href="page-2.svg"/></file>
  </fileGrp></fileSec>
  <structMap>
    <div type="BibObject" id="tmp:loose-page" objectType="page" label="loose-page" dmid="about-loose-page"><fptr fileid="file-loose-page"/></div>
  </structMap>
</mets>
