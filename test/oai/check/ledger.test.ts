import { expect } from 'chai';
import fc from 'fast-check';
import { Ledger, type Entry } from '../../../oai/check/ledger.js';

describe('the ledger of identifiers', () => {
  it('behaves as a Map does', () => {
    const entry = fc.record({
      identifier: fc.oneof(fc.string({ maxLength: 1 }), fc.string({ unit: 'grapheme' })),
      stamp: fc.integer(),
      deleted: fc.boolean(),
    });
    const property = fc.property(fc.array(entry, { size: 'medium' }), (entries) => {
      const [ledger, map] = [new Ledger(), new Map<string, Entry>()];
      for (const one of entries) {
        expect(ledger.put(one)).to.deep.equal(map.get(one.identifier));
        map.set(one.identifier, { ...one });
      }
      expect([...ledger.unticked()]).to.deep.equal([...map.values()]);
    });
    fc.assert(property, { seed: 5, numRuns: 50 });
  });

  it('keeps every entry as it grows over several blocks', () => {
    const ledger = new Ledger();
    const name = (n: number) => `oai:invented.example.org:${n}`;
    for (let n = 0; n < 60_000; n++) ledger.put({ identifier: name(n), stamp: n, deleted: false });
    for (let n = 0; n < 60_000; n++) if (n !== 45_678) ledger.tick(name(n));
    expect([...ledger.unticked()].map(({ stamp }) => stamp)).to.deep.equal([45_678]);
    expect(ledger.tick(name(1))).to.include({ stamp: 1, again: true });
    expect(ledger.has(name(60_000))).to.equal(false);
  });
});
