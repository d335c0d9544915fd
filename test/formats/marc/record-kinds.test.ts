import { expect } from 'chai';
import * as harvest from '../../harvesters/converters/conversion.js';
import { read, refusal } from '../reading.js';

// These records are invented.

const field = (tag: string, value: string) =>
  `<datafield tag="${tag}" ind1=" " ind2=" "><subfield code="a">${value}</subfield></datafield>`;
const record = (attributes: string, ...inside: string[]) =>
  `<record ${attributes}>${inside.join('')}</record>`;
const collection = (namespace: string, ...records: string[]) =>
  `<collection xmlns="${namespace}">\n${records.join('\n')}</collection>`;
const inMets = (...sections: string[]) =>
  `<mets>${sections.map((xml, at) => `<dmdSec ID="d${at}"><mdWrap><xmlData>${xml}</xmlData></mdWrap></dmdSec>`).join('')}</mets>`;

const V2 = 'info:lc/xmlns/marcxchange-v2';
const TITLE = field('245', 'A book');
const HOLDINGS_LEADER = '<leader>00000nx  a2200000 a 4500</leader>';
const TYPED = record('type="Holdings"', field('852', 'Main'));
const UNTYPED = record('', HOLDINGS_LEADER, field('852', 'Annex'));
const PASSED_OVER = '2 holdings records were passed over: holdings are not stored as records';

describe('a record with its holdings', () => {
  for (const namespace of ['info:lc/xmlns/marcxchange-v1', V2, 'http://www.loc.gov/MARC21/slim']) {
    const xml = collection(namespace, TYPED, record('format="MARC21"', TITLE), UNTYPED);

    it(`is one record in an upload in ${namespace}`, async () => {
      const { fields, warnings } = await read(xml);
      expect([fields, warnings]).to.deep.equal([[['245__ $a A book']], [`2: ${PASSED_OVER}`]]);
    });

    for (const [prefix, payload] of Object.entries({
      marcxchange: xml,
      marcxml: xml,
      mets: inMets(xml),
    })) {
      it(`is one record in a harvest of ${prefix} in ${namespace}`, async () => {
        const { lines, warnings } = await harvest.convert(prefix, payload);
        expect([lines, warnings]).to.deep.equal([['245 $a A book'], [PASSED_OVER]]);
      });
    }
  }

  it('is refused in a harvest when only the holdings came', async () => {
    expect(await harvest.refusal('marcxchange', TYPED)).to.contain('holds only holdings');
  });

  it('is not told by a careless leader alone', async () => {
    const records = [
      record('', HOLDINGS_LEADER, TITLE, field('852', 'Main')),
      record('', HOLDINGS_LEADER, field('500', 'A note')),
    ];
    const { entries, warnings } = await read(collection(V2, ...records));
    expect([entries.length, warnings]).to.deep.equal([2, []]);
  });
});

describe('a record in another MARC format', () => {
  const coded = [field('100', '20200102d2019    m  y0frey50      ba'), field('200', 'Un livre')];

  for (const [attributes, name] of [
    ['format="UNIMARC"', 'UNIMARC'],
    ['format="danMARC2"', 'danMARC2'],
    ['', 'UNIMARC'],
  ] as const) {
    it(`is refused as ${name} with ${attributes || 'no format'}`, async () => {
      const xml = collection(V2, record(attributes, ...coded));
      const message = `the record is in ${name}, and Sheaf reads only MARC 21`;
      expect(await refusal(read(xml))).to.equal(`2: ${message}`);
      expect(await harvest.refusal('marcxchange', xml)).to.equal(`InputError: ${message}`);
    });
  }

  it('gives way to the next description in METS', async () => {
    const xml = inMets(record('format="UNIMARC"', ...coded), '<dc><title>Un livre</title></dc>');
    const { only, warnings } = await harvest.convert('mets', xml);
    expect(only('100', '200', '245')).to.deep.equal(['245 $a Un livre']);
    expect(warnings.join()).to.contain('a description in UNIMARC was passed over');
  });

  for (const format of ['marc21', 'MARC-21', 'USMARC', 'MarcXchange', '']) {
    it(`is not one with format="${format}"`, async () => {
      expect((await read(record(`format="${format}"`, TITLE))).entries).to.have.length(1);
    });
  }
});

describe('what only MarcXchange can hold', () => {
  it('is passed over with a warning', async () => {
    const extra = '<datafield tag="773" ind3="1"><embeddeddata/></datafield>';
    const { warnings } = await harvest.convert('marcxchange', record('', TITLE, extra));
    expect(warnings.join('\n')).to.match(/two indicators.*\n<embeddeddata>/);
  });
});
