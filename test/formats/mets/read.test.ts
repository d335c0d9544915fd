import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { needShared, sharedPath } from '../../support/needs.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { BOOK, file, FILES, fileSec, mets, mods, section, SHORT_FORM } from './documents.js';

const arrows = async (library: Library, id: number) =>
  (await library.object(id)).relations.map(
    ({ from, type, to }) => `${from.objectId}/${from.version} ${type} ${to.objectId}/${to.version}`,
  );

describe("METS in Invenio's short form", () => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary();
    expect(await library.upload(SHORT_FORM, { files: FILES })).to.deep.include({
      created: 2,
      problems: [],
    });
  });

  it('makes objects without a record, and their relation', async () => {
    const { object, usedBy, relations } = await library.object(1);
    expect(object).to.deep.include({ type: 'figure', name: 'plot' });
    expect(object.info).to.deep.equal({ figure: { kind: 'plot' } });
    expect(usedBy).to.deep.equal([]);
    expect(await arrows(library, 1)).to.deep.equal(['1/1 is_derived_from 2/1']);
    expect(relations[0].info).to.deep.equal({ figure: { columns: ['a'] } });
  });

  it('changes nothing when it comes again', async () => {
    expect(await library.upload(SHORT_FORM)).to.include({ created: 0, updated: 0, unchanged: 2 });
  });

  it('adds a version to a stored object, and relates it to a stored version', async () => {
    const update = mets(`${fileSec({ '': file('f', 'new.svg') })}<structMap>
      <div id="objId:1"><div type="version" id="objId:1:newVersion"><fptr fileid="f"/></div></div>
      <structLink xlink:from="objId:1:newVersion" xlink:to="objId:2:1" xlink:arcrole="uses"/></structMap>`);
    expect(await library.upload(update)).to.include({ updated: 1 });
    expect(await library.upload(update)).to.include({ unchanged: 1 });
    expect(await arrows(library, 1)).to.have.members(['1/1 is_derived_from 2/1', '1/2 uses 2/1']);
  });

  it('takes a document that is only a link', async () => {
    const link = '<structLink xlink:from="objId:2" xlink:to="objId:1:1" xlink:arcrole="cites"/>';
    await library.upload(mets(`<structMap>${link}</structMap>`));
    expect(await arrows(library, 1)).to.include('2/1 cites 1/1');
  });

  it('keeps the ordinary IDs of two documents apart', async () => {
    const pair = (href: string) =>
      mets(`${fileSec({ '': file('f', href) })}
        <structMap><div TYPE="BibObject" ID="it"><fptr FILEID="f"/></div></structMap>
        <structLink><smLink xlink:from="#it" xlink:to="objId:1" xlink:arcrole="cites"/></structLink>`);
    await library.upload(`<all>${pair('new.svg')}${pair('table.csv')}</all>`);
    expect(await arrows(library, 1)).to.include.members(['3/1 cites 1/1', '4/1 cites 1/1']);
  });

  const FAULTS: [string, string, RegExp][] = [
    [
      'a file that is not listed',
      'fileid="csv"|fileid="none"',
      /no section or file has the ID "none"/,
    ],
    ['a missing section', 'dmid="kind"|dmid="none"', /no section or file has the ID "none"/],
    ['broken MoreInfo', '{"kind":"plot"}|{kind}', /not valid JSON/],
    ['a link without a type', 'xlink:arcrole=|xlink:title=', /needs its type/],
    ['a link to nothing', 'to="tmp:Table:newVersion"|to="table"', /"table" is no object/],
    ['an object that is not stored', 'id="tmp:Table"|id="objId:99"', /TMP:Table|no object 99/],
    [
      'two files of one format',
      '<fptr fileid="svg"/>|<fptr fileid="svg"/><fptr fileid="svg"/>',
      /two .svg files/,
    ],
    ['bytes inside the document', '<FLocat xlink:href="plot.svg"/>|<FContent/>', /FContent/],
  ];
  for (const [name, edit, message] of FAULTS) {
    it(`refuses ${name} with its line, and loads the next document`, async () => {
      const [old, replacement] = edit.split('|');
      const input = `<all>${SHORT_FORM.replace(old, replacement)}${BOOK}</all>`;
      const report = await library.upload(input, { noFetch: true });
      expect(report).to.include({ rejected: 1, created: 1 });
      expect(report.problems[0].message).to.match(message);
      expect(report.problems[0].line).to.be.within(2, 13);
    });
  }

  it('refuses references that would blow a small document up', async () => {
    const small = await openLibrary('SQLite', { limits: { recordBytes: 100_000 } });
    const info = section('big', 'MoreInfo', JSON.stringify({ a: { b: 'x'.repeat(20_000) } }));
    const divs = '<div TYPE="BibObject" DMDID="big"/>'.repeat(50);
    const report = await small.upload(mets(`${info}<structMap>${divs}</structMap>`));
    expect(report.problems[0].message).to.contain('limits.recordBytes');
  });
});

