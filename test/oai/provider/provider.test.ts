import { expect } from 'chai';
import fc from 'fast-check';
import { answer } from '../../../oai/provider/provider.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { ask, idOf, items, library, NOW } from './library.js';

const LIST = 'verb=ListRecords&metadataPrefix=oai_dc';

const ERRORS: Record<string, string> = {
  '': 'badVerb',
  'verb=identify': 'badVerb',
  'verb=constructor': 'badVerb',
  'verb=Identify&verb=Identify': 'badVerb',
  'verb=Identify&set=odd': 'badArgument',
  'verb=GetRecord': 'badArgument badArgument',
  'verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_dc': 'idDoesNotExist',
  'verb=GetRecord&identifier=oai:x:1&metadataPrefix=x': 'cannotDisseminateFormat idDoesNotExist',
  'verb=ListMetadataFormats&identifier=a"b': 'idDoesNotExist',
  'verb=ListMetadataFormats&identifier=': 'badArgument',
  'verb=ListSets&resumptionToken=junk': 'badResumptionToken',
  'verb=ListRecords': 'badArgument',
  'verb=ListRecords&metadataPrefix=a b': 'badArgument',
  'verb=ListRecords&metadataPrefix=x': 'cannotDisseminateFormat',
  'verb=ListRecords&metadataPrefix=x&from=junk': 'badArgument cannotDisseminateFormat',
  'verb=ListRecords&metadataPrefix=rare': 'noRecordsMatch',
  'verb=ListRecords&resumptionToken=': 'badResumptionToken',
  'verb=ListRecords&resumptionToken=junk&until=2024-01-01': 'badArgument badResumptionToken',
  [`${LIST}&metadataPrefix=oai_dc`]: 'badArgument',
  [`${LIST}&from=2024-02-30&until=2024-01`]: 'badArgument badArgument',
  [`${LIST}&from=2024-01-01T00:00:00.0Z`]: 'badArgument',
  [`${LIST}&from=2024-01-01&until=2024-01-02T00:00:00Z`]: 'badArgument',
  [`${LIST}&from=2024-01-02&until=2024-01-01`]: 'badArgument',
  [`${LIST}&set=a::b`]: 'badArgument',
  [`${LIST}&set=unknown`]: 'noRecordsMatch',
  [`${LIST}&until=2023-01-01`]: 'noRecordsMatch',
};

describe('the provider', () => {
  for (const [query, expected] of Object.entries(ERRORS)) {
    it(`answers ?${query} with ${expected}`, async () => {
      const { codes, echoed, texts } = await ask(query);
      expect(codes.join(' ')).to.equal(expected);
      expect(texts('request')).to.eql(['https://library.example.org/oai']);
      if (/badVerb|badArgument/.test(expected)) expect(echoed).to.eql({});
      else expect(echoed).to.have.property('verb');
    });
  }

  it('is valid by the schemas for every verb and error', async function () {
    needSchemas(this);
    const provider = library(items(4).map((item) => ({ ...item, deleted: item.number === 2 })));
    for (const query of [
      ...['Identify', 'ListSets', 'ListMetadataFormats'].map((verb) => `verb=${verb}`),
      `verb=GetRecord&metadataPrefix=oai_dc&identifier=${idOf(1)}`,
      'verb=ListIdentifiers&metadataPrefix=oai_dc&set=odd&from=2024-01-01',
      `verb=ListRecords&resumptionToken=${(await ask(LIST, provider)).token}`,
      LIST,
      ...Object.keys(ERRORS),
    ]) {
      expect(schemaErrors((await ask(query, provider)).xml), query).to.eql([]);
    }
  });

  it('is valid whatever the arguments hold', async function () {
    needSchemas(this);
    const unit = fc.constantFrom(...'a1:/?#%[]@<&" \n\0\uffff\ud800é', '//', '&nbsp;', '%41');
    const value = fc.tuple(fc.constantFrom('', 'oai:', 'http://'), fc.string({ unit }));
    const slot = fc.constantFrom(
      'verb=ListMetadataFormats&identifier',
      'verb=GetRecord&metadataPrefix=oai_dc&identifier',
      'verb=ListRecords&resumptionToken',
      'verb=ListRecords&metadataPrefix',
      `${LIST}&set`,
      `${LIST}&from`,
      'verb',
    );
    const valid = fc.asyncProperty(slot, value, async (query, parts) => {
      const args = [...new URLSearchParams(query)];
      args.at(-1)![1] = parts.join('');
      expect(schemaErrors((await ask(args)).xml)).to.eql([]);
    });
    await fc.assert(valid, { seed: 1, numRuns: 80 });
  });

  it('keeps the answer to a huge request short', async () => {
    const names = Array.from({ length: 5000 }, (_, n) => `${'x'.repeat(200)}${n}=1`);
    expect((await ask(`verb=Identify&${names.join('&')}`)).xml.length).to.be.below(3000);
  });

  it('takes the responseDate before it reads the page, which it does not copy', async () => {
    const xml = Buffer.from('<record/>');
    let dated = false;
    const provider = library([], {
      now: () => new Promise(setImmediate).then(() => ((dated = true), Date.parse(NOW) / 1000)),
      page: async () => (dated ? { xml, count: 1, last: 1, more: false } : undefined),
    });
    const pieces = await answer(provider, new URLSearchParams(LIST));
    expect(pieces[1]).to.equal(xml);
    expect(String(pieces[0])).to.include(`<responseDate>${NOW}</responseDate>`);
  });

  it('never passes off a failed catalogue as an empty list', async () => {
    const failure = new Error('the database is gone');
    const provider = library([], { page: () => Promise.reject(failure) });
    expect(await ask(LIST, provider).catch((error) => error)).to.equal(failure);
  });
});
