import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { harvest } from '../../../harvesters/run/foreground.js';
import { readDocument } from '../../../src/lib/xml/read.js';
import {
  attribute,
  child,
  children,
  descendants,
  text,
  type XmlElement,
} from '../../../src/lib/xml/tree.js';
import { values } from '../../../src/model/marc.js';
import { needShared, sharedPath } from '../../support/needs.js';
import { openLibrary } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { counts, errors, storedRecords } from '../harvesting.js';

/** The format, the number of records and of deleted ones, and the files of a list's pages. */
const SAMPLES: [string, number, number, ...string[]][] = [
  ['arXiv', 46, 0, 'arxiv/listrecords-arXiv-cs'],
  ['arXiv', 150, 0, 'arxiv/listrecords-arXiv-physics'],
  ['arXiv', 3, 0, 'arxiv/listrecords-arXiv-hep-ex'],
  ['arXiv', 3, 0, 'arxiv/listrecords-arXiv-hep-th'],
  ['arXivRaw', 1, 0, 'arxiv/getrecord-arXivRaw'],
  ['oai_dc', 1, 0, 'arxiv/getrecord-oai_dc-utf8'],
  ['arXiv', 1, 0, 'arxiv/getrecord-no-namespace'],
  ['marcxml', 2, 0, 'cds/listrecords-marcxml-hep-ex'],
  ['marcxml', 1, 0, 'cds/getrecord-marcxml'],
  ['marcxml', 5, 0, 'inspire/listrecords-marcxml'],
  ['marcxml', 2, 0, 'inspire/listrecords-marcxml-small'],
  ['marcxml', 5, 0, 'tind/listrecords-marcxml'],
  ['oai_dc', 50, 0, 'zenodo/listrecords-oai_dc'],
  ['datacite', 50, 0, 'zenodo/listrecords-datacite'],
  ['oai_dc', 58, 0, 'dspace/mit-listrecords-oai_dc'],
  ['oai_dc', 1, 1, 'dspace/mit-getrecord-deleted'],
  ['oai_dc', 103, 0, 'dspace/hacettepe-listrecords-page1', 'dspace/hacettepe-listrecords-page2'],
  ['oai_dc', 81, 2, 'dspace/erasmus-listrecords-oai_dc'],
  ['mets', 1, 0, 'dspace/halle-getrecord-mets'],
  ['mets', 1, 1, 'dspace/halle-getrecord-mets-deleted'],
  ['mets', 1, 0, 'celestial/getrecord-mets-provenance'],
  ['mets', 1, 0, 'visual-library/getrecord-mets'],
  ['oai_dc', 15, 1, 'ojs/listrecords-oai_dc'],
  ['marcxml', 15, 0, 'ojs/listrecords-marcxml'],
  ['oai_dc', 1, 0, 'ojs/getrecord-oai_dc-cdata'],
  ['oai_dc', 98, 1, 'eprints/lshtm-listrecords-oai_dc'],
  ['marc21', 100, 0, 'alma/listrecords-marc21'],
  ['marc21', 10, 0, 'aleph/listrecords-marc21'],
  ['marc21', 3, 0, 'medvik/listrecords-marc21'],
  ['oai_dc', 50, 0, 'pmc/listrecords-oai_dc'],
  ['marc21', 1, 0, 'hindawi/listrecords-marc21'],
  ['pos-ext_dc', 1, 0, 'pos/listrecords-pos-ext_dc'],
  ['oai_doaj', 100, 0, 'doaj/listrecords-oai_doaj'],
  ['oai_dc', 13, 0, 'bepress/listrecords-oai_dc'],
  ['oai_dc', 19, 15, 'dataverse/listrecords-page1', 'dataverse/listrecords-page2'],
  ['oai_dc', 1, 0, 'bnf/listrecords-prefixed'],
  ['oai_dc', 5, 0, 'puc-rio/listrecords-not-well-formed'],
  ['mods', 1, 0, 'repox/getrecord-mods-about'],
];

const TOKEN = /<resumptionToken[^>]*>[^<]+<\/resumptionToken>/;

