import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { DAY, envelope, faults, openSource } from '../../support/source.js';
import { counts, errors, harvesting, warnings } from '../harvesting.js';

const offsets = (requests: { offset?: number }[]) => requests.map(({ offset }) => offset);
const withToken = (body: string, token: string) =>
  body.replace(/(<resumptionToken[^>]*>)[^<]+/, `$1${token}`);

describeOnBoth('a run that dies (H1)', (engine) => {
  it('goes on from the last stored page', async () => {
    const source = await openSource(45);
    const library = await harvesting(source, {}, engine);
    source.failAt(30, faults.reset, Infinity);
    const failed = await library.run();
    expect(counts(failed)).to.eql({ created: 30 });
    expect(errors(failed)).to.match(/ListRecords failed: .*tried 3 times/);
    source.fault = undefined;
    source.takeLists();
    const resumed = await library.run();
    expect([counts(resumed), resumed.problems]).to.eql([{ created: 15 }, []]);
    expect(offsets(source.takeLists())).to.eql([30, 40]);
    expect(await library.titles()).to.eql(source.titles());
  });

  it('catches up with today after it has finished an old list', async () => {
    const source = await openSource(25);
    const library = await harvesting(source, {}, engine);
    source.failAt(20, faults.status(500), 3);
    await library.run();
    library.skip(DAY);
    source.now += DAY;
    source.put(1, 'Changed behind the place');
    expect(counts(await library.run())).to.eql({ created: 5, updated: 1 });
  });
});

