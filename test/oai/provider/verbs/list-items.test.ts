import { expect } from 'chai';
import fc from 'fast-check';
import { ask, items, library, NOW } from '../library.js';

for (const verb of ['ListRecords', 'ListIdentifiers']) {
  const first = { verb, metadataPrefix: 'oai_dc' };

  async function walk(query: object, provider = library(), afterFirstPage = () => {}) {
    const pages = [await ask({ ...first, ...query }, provider)];
    afterFirstPage();
    for (let resumptionToken; (resumptionToken = pages.at(-1)!.token);) {
      pages.push(await ask({ verb, resumptionToken }, provider));
    }
    const numbers = pages.flatMap((page) => page.numbers);
    return { pages, numbers, counters: pages.map((page) => page.counters?.join('/')) };
  }

  describe(verb, () => {
    it('pages with cursor and size, counts once, and ends with an empty token', async () => {
      let counted = 0;
      const count = async () => (counted++, 7);
      const { numbers, counters } = await walk({}, library(items(7), { count }));
      expect(numbers).to.eql([1, 2, 3, 4, 5, 6, 7]);
      expect(counters).to.eql(['0/7', '3/7', '6/7']);
      expect(counted).to.equal(1);
    });

    it('gives no token element for a list of one page', async () => {
      expect((await walk({}, library(items(3)))).counters).to.eql([undefined]);
    });

    it('carries the set and both bounds to later pages', async () => {
      const query = { set: 'odd', from: '2024-01-03', until: '2024-01-11' };
      expect((await walk(query, library(items(20)))).numbers).to.eql([3, 5, 7, 9, 11]);
    });

    it('includes both bounds, to the second', async () => {
      const [from, until] = ['2024-01-02T12:00:00Z', '2024-01-03T11:59:59Z'];
      expect((await walk({ from, until: from })).numbers).to.eql([2]);
      expect((await walk({ from, until })).numbers).to.eql([2]);
    });

    it('sends changed items again, and corrects the size', async () => {
      const held = items(5);
      const { numbers, counters } = await walk({}, library(held), () => {
        for (const item of held.slice(0, 3)) item.position += 10;
      });
      expect(numbers).to.eql([1, 2, 3, 4, 5, 1, 2, 3]);
      expect(counters).to.eql(['0/5', '3/7', '6/8']);
    });

    it('answers noRecordsMatch when the rest of a list has left its window', async () => {
      const held = items(4);
      const { pages } = await walk({ until: '2024-02-01' }, library(held), () => {
        held[3]!.datestamp = NOW;
      });
      expect(pages.map((page) => page.codes)).to.eql([[], ['noRecordsMatch']]);
    });

    it('gives the same page for a token sent again, years later', async () => {
      const { pages } = await walk({});
      const later = library(items(7), { now: async () => 4e9 });
      const again = await ask({ verb, resumptionToken: pages[0]!.token! }, later);
      expect([again.numbers, again.token]).to.eql([pages[1]!.numbers, pages[1]!.token]);
      expect(again.token).to.match(/^[\w.-]+$/);
    });

    it('refuses the token of another verb, repository or withdrawn format', async () => {
      const resumptionToken = (await ask(first)).token!;
      const other = verb === 'ListRecords' ? 'ListIdentifiers' : 'ListRecords';
      for (const { codes } of [
        await ask({ verb: other, resumptionToken }),
        await ask({ verb, resumptionToken }, { ...library(), tokenSecret: 'another' }),
        await ask({ verb, resumptionToken }, { ...library(), formats: [] }),
      ]) {
        expect(codes).to.eql(['badResumptionToken']);
      }
    });

    it('refuses every altered token', async () => {
      const token = (await ask(first)).token!;
      const edits = fc.tuple(fc.nat(token.length), fc.nat(3), fc.string({ maxLength: 3 }));
      const refused = fc.asyncProperty(edits, async ([at, cut, put]) => {
        const resumptionToken = token.slice(0, at) + put + token.slice(at + cut);
        fc.pre(resumptionToken !== token);
        expect((await ask({ verb, resumptionToken })).codes).to.eql(['badResumptionToken']);
      });
      await fc.assert(refused, { seed: 1, numRuns: 200 });
    });
  });
}
