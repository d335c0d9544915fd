import { expect } from 'chai';
import { ask, idOf, library } from '../library.js';

describe('GetRecord', () => {
  const query = { verb: 'GetRecord', identifier: idOf(2), metadataPrefix: 'oai_dc' };

  it('gives the record, and echoes exactly the request', async () => {
    const { numbers, echoed } = await ask(query);
    expect(numbers).to.eql([2]);
    expect(echoed).to.eql(query);
  });

  it('refuses a format that the item lacks', async () => {
    const { codes } = await ask({ ...query, metadataPrefix: 'rare' });
    expect(codes).to.eql(['cannotDisseminateFormat']);
  });

  it('keeps an illegal identifier from the catalogue and from the echo', async () => {
    const fail = () => Promise.reject(new Error('the catalogue was asked'));
    const untouched = library([], { record: fail, prefixesOf: fail });
    const { codes, echoed } = await ask({ ...query, identifier: 'oai:a"\0' }, untouched);
    expect(codes).to.eql(['idDoesNotExist']);
    expect(echoed).to.eql({ verb: 'GetRecord', metadataPrefix: 'oai_dc' });
  });
});