describe('walking a list', () => {
  it('asks for the next page while the last is being stored', async () => {
    const source = await openSource(15);
    const library = await harvesting(source);
    let asked!: () => void;
    const secondPageAsked = new Promise<void>((resolve) => (asked = resolve));
    let storing: Promise<void> | undefined;
    source.fault = ({ offset }) => {
      // No page can be stored while this holds the write lock.
      if (offset === 0) storing = library.repository.database.write(() => secondPageAsked);
      if (offset === 10) asked();
      return false;
    };
    expect(counts(await library.run())).to.eql({ created: 15 });
    await storing;
  });

  it('stores a page that is too long to hold in parts, and counts each record once', async () => {
    const source = await openSource(2600, { pageSize: 5000 });
    const library = await harvesting(source);
    source.failAt(0, faults.short);
    const report = await library.run();
    expect([counts(report), report.problems]).to.eql([{ created: 2600 }, []]);
  });

  it('holds no more than 16 MiB of a page of large records', async () => {
    const source = await openSource(10);
    const padding = `<!--${' '.repeat(2 * 2 ** 20)}-->`;
    source.fault = ({ body }) => body.replaceAll('<record><header>', `${padding}$&`).slice(0, -20);
    const report = await (await harvesting(source, { retries: 0 })).run();
    // The reader may be a record or two ahead, depending on how the bytes arrive.
    expect(report.created).to.be.within(5, 8);
    expect(errors(report)).to.contain('not a whole XML document');
  });

  describe('a token that dies (H2)', () => {
    for (const [how, fault] of Object.entries({
      badResumptionToken: faults.error('badResumptionToken'),
      badArgument: faults.error('badArgument'),
      noRecordsMatch: faults.error('noRecordsMatch'),
      'HTTP 404': faults.status(404),
    })) {
      it(`restarts the list after ${how}, without duplicates`, async () => {
        const source = await openSource(25);
        const library = await harvesting(source);
        source.failAt(20, fault);
        const report = await library.run();
        expect([counts(report), errors(report)]).to.eql([{ created: 25 }, '']);
        expect(warnings(report)).to.contain('after 20 records; listing again');
        expect(offsets(source.takeLists())).to.eql([0, 10, 20, 0, 10, 20]);
      });
    }

    for (const granularity of ['day', 'second'] as const) {
      it(`finishes a list that outlives its tokens by windows of ${granularity}s`, async () => {
        const source = await openSource(150, { granularity, tokenPages: 3, announces: false });
        source.put(151);
        const library = await harvesting(source);
        const report = await library.run();
        expect([counts(report), errors(report)]).to.eql([{ created: 151 }, '']);
        expect(source.takeLists().filter(({ body }) => body.includes('badArgument'))).to.eql([]);
      });
    }

    it('keeps its finished windows when the run fails', async () => {
      const source = await openSource(100, { granularity: 'day', tokenPages: 3 });
      const library = await harvesting(source);
      source.fault = (exchange) =>
        Boolean(exchange.query.from && !exchange.query.until) && faults.reset(exchange);
      expect(errors(await library.run())).to.contain('ListRecords failed');
      source.fault = undefined;
      source.takeLists();
      expect(errors(await library.run())).to.equal('');
      expect(source.takeLists()[0].query).to.have.property('from');
      expect(await library.titles()).to.eql(source.titles());
    });

    it('gives up on a list that no window can make short enough, and moves no mark', async () => {
      const source = await openSource(0, { tokenPages: 1 });
      for (let id = 1; id <= 25; id++) source.put(id, undefined, { stamp: source.now - DAY });
      const library = await harvesting(source);
      expect(errors(await library.run())).to.contain('the list cannot be finished');
      expect(source.takeLists().length).to.be.below(20);
      source.settings.tokenPages = Infinity;
      expect(errors(await library.run())).to.equal('');
      expect(await library.titles()).to.eql(source.titles());
    });

    it('gives up on a source that ignores dates', async () => {
      const source = await openSource(25, { tokenPages: 1 });
      const library = await harvesting(source);
      let first: string;
      source.fault = ({ offset, body }) => offset === 0 && (first ??= body);
      expect(errors(await library.run())).to.contain('the list cannot be finished');
      expect(source.takeLists().length).to.be.below(20);
    });

    it('restarts when the source crashes on the token of an earlier night', async () => {
      const source = await openSource(25);
      const library = await harvesting(source);
      source.failAt(20, faults.status(500), 6);
      await library.run();
      library.skip(DAY);
      expect(errors(await library.run())).to.equal('');
      expect(await library.titles()).to.eql(source.titles());
    });
  });

  describe('an answer that is no page (H6)', () => {
    const reasons = {
      html: /an HTML page/,
      empty: /not a whole XML document/,
      short: /not a whole XML document/,
      cut: /broke off/,
      reset: /ListRecords failed/,
      silent: /silent for 0.3 s/,
      stalled: /silent for 0.3 s/,
    };
    for (const [name, reason] of Object.entries(reasons)) {
      it(`retries when it is ${name}, then fails, and loses nothing`, async () => {
        const source = await openSource(25);
        const patience = reason.source.includes('silent') ? { timeoutSeconds: 0.3 } : {};
        const library = await harvesting(source, patience);
        source.failAt(10, faults[name as keyof typeof reasons], 4);
        const failed = await library.run();
        expect(errors(failed)).to.match(reason);
        expect(counts(failed)).to.eql({ created: 10 });
        const resumed = await library.run();
        expect([counts(resumed), errors(resumed)]).to.eql([{ created: 15 }, '']);
      });
    }

    it('does not take an envelope without a list for the last page', async () => {
      const source = await openSource(25);
      source.failAt(10, () => envelope(''), Infinity);
      expect(errors(await (await harvesting(source)).run())).to.contain('neither ListRecords nor');
    });
  });

  describe('a list that does not advance (H7)', () => {
    const emptyPage = (token: string) =>
      envelope(`<ListRecords><resumptionToken>${token}</resumptionToken></ListRecords>`);

    it('follows empty pages', async () => {
      const source = await openSource(15);
      let real = '';
      source.fault = ({ offset, body, query: { resumptionToken: token } }) => {
        if (offset === 0) real = /<resumptionToken[^>]*>([^<]+)/.exec(body)![1];
        if (offset === 0) return withToken(body, '1');
        return Number(token) > 0 && emptyPage(token === '30' ? real : `${Number(token) + 1}`);
      };
      const report = await (await harvesting(source)).run();
      expect([counts(report), report.problems]).to.eql([{ created: 15 }, []]);
    });

    it('stops with an error when a token loops', async () => {
      const source = await openSource(25);
      let first: string;
      source.fault = ({ query, body }) => query.verb === 'ListRecords' && (first ??= body);
      const report = await (await harvesting(source)).run();
      expect(errors(report)).to.contain('its resumption token loops');
      expect(counts(report)).to.eql({ created: 10 });
    });

    it('stops when new tokens bring the same records for ever', async () => {
      const source = await openSource(25);
      let first: string;
      source.fault = ({ query, body }) =>
        query.verb === 'ListRecords' && withToken((first ??= body), `${source.requests.length}`);
      expect(errors(await (await harvesting(source)).run())).to.contain('brought nothing new');
    });

    it('takes one token for every page, and starts again when such a page is lost', async () => {
      const source = await openSource(45, { announces: false });
      const pages: string[] = [];
      for (let query = 'metadataPrefix=marcxml'; pages.length < 5;) {
        const body = await (await fetch(`${source.url}?verb=ListRecords&${query}`)).text();
        const token = /<resumptionToken>([^<]*)/.exec(body)![1].replace('&amp;', '&');
        query = `resumptionToken=${encodeURIComponent(token)}`;
        pages.push(withToken(body, 'session'));
      }
      let [place, losses] = [0, 0];
      source.fault = (exchange) => {
        if (exchange.query.verb !== 'ListRecords') return false;
        place = exchange.query.resumptionToken ? place + 1 : 0;
        return place === 2 && losses++ === 0 ? faults.cut(exchange) : pages[place];
      };
      const report = await (await harvesting(source)).run();
      expect([counts(report), errors(report)]).to.eql([{ created: 45 }, '']);
    });
  });

  it('encodes tokens and sets exactly once, and sends a token alone (H8)', async () => {
    const set = 'a+b&c%20d:e f';
    const source = await openSource();
    for (let id = 1; id <= 15; id++) source.put(id, undefined, { sets: [set] });
    expect(counts(await (await harvesting(source, { sets: [set] })).run())).to.eql({ created: 15 });
    const [first, second] = source.takeLists();
    expect(first.url).to.contain('set=a%2Bb%26c%2520d%3Ae%20f');
    expect(second.query).to.have.all.keys('verb', 'resumptionToken');
  });
});
