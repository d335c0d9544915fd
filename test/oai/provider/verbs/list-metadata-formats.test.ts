import { expect } from 'chai';
import { ask, idOf, items, library } from '../library.js';

describe('ListMetadataFormats', () => {
  const ofItem = { verb: 'ListMetadataFormats', identifier: idOf(1) };

  it('lists all formats, or those of one item', async () => {
    const all = await ask('verb=ListMetadataFormats');
    expect(all.texts('metadataPrefix')).to.eql(['oai_dc', 'rare']);
    expect((await ask(ofItem)).texts('metadataPrefix')).to.eql(['oai_dc']);
  });

  it('tells an item without formats from a missing item', async () => {
    const formless = items(1).map((item) => ({ ...item, prefixes: [] }));
    expect((await ask(ofItem, library(formless))).codes).to.eql(['noMetadataFormats']);
    expect((await ask(ofItem, library([]))).codes).to.eql(['idDoesNotExist']);
  });
});