describe("other repositories' METS", () => {
  let library: Library;
  beforeEach(async () => void (library = await openLibrary()));

  it("takes the whole work's description, and links the files with --no-fetch", async () => {
    await library.upload(BOOK, { noFetch: true });
    expect(await library.fields(1)).to.have.members([
      '245__ $a An invented book',
      '035__ $a hdl:1234/5678 $9 METS',
      '8564_ $u https://example.org/get/17',
      '8564_ $u https://example.org/max/1.jpg',
      '8564_ $u https://example.org/thumbs/1.jpg',
    ]);
  });

  it('makes an object of each file, and a version of a changed one', async () => {
    const local = BOOK.replaceAll('https://example.org/', '');
    const files = { 'get/17': 'text', 'max/1.jpg': 'large', 'thumbs/1.jpg': 'small' };
    await library.upload(local, { files });
    expect(await library.upload(local)).to.include({ unchanged: 1 });
    await library.upload(local, { files: { 'get/17': 'other' }, mode: 'insert-or-replace' });
    const { attachments } = await library.record(1);
    expect(
      attachments.map(({ name, role, view }) => [
        name + view.object.versions[0].files[0].format,
        role,
        view.object.versions.length,
      ]),
    ).to.deep.equal([
      ['17.pdf', 'Main', 2],
      ['1.jpg', 'MAX', 1],
      ['1-THUMBS.jpg', 'THUMBS', 1],
    ]);
  });

  it('holds a file against its checksum', async () => {
    const md5 = createHash('md5').update('right').digest('hex');
    const listed = file('f', 'a.txt', `CHECKSUMTYPE="MD5" CHECKSUM="${md5}"`);
    const input = mets(section('d', 'MODS', mods('T')) + fileSec({ CONTENT: listed }));
    const refused = await library.upload(input, { files: { 'a.txt': 'wrong' } });
    expect(refused.problems[0].message).to.contain('md5 checksum');
    expect(await library.upload(input, { files: { 'a.txt': 'right' } })).to.include({ created: 1 });
  });

  const DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"';
  const DESCRIPTIONS = {
    'MARC, without its commands': section(
      'd',
      'MARC',
      `<record><datafield tag="245"><subfield code="a">T</subfield></datafield>
       <datafield tag="FFT"><subfield code="a">a.txt</subfield></datafield></record>`,
    ),
    'MODS without its root': section('d', 'MODS', '<titleInfo><title>T</title></titleInfo>'),
    'bare Dublin Core': section('d', 'DC', `<dc:title ${DC}>T</dc:title>`),
    'wrapped Dublin Core': section('d', 'OTHER', `<any ${DC}><dc:title>T</dc:title></any>`),
    "DSpace's DIM": section('d', 'OTHER', '<dim><field element="title">T</field></dim>'),
    'MODS before Dublin Core':
      section('c', 'DC', `<dc:title ${DC}>Poor</dc:title>`) + section('d', 'MODS', mods('T')),
    'METS 2': `<mdSec><md ID="d" USE="DESCRIPTIVE"><mdWrap><xmlData>${mods('T')}</xmlData></mdWrap></md></mdSec>`,
    'a label, for want of more': `<dmdSec ID="d"/><structMap><div LABEL="T"/></structMap>`,
  };
  for (const [name, body] of Object.entries(DESCRIPTIONS)) {
    it(`reads ${name}`, async () => {
      await library.upload(mets(body, 'OBJID="0"'));
      expect(await library.fields(1)).to.deep.equal(['245__ $a T']);
    });
  }

  it('refuses a document with nothing in it', async () => {
    expect((await library.upload(mets(''))).problems[0].message).to.contain('neither');
  });

  const SAMPLES: [string, number, string][] = [
    ['dspace-sword', 3, 'Attempts to detect retrotransposition'],
    ['hathitrust', 38, 'chi.082924743'],
    ['simple', 2, '01234567'],
    ['simple-mets2', 2, '01234567'],
    ['archivematica-aip', 2, 'easy_1488911181'],
    ['goobi-sbb', 15, 'Schuldige Condolentz-Zeilen'],
    ['kitodo-vd18', 18, 'Daß Juristen gute Christen'],
  ];
  for (const [name, count, title] of SAMPLES) {
    it(`loads the sample ${name} with its ${count} files`, async function () {
      needShared(this, 'samples');
      const input = readFileSync(sharedPath('samples', 'mets', `${name}.xml`));
      expect(await library.upload(input, { noFetch: true })).to.include({
        created: 1,
        rejected: 0,
      });
      const fields = await library.fields(1);
      const hrefs = [...input.toString().matchAll(/FLocat[^>]*(?:href|LOCREF)="([^"]*)"/g)];
      expect(hrefs).to.have.length(count);
      expect(fields).to.include.members(hrefs.map(([, href]) => `8564_ $u ${href}`));
      expect(fields.find((field) => field.startsWith('245'))).to.contain(title);
    });
  }
});

describe('the example documents', () => {
  const example = (name: string) => readFileSync(sharedPath('examples', name));
  before(function () {
    needShared(this, 'examples');
  });

  it('the short form gives two objects and their relation', async () => {
    const library = await openLibrary();
    const files = Object.fromEntries(
      ['decay-rate.svg', 'decay-rate.csv'].map((n) => [n, example(n)]),
    );
    expect(await library.upload(example('short-form.mets.xml'), { files })).to.include({
      created: 2,
    });
    expect(await arrows(library, 2)).to.deep.equal(['1/1 is_derived_from 2/1']);
  });

  it('the served figure gives a figure, and says that its relation waits', async () => {
    const library = await openLibrary('SQLite', { repository: { namespace: 'sheaf.example.org' } });
    const report = await library.upload(example('served-figure.mets.xml'), { noFetch: true });
    expect(report.problems[0].message).to.contain('oai:sheaf.example.org:object/1');
    const { object, title } = await library.object(2);
    expect([object.type, object.name, title]).to.deep.equal([
      'figure',
      'fig1',
      'Events against time',
    ]);
    expect(object.versions[0].files[0]).to.include({ format: '.svg', size: 175 });
  });
});
