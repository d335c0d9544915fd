import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { mets } from '../../../harvesters/converters/mets.js';
import { DEFAULT_LIMITS } from '../../../src/lib/limits.js';
import { readElements } from '../../../src/lib/xml/read.js';
import { titleOf } from '../../../src/model/marc.js';
import { BOOK } from '../../formats/mets/documents.js';
import { needShared, sharedPath } from '../../support/needs.js';
import { convert, refusal } from './conversion.js';

describe("the converter for other repositories' METS", () => {
  it("gives the description and the work's own files, without page images", async () => {
    const { only, files, graph } = await convert('mets', BOOK);
    expect(only('245')).to.deep.equal(['245 $a An invented book']);
    expect(files).to.deep.equal([
      { url: 'https://example.org/get/17', name: 'fulltext', format: '.pdf', role: 'Main' },
    ]);
    expect(graph).to.equal(undefined);
  });

  it('takes no local path from a feed', async () => {
    const local = BOOK.replace('https://example.org/get/17', 'file:///srv/a.pdf');
    expect((await convert('mets', local)).files).to.deep.equal([]);
  });

  it('refuses another format', async () => {
    expect(await refusal('mets', '<mods/>')).to.contain('expected a <mets> document');
  });

  for (const [file, count] of Object.entries({
    'dspace/halle-getrecord-mets': 1,
    'celestial/getrecord-mets-provenance': 1,
    'visual-library/getrecord-mets': 1,
    'fragments/dspace-mets-records': 12,
  })) {
    it(`finds a title and a PDF for each record of ${file}`, async function () {
      needShared(this, 'samples');
      const bytes = [readFileSync(sharedPath('samples', 'oai', `${file}.xml`))];
      const context = { identifier: 'a', datestamp: '', warn: expect.fail, limits: DEFAULT_LIMITS };
      let seen = 0;
      for await (const payload of readElements(bytes, ({ name }) => name === 'mets')) {
        const { marc, files } = mets.convert(payload, context);
        expect(titleOf(marc!)).to.have.length.above(10);
        expect(files!.map(({ format }) => format)).to.include('.pdf');
        seen++;
      }
      expect(seen).to.equal(count);
    });
  }
});
