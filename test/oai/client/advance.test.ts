import { expect } from 'chai';
import { firstTimeTest } from '../../../oai/client/advance.js';

describe('the test for a first time', () => {
  it('takes each text for new once, among many', () => {
    const isNew = firstTimeTest();
    const texts = Array.from({ length: 50_000 }, (_, number) => `oai:example.org:${number}`);
    expect(texts.filter((text) => isNew(text))).to.have.length(texts.length);
    expect(texts.filter((text) => isNew(text))).to.deep.equal([]);
  });
});
