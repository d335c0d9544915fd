import { expect } from 'chai';
import { descendants, rawText } from '../../../../src/lib/xml/tree.js';
import { needSchemas, schemaErrors } from '../../../support/schemas.js';
import { ask, library } from '../library.js';

function known(identity: object) {
  const provider = library();
  return { ...provider, identity: { ...provider.identity, ...identity } };
}

describe('Identify', () => {
  it('states the address, the policies and the form of identifiers', async () => {
    const { texts } = await ask('verb=Identify');
    expect(texts('baseURL')).to.eql(['https://library.example.org/oai']);
    expect(texts('earliestDatestamp')).to.eql(['2024-01-01T12:00:00Z']);
    expect(texts('deletedRecord')).to.eql(['persistent']);
    expect(texts('granularity')).to.eql(['YYYY-MM-DDThh:mm:ssZ']);
    expect(texts('compression')).to.eql(['gzip']);
    expect(texts('repositoryIdentifier')).to.eql(['library.example.org']);
    expect(texts('friends')).to.eql([]);
  });

  it('escapes the name exactly once', async () => {
    const name = 'R&D &amp; &nbsp; &#65; <b> ]]> "é"\r';
    const { root } = await ask('verb=Identify', known({ name: `${name}\x0b` }));
    expect(rawText(descendants(root, 'repositoryName')[0])).to.equal(name);
  });

  it('names its friends', async function () {
    const friends = ['https://a.example.org/oai?a=1&b=2', 'https://b.example.org/oai'];
    const { xml, texts } = await ask('verb=Identify', known({ friends }));
    expect(texts('baseURL').slice(1)).to.eql(friends);
    needSchemas(this);
    expect(schemaErrors(xml)).to.eql([]);
  });
});
