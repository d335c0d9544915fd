import { expect } from 'chai';
import { behindProxy } from '../../support/proxy.js';
import { check, idsOf } from './endpoint.js';

describe('a check behind a proxy', () => {
  it('reaches an http endpoint without a tunnel', async () => {
    let requests = 0;
    const urls = await behindProxy(async () => {
      const report = await check();
      expect(idsOf(report)).to.eql([]);
      ({ requests } = report);
    });
    expect(urls).to.have.length(requests);
  });
});
