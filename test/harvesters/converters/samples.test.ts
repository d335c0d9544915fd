import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { BUILT_IN_CONVERTERS, converterFor } from '../../../harvesters/converters/index.js';
import { DEFAULT_LIMITS } from '../../../src/lib/limits.js';
import { readElements } from '../../../src/lib/xml/read.js';
import {
  attribute,
  child,
  children,
  descendants,
  text,
  type XmlElement,
} from '../../../src/lib/xml/tree.js';
import { isDataField, values } from '../../../src/model/marc.js';
import { needShared, sharedPath } from '../../support/needs.js';

/** File, prefix, records, and how many of them are deleted and come without a title. */
const SAMPLES: [string, string, number, number?, number?][] = [
  ['arxiv/listrecords-arXiv-cs', 'arXiv', 46],
  ['arxiv/listrecords-arXiv-physics', 'arXiv', 150],
  ['arxiv/listrecords-arXiv-hep-ex', 'arXiv', 3],
  ['arxiv/listrecords-arXiv-hep-th', 'arXiv', 3],
  ['arxiv/getrecord-no-namespace', 'arXiv', 1],
  ['arxiv/getrecord-arXivRaw', 'arXivRaw', 1],
  ['arxiv/getrecord-oai_dc-utf8', 'oai_dc', 1],
  ['cds/listrecords-marcxml-hep-ex', 'marcxml', 2],
  ['cds/getrecord-marcxml', 'marcxml', 1],
  ['inspire/listrecords-marcxml', 'marcxml', 5],
  ['inspire/listrecords-marcxml-small', 'marcxml', 2, 0, 2],
  ['tind/listrecords-marcxml', 'marcxml', 5],
  ['ojs/listrecords-marcxml', 'marcxml', 15],
  ['alma/listrecords-marc21', 'marc21', 100],
  ['aleph/listrecords-marc21', 'marc21', 10],
  ['medvik/listrecords-marc21', 'marc21', 3],
  ['hindawi/listrecords-marc21', 'marc21', 1],
  ['zenodo/listrecords-datacite', 'datacite', 50],
  ['zenodo/listrecords-oai_dc', 'oai_dc', 50],
  ['dspace/mit-listrecords-oai_dc', 'oai_dc', 58],
  ['dspace/mit-getrecord-deleted', 'oai_dc', 1, 1],
  ['dspace/hacettepe-listrecords-page1', 'oai_dc', 100],
  ['dspace/hacettepe-listrecords-page2', 'oai_dc', 3],
  ['dspace/erasmus-listrecords-oai_dc', 'oai_dc', 81, 2],
  ['ojs/listrecords-oai_dc', 'oai_dc', 15, 1],
  ['ojs/getrecord-oai_dc-cdata', 'oai_dc', 1],
  ['eprints/lshtm-listrecords-oai_dc', 'oai_dc', 98, 1],
  ['pmc/listrecords-oai_dc', 'oai_dc', 50],
  ['bepress/listrecords-oai_dc', 'oai_dc', 13],
  ['dataverse/listrecords-page1', 'oai_dc', 10, 9],
  ['dataverse/listrecords-page2', 'oai_dc', 9, 6],
  ['bnf/listrecords-prefixed', 'oai_dc', 1],
  ['puc-rio/listrecords-not-well-formed', 'oai_dc', 5],
  ['pos/listrecords-pos-ext_dc', 'pos-ext_dc', 1],
  ['doaj/listrecords-oai_doaj', 'oai_doaj', 100],
  ['repox/getrecord-mods-about', 'mods', 1],
  ['fragments/pmc-jats-record', 'pmc', 1],
];

function sourceTitle(payload: XmlElement) {
  const field = descendants(payload, 'datafield').find((f) => attribute(f, 'tag') === '245');
  return text(
    children(field).find((subfield) => attribute(subfield, 'code') === 'a') ??
      child(payload, 'title') ??
      child(payload, 'titles', 'title') ??
      child(payload, 'titleInfo', 'title') ??
      child(payload, 'front', 'article-meta', 'title-group', 'article-title'),
  );
}

describe('real responses', () => {
  before(function () {
    needShared(this, 'samples');
  });

  for (const [file, prefix, records, deleted = 0, untitled = 0] of SAMPLES) {
    it(`${file} converts, and each record keeps its title`, async () => {
      const converter = converterFor(BUILT_IN_CONVERTERS, { prefix })!;
      const bytes = [readFileSync(sharedPath('samples', 'oai', `${file}.xml`))];
      const counts = { records: 0, deleted: 0, untitled: 0 };
      for await (const record of readElements(bytes, ({ name }) => name === 'record', {
        lenient: true,
      })) {
        counts.records++;
        const header = child(record, 'header');
        if (attribute(header, 'status') === 'deleted') {
          counts.deleted++;
          continue;
        }
        const payload = children(child(record, 'metadata'))[0]!;
        const identifier = text(child(header, 'identifier'))!;
        const { marc, files } = converter.convert(payload, {
          identifier,
          datestamp: '',
          warn: expect.fail,
          limits: DEFAULT_LIMITS,
        });
        expect(text(values(marc!, '245', 'a')[0]), identifier).to.equal(sourceTitle(payload));
        if (!sourceTitle(payload)) counts.untitled++;
        expect(new Set(files!.map(({ name }) => name)).size).to.equal(files!.length);
        if (prefix.startsWith('marc')) continue;
        for (const { tag, ind1, ind2, subfields } of marc!.fields.filter(isDataField)) {
          const codes = subfields.map(([code, value]) => (value.trim() ? code : '?')).join('');
          expect(tag + ind1 + ind2 + codes, identifier).to.match(/^\d{3}[\d ]{2}[a-z\d]+$/);
        }
      }
      expect(counts).to.deep.equal({ records, deleted, untitled });
    });
  }
});
