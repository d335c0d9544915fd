import { expect } from 'chai';
import { needSchemas, schemaErrors } from '../../../support/schemas.js';
import { ask, library } from '../library.js';

describe('ListSets', () => {
  it('describes in Dublin Core the sets that have a description or rights', async function () {
    const sets = async () => [
      { spec: 'a', name: 'A & B' },
      { spec: 'a:b', name: 'B', description: 'x < y', rights: 'CC0' },
    ];
    const { xml, texts } = await ask('verb=ListSets', library([], { sets }));
    expect(texts('setName')).to.eql(['A & B', 'B']);
    expect(texts('setDescription')).to.have.length(1);
    expect([texts('description'), texts('rights')]).to.eql([['x < y'], ['CC0']]);
    needSchemas(this);
    expect(schemaErrors(xml)).to.eql([]);
  });

  it('says so when there are no sets', async () => {
    const bare = library([], { sets: async () => [] });
    for (const query of ['verb=ListSets', 'verb=ListRecords&metadataPrefix=oai_dc&set=a']) {
      expect((await ask(query, bare)).codes).to.eql(['noSetHierarchy']);
    }
  });
});
