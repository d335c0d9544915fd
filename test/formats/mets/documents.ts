// Invented data: pieces of METS, as people write it by hand and as other repositories do.

export const mets = (body: string, attributes = '') =>
  `<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" ${attributes}>\n${body}</mets>`;

export const section = (id: string, type: string, data: string) =>
  `<dmdSec ID="${id}"><mdWrap MDTYPE="${type}"><xmlData>${data}</xmlData></mdWrap></dmdSec>\n`;

export const file = (id: string, href: string, attributes = '') =>
  `<file ID="${id}" ${attributes}><FLocat LOCTYPE="URL" xlink:href="${href}"/></file>\n`;

export const fileSec = (groups: Record<string, string>) =>
  `<fileSec>${Object.entries(groups)
    .map(([use, files]) => `<fileGrp USE="${use}">${files}</fileGrp>`)
    .join('')}</fileSec>\n`;

export const mods = (title: string) =>
  `<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>${title}</title></titleInfo></mods>`;

export const FILES = { 'plot.svg': '<svg/>', 'table.csv': 'a,b\n1,2\n', 'new.svg': '<svg></svg>' };

export const SHORT_FORM = mets(`
  <dmdSec id="kind"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{"figure":{"kind":"plot"}}</xmlData></mdWrap></dmdSec>
  <dmdSec id="link"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{"figure":{"columns":["a"]}}</xmlData></mdWrap></dmdSec>
  <fileSec><fileGrp>
    <file id="svg"><FLocat xlink:href="plot.svg"/></file>
    <file id="csv"><FLocat xlink:href="table.csv"/></file>
  </fileGrp></fileSec>
  <structMap>
    <div type="BibObject" id="tmp:Plot" objectType="figure" dmid="kind"><div type="version" id="tmp:Plot:newVersion"><fptr fileid="svg"/></div></div>
    <div type="BibObject" id="tmp:Table"><div type="version" id="tmp:Table:newVersion"><fptr fileid="csv"/></div></div>
    <structLink xlink:from="tmp:Plot:newVersion" xlink:to="tmp:Table:newVersion" xlink:arcrole="is derived from" dmid="link"/>
  </structMap>`);

export const BOOK = mets(
  section('chapter', 'MODS', mods('A chapter')) +
    section('book', 'MODS', mods('An invented book')) +
    fileSec({
      ORIGINAL: file('pdf', 'https://example.org/get/17', 'MIMETYPE="application/pdf"'),
      MAX: file('big', 'https://example.org/max/1.jpg'),
      THUMBS: file('small', 'https://example.org/thumbs/1.jpg'),
    }) +
    '<structMap TYPE="LOGICAL"><div DMDID="book"><div DMDID="chapter"/></div></structMap>',
  'OBJID="hdl:1234/5678"',
);
