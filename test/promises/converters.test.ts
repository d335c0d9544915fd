// An original that comes again unchanged is not converted again until CONVERTER_REVISION rises. A
// converter that was mended without it would never reach the records that are stored already.
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { BUILT_IN_CONVERTERS, converterFor } from '../../harvesters/converters/index.js';
import { CONVERTER_REVISION } from '../../harvesters/originals/recipe.js';
import { DEFAULT_LIMITS } from '../../src/lib/limits.js';
import { readDocument } from '../../src/lib/xml/read.js';
import { children, descendants } from '../../src/lib/xml/tree.js';
import { needShared, sharedPath } from '../support/needs.js';
import { sha256 } from '../support/sha256.js';
import { expectSameAtRevision } from './revisions.js';

const DIGESTS = fileURLToPath(new URL('../fixtures/converter-digests.json', import.meta.url));

const PAGES = {
  mets: ['dspace/halle-getrecord-mets', 'visual-library/getrecord-mets'],
  marcxml: ['inspire/listrecords-marcxml', 'alma/listrecords-marc21'],
  marcxchange: ['aleph/listrecords-marc21'],
  arXiv: ['arxiv/listrecords-arXiv-physics', 'arxiv/listrecords-arXiv-hep-ex'],
  arXivRaw: ['arxiv/getrecord-arXivRaw'],
  pmc: ['fragments/pmc-jats-record'],
  datacite: ['zenodo/listrecords-datacite'],
  mods: ['repox/getrecord-mods-about'],
  oai_doaj: ['doaj/listrecords-oai_doaj'],
  xoai: ['fragments/dspace-xoai-payload'],
  qdc: ['pos/listrecords-pos-ext_dc'],
  oai_dc: ['zenodo/listrecords-oai_dc', 'dspace/mit-listrecords-oai_dc', 'ojs/listrecords-oai_dc'],
};

async function digestOf(prefix: string, pages: string[]) {
  const context = { identifier: 'id', datestamp: '2026-01-01', warn() {}, limits: DEFAULT_LIMITS };
  const conversions = [];
  for (const page of pages) {
    const root = await readDocument([readFileSync(sharedPath('samples/oai', `${page}.xml`))], {
      lenient: true,
    });
    const payloads =
      root.name === 'metadata'
        ? [root]
        : descendants(root, 'metadata').flatMap((one) => children(one));
    expect(payloads, page).to.not.eql([]);
    const converter = converterFor(BUILT_IN_CONVERTERS, { prefix })!;
    conversions.push(payloads.map((payload) => converter.convert(payload, context)));
  }
  return sha256(JSON.stringify(conversions));
}

describe('CONVERTER_REVISION', () => {
  it('rises whenever a converter makes something else of real records', async function () {
    needShared(this, 'samples');
    const today: Record<string, string> = {};
    for (const [prefix, pages] of Object.entries(PAGES))
      today[prefix] = await digestOf(prefix, pages);
    expectSameAtRevision(
      DIGESTS,
      { name: 'CONVERTER_REVISION', revision: CONVERTER_REVISION },
      today,
    );
  });
});
