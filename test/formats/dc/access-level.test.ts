import { expect } from 'chai';
import { writeDataCite } from '../../../src/formats/datacite/write.js';
import { openLibrary } from '../../support/repository.js';
import { openSource } from '../../support/source.js';
import { harvesting } from '../../harvesters/harvesting.js';

// These records are invented.

const level = (name: string) => `info:eu-repo/semantics/${name}Access`;
const END = 'info:eu-repo/date/embargoEnd/';
const accessIn = (text: string) =>
  [
    ...new Set(text.match(/(?<=semantics\/)\w+(?=Access)|(?<=embargoEnd\/)[\d-]+|c_[\da-f]{4}\b/g)),
  ].sort();
const files = { 'a.pdf': '%PDF-1.4' };

describe('the access level that is served', () => {
  for (const [fields, served] of [
    [[`506__ $a ${level('closed')}`, 'FFT__ $a a.pdf $r staff'], ['closed']],
    [[`506__ $a ${level('open')}`, 'FFT__ $a a.pdf $r staff'], ['restricted']],
    [
      ['540__ $u http://purl.org/coar/access_right/c_abf2', 'FFT__ $a a.pdf $r staff'],
      ['restricted'],
    ],
    [
      [`506__ $a ${level('restricted')}`, 'FFT__ $a a.pdf $r embargo:2099-01-01'],
      ['2099-01-01', 'embargoed'],
    ],
    [
      [`260__ $c 2000 $c ${END}2001-01-01`, `506__ $a ${level('embargoed')}`, 'FFT__ $a a.pdf'],
      ['open'],
    ],
    [[`506__ $a ${level('open')}`, `506__ $a ${level('restricted')}`], ['restricted']],
  ]) {
    it(`is ${served.join(' ')} for ${fields.join(', ')}`, async () => {
      const library = await openLibrary();
      await library.upload([['245__ $a Sand', ...fields]], { files });
      expect(accessIn(await library.getRecord(1, 'oai_dc'))).to.deep.equal(served);
      for (const path of ['/record/1', '/object/1']) {
        const shown = accessIn(await (await library.get(path)).text());
        expect(served, path).to.include.members(shown);
      }
    });
  }

  it("is that of an object's files in DataCite", async () => {
    const library = await openLibrary();
    await library.upload([['245__ $a Sand', 'FFT__ $a a.pdf $r staff']], { files });
    const view = await library.object(1);
    const fields = [
      { tag: '506', ind1: ' ', ind2: ' ', subfields: [['a', level('open')] as const] },
    ];
    const xml = writeDataCite(
      { ...view, object: { ...view.object, marc: { fields } } },
      library.repository.site,
      {
        publisher: 'Invented',
        doi: { doi: '10.1234/a', state: 'reserved', year: 2020 },
      },
    );
    expect(accessIn(xml)).to.deep.equal(['restricted']);
  });

  it("is the source's own, if it gave one in oai_dc", async () => {
    const source = await openSource(0, {
      formats: { oai_dc: 'http://www.openarchives.org/OAI/2.0/oai_dc/' },
    });
    const said = [
      `<rights>${level('closed')}</rights>`,
      `<rights>${level('embargoed')}</rights><date>${END}2099</date>`,
      '',
    ];
    for (const [at, values] of said.entries()) {
      const content = `<dc xmlns="http://purl.org/dc/elements/1.1/"><title>Sand</title>${values}</dc>`;
      source.put(at + 1, [], { content });
    }
    const library = await harvesting(source, { prefix: 'oai_dc' });
    await library.run();
    const served = [];
    for (const id of [1, 2, 3]) {
      const attachment = [`001 ${id}`, 'FFT__ $a a.pdf $r embargo:2100-01-01'];
      await library.upload([attachment], { mode: 'append', files });
      served.push(accessIn(await library.getRecord(id, 'oai_dc')));
    }
    expect(served).to.deep.equal([['closed'], ['2099', 'embargoed'], ['2100-01-01', 'embargoed']]);
  });
});
