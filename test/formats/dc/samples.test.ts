import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { harvest } from '../../../harvesters/run/foreground.js';
import { counts, errors } from '../../harvesters/harvesting.js';
import { needShared, sharedPath } from '../../support/needs.js';
import { openLibrary } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { dcValues } from './values.js';

const TOKEN = /<resumptionToken[^>]*>[^<]+<\/resumptionToken>/;
const FORBIDDEN_IN_XML = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;
const OWN_VALUE =
  /^(identifier=http:\/\/127\.0\.0\.1:\d+\/record\/\d+|type=(Text|Dataset|Image|MovingImage|Sound))$/;

/** Each sample response that holds `oai_dc` records, as a list of one page. */
function pagesOfDublinCore() {
  return readdirSync(sharedPath('samples', 'oai'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.xml'))
    .map((name) => {
      const page = readFileSync(sharedPath('samples', 'oai', name), 'latin1').replace(TOKEN, '');
      const bytes = Buffer.from(page, 'latin1');
      return { name, bytes, records: dcValues(bytes.toString().replace(FORBIDDEN_IN_XML, '')) };
    })
    .filter(({ records }) => records.length > 0);
}

describe('real oai_dc records', () => {
  it('come back with every value, and with nothing more than a URL and a type', async function () {
    needShared(this, 'samples');
    needSchemas(this);
    let compared = 0;
    for (const { name, bytes, records } of pagesOfDublinCore()) {
      const url = await serveOnLoopback((_, response) => response.end(bytes));
      const library = await openLibrary();
      const run = () => harvest(library.repository, url, { prefix: 'oai_dc', full: true });
      expect(errors(await run()), name).to.equal('');
      const xml = await library.oai('verb=ListRecords&metadataPrefix=oai_dc&set=records');
      expect(schemaErrors(xml), name).to.eql([]);
      const served = dcValues(xml);
      // A record that is marked as deleted may still carry metadata.
      const live = records.filter((_, at) => !isDeleted(bytes.toString(), at));
      expect(served, name).to.have.length(live.length);
      for (const [at, values] of live.entries()) {
        expect(served[at].slice(0, values.length), name).to.eql(values);
        for (const own of served[at].slice(values.length)) expect(own, name).to.match(OWN_VALUE);
      }
      expect(counts(await run()), name).to.have.all.keys('unchanged');
      compared += live.length;
    }
    expect(compared).to.be.above(470);
  });
});

/** Whether the header before the page's `at`th payload says that the record is deleted. */
function isDeleted(page: string, at: number) {
  const before = page.split(/<(?:\w+:)?metadata[\s>]/)[at];
  return /^header[^>]*"deleted"/.test(before.split(/<(?:\w+:)?(?=header)/).at(-1)!);
}
