import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { readElements } from '../../src/lib/xml/read.js';
import { child, rawText } from '../../src/lib/xml/tree.js';
import { marcxml } from '../support/marcxml.js';
import { needShared, sharedPath } from '../support/needs.js';
import { chunked, iso2709, read, refusal } from './reading.js';

const FIELDS = ['001 1', '245__ $a Über 𝛼 & more'];
const CLEAN = marcxml(FIELDS);
const RECORD = /<record>.*<\/record>/s.exec(CLEAN)![0];
const oai = (body: string) =>
  `<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><request/>\n${body}</OAI-PMH>`;
const item = (payload: string) =>
  `<record><header><identifier>oai:x:1</identifier></header><metadata>${payload}</metadata></record>`;

describe('reading an input', () => {
  const forms: Record<string, string | Buffer> = {
    'a BOM and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'a prefix': CLEAN.replace(/<(\/?)/g, '<$1marc:').replace('xmlns', 'xmlns:marc'),
    'no namespace': `<collection>${RECORD}</collection>`,
    'a lone record': RECORD,
    'a saved GetRecord': oai(`<GetRecord>${item(RECORD)}</GetRecord>`),
    'a collection in a saved list': oai(
      `<ListRecords>${item(CLEAN)}<resumptionToken/></ListRecords>`,
    ),
    'an SRU response': `<response><records><record><recordSchema/><recordData>${RECORD}</recordData></record></records></response>`,
    gzip: gzipSync(CLEAN),
    'gzip in two members': Buffer.concat([gzipSync(CLEAN.slice(0, 20)), gzipSync(CLEAN.slice(20))]),
    'ISO 2709 in gzip': gzipSync(
      iso2709('a', ['001', '1'], ['245', Buffer.from('  $aÜber 𝛼 & more').toString('latin1')]),
    ),
  };
  for (const [name, input] of Object.entries(forms)) {
    it(`gives the same record from ${name}`, async () => {
      expect(await read(chunked(input, 1))).to.deep.include({ fields: [FIELDS], warnings: [] });
    });
  }

  it('says what it passes over in a saved list', async () => {
    const deleted =
      '<record><header status="deleted"><identifier>oai:x:2</identifier></header></record>';
    const { fields, warnings } = await read(
      oai(
        `<ListRecords>${deleted}${item('')}${item(RECORD)}<resumptionToken>t</resumptionToken></ListRecords>`,
      ),
    );
    expect(fields).to.deep.equal([FIELDS]);
    expect(warnings.join('\n')).to.match(
      /^2: oai:x:2 is deleted.*\n2: oai:x:1 has no metadata.*\n5: this is one page/,
    );
  });

  it('says what it passes over in a record', async () => {
    const { warnings } = await read(
      '<record><leader/>\n<note/><datafield tag="500">loose</datafield></record>',
    );
    expect(warnings.join('\n')).to.match(
      /^2: <note> has no meaning.*\n2: text outside any subfield was passed over: loose$/,
    );
  });

  it('takes an empty list for no records, with a warning', async () => {
    for (const input of ['<collection/>', oai('<error code="noRecordsMatch"/>')]) {
      const { entries, warnings } = await read(input);
      expect([entries.length, warnings.length]).to.deep.equal([0, 1]);
    }
  });

  it('finds METS documents under any wrapper', async () => {
    const mets = `<mets><dmdSec ID="d"><mdWrap MDTYPE="MARC"><xmlData>${RECORD}</xmlData></mdWrap></dmdSec><structMap><div DMDID="d"/></structMap></mets>`;
    expect((await read(`<all>${mets}${item(mets)}</all>`)).entries).to.have.length(2);
  });

  const refused: [string | Buffer, RegExp][] = [
    ['', /^1: the document is empty/],
    [gzipSync(''), /the document is empty/],
    [CLEAN + CLEAN, /^7: <collection> is a second root/],
    ['<html><body/></html>', /is <html>, and holds neither MARCXML nor METS/],
    ['<collection><book/></collection>', /neither MARCXML nor METS/],
    ['<collection>\n<datafield/></collection>', /^2: <datafield> stands outside/],
    [oai('<error code="badVerb">No</error>'), /^2: .*the error badVerb: No/],
    [oai('<Identify/>'), /has no records/],
    [
      oai(`<GetRecord>${item('<dc xmlns="urn:dc"/>')}</GetRecord>`),
      /^2: oai:x:1 holds <dc> \(urn:dc\).*sheaf harvest/,
    ],
    ['[{"title": "x"}]', /is JSON/],
    ['%PDF-1.4', /is a PDF file/],
    ['PK\x03\x04', /is a ZIP archive/],
    [gzipSync(CLEAN).subarray(0, -4), /gzip file is cut short/],
    [Buffer.concat([gzipSync(CLEAN).subarray(0, -8), Buffer.alloc(8)]), /gzip file is damaged/],
  ];
  for (const [input, reason] of refused)
    it(`refuses with ${reason}`, async () =>
      void expect(await refusal(read(input))).to.match(reason));

  it('refuses every beginning of a file as cut short', async () => {
    const whole = Buffer.from(CLEAN.trimEnd());
    for (let length = 1; length < whole.length; length++)
      expect(await refusal(read(whole.subarray(0, length)))).to.include('cut short');
  });

  it('refuses gzip that unpacks out of all proportion, or beyond the limit for files', async () => {
    const bomb = gzipSync(`<collection>${`<record>${' '.repeat(2 ** 16)}</record>`.repeat(200)}`);
    expect(await refusal(read(bomb, { recordBytes: 2 ** 17 }))).to.include('times its size');
    expect(await refusal(read(bomb, { fileBytes: 2 ** 17 }))).to.include('limits.fileBytes');
  });

  it('keeps no input alive through the values that a caller keeps', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc') as () => void;
    function* source() {
      yield Buffer.from('<c>');
      for (let n = 0; n < 1000; n++)
        yield Buffer.from(
          `<record><id>a long identifier ${n}</id><x>${'x'.repeat(60_000)}</x></record>`,
        );
      yield Buffer.from('</c>');
    }
    const kept: string[] = [];
    collect();
    const before = process.memoryUsage().heapUsed;
    for await (const record of readElements(source(), ({ name }) => name === 'record'))
      kept.push(rawText(child(record, 'id')));
    collect();
    expect(process.memoryUsage().heapUsed - before).to.be.below(10e6);
    expect(kept).to.have.length(1000);
  });
});