/** Like a file server, it gives the same answer to any verb. A list ends where its files do. */
async function serve(...names: string[]) {
  const pages = names.map((name, at) => {
    const page = readFileSync(sharedPath('samples', 'oai', `${name}.xml`), 'latin1');
    return Buffer.from(at === names.length - 1 ? page.replace(TOKEN, '') : page, 'latin1');
  });
  const url = await serveOnLoopback((request, response) =>
    response.end(pages[request.url?.includes('resumptionToken') ? 1 : 0]),
  );
  return { url, pages };
}

async function recordsIn(page: Buffer | string) {
  const root = await readDocument([Buffer.from(page)], { lenient: true });
  return children(child(root, 'ListRecords') ?? child(root, 'GetRecord'), 'record');
}

const letters = (title = '') => title.normalize().replace(/[^\p{L}\p{N}]/gu, '');

function titleIn(record: XmlElement) {
  const payload = child(record, 'metadata');
  const marc = descendants(payload, 'datafield').find((field) => attribute(field, 'tag') === '245');
  const main = children(marc).find((subfield) => attribute(subfield, 'code') === 'a');
  return letters(
    text(main ?? child(payload, 'mods', 'titleInfo', 'title') ?? descendants(payload, 'title')[0]),
  );
}

describe('real responses', () => {
  beforeEach(function () {
    needShared(this, 'samples');
  });

  for (const [prefix, records, deleted, ...names] of SAMPLES) {
    it(`${names[0]} gives ${records}, valid and with their titles`, async function () {
      needSchemas(this);
      const { url, pages } = await serve(...names);
      const library = await openLibrary();
      const report = await harvest(library.repository, url, { prefix });
      expect(errors(report)).to.equal('');
      expect(report).to.include({ created: records - deleted, deleted, updated: 0, unchanged: 0 });
      const live = (await Promise.all(pages.map(recordsIn)))
        .flat()
        .filter((record) => !attribute(child(record, 'header'), 'status'));
      for (const format of ['marc21', 'oai_dc']) {
        const xml = await library.oai(`verb=ListRecords&metadataPrefix=${format}&set=records`);
        expect(schemaErrors(xml), format).to.eql([]);
        const served = await recordsIn(xml);
        expect(served).to.have.length(live.length);
        for (const [at, record] of live.entries())
          expect(titleIn(served[at]), format).to.contain(titleIn(record));
      }
    });
  }

  it("keep arXiv's titles, authors and abstracts, TeX included", async () => {
    const { url, pages } = await serve('arxiv/listrecords-arXiv-physics');
    const library = await openLibrary();
    await harvest(library.repository, url, { prefix: 'arXiv' });
    const stored = await storedRecords(library);
    for (const [at, record] of (await recordsIn(pages[0])).entries()) {
      const eprint = child(record, 'metadata', 'arXiv');
      const { marc } = stored[at];
      expect(values(marc, '245', 'a')).to.eql([text(child(eprint, 'title'))]);
      expect(values(marc, '520', 'a')).to.eql([text(child(eprint, 'abstract'))]);
      const people = ['100', '700', '710'].flatMap((tag) =>
        marc.fields.filter((one) => one.tag === tag),
      );
      expect(people.length).to.be.at.least(descendants(eprint, 'author').length);
    }
  });

  for (const [name, prefix, unchanged] of [
    ['arxiv/listrecords-arXiv-physics', 'arXiv', 150],
    ['inspire/listrecords-marcxml', 'marcxml', 5],
  ] as const) {
    it(`change no datestamp when ${name} is harvested again`, async () => {
      const { url } = await serve(name);
      const library = await openLibrary();
      const headers = async () =>
        (await library.oai('verb=ListIdentifiers&metadataPrefix=marcxml')).match(
          /<header.*?<\/header>/g,
        );
      await harvest(library.repository, url, { prefix });
      const before = await headers();
      library.skip(100);
      expect(counts(await harvest(library.repository, url, { prefix }))).to.eql({ unchanged });
      expect(await headers())
        .to.have.length(unchanged)
        .and.eql(before);
    });
  }
});