describe('the MARC samples', () => {
  const sample = (name: string) => read(readFileSync(sharedPath('samples/marc', name)));
  before(function () {
    needShared(this, 'samples');
  });

  const counts = {
    'invenio-demobibdata.xml.gz': 141,
    'desy-collection-fft.xml': 3,
    'inspire-collaboration.xml': 3,
    'inspire-1608652.xml': 1,
    'inspire-1663924.xml': 1,
    'pymarc-batch.xml': 2,
    'pymarc-utf8.xml': 1,
    'pymarc-test.mrc': 10,
    'pymarc-marc8.mrc': 1,
    'pymarc-utf8-with-leader-flag.mrc': 1,
    'pymarc-utf8-without-leader-flag.mrc': 1,
    'pymarc-alphatag.mrc': 1,
    'marc4j-chabon.xml': 2,
    'marc4j-chabon.mrc': 2,
    'marc4j-brkrtest-marc8.mrc': 8,
    'marc4j-brkrtest-utf8.mrc': 8,
    'marc4j-koha.xml': 1,
  };
  for (const [name, count] of Object.entries(counts)) {
    it(`${name} has ${count} records without a fault`, async () => {
      expect((await sample(name)).entries.map(({ fault }) => fault)).to.deep.equal(
        Array(count).fill(undefined),
      );
    });
  }

  it('the one that is cut short is refused', async () => {
    expect(await refusal(sample('inspire-deleted.xml'))).to.match(/^15: the document is cut short/);
  });
});
