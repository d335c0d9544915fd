import { expect } from 'chai';
import { utcSeconds } from '../../../src/lib/time.js';
import { describeOnBoth } from '../../support/databases.js';
import { DAY, envelope, faults, MARC, oaiError, openSource } from '../../support/source.js';
import { counts, errors, harvesting, warnings } from '../harvesting.js';

describeOnBoth('incremental runs (H3)', (engine) => {
  it("start one second before the first page's responseDate", async () => {
    const source = await openSource(25);
    const library = await harvesting(source, {}, engine);
    source.failAt(10, () => {
      source.now += 60;
      source.put(1, 'Changed after it was listed');
      source.now += 60;
      return false;
    });
    await library.run();
    source.takeLists();
    expect(counts(await library.run())).to.eql({ updated: 1 });
    expect(source.takeLists()[0].query.from).to.equal('2020-03-10T11:59:59Z');
    const empty = await library.run();
    expect([counts(empty), empty.problems]).to.eql([{}, []]);
    expect(source.takeLists()[0].query.from).to.equal('2020-03-10T12:01:59Z');
  });

  it('miss nothing when responseDate is local time that is labelled as UTC', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    source.fault = ({ body, response }) => {
      response.setHeader('date', new Date(source.now * 1000).toUTCString());
      return body.replace(/(?<=<responseDate>)[^<]*/, utcSeconds(source.now + 7200));
    };
    await library.run();
    source.now += 60;
    source.put(4);
    source.now += DAY;
    expect(counts(await library.run())).to.eql({ created: 1 });
  });

  it("miss nothing when the source's clock was ahead, and has been put right", async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    source.fault = ({ body }) => body.replace('<responseDate>2020', '<responseDate>2031');
    await library.run();
    source.fault = ({ query }) =>
      query.from?.startsWith('2031') === true && envelope(oaiError('noRecordsMatch'), source.now);
    source.now += 60;
    source.put(4);
    source.now += DAY;
    library.skip(DAY + 60);
    const report = await library.run();
    expect([counts(report), errors(report)]).to.eql([{ created: 1 }, '']);
    expect(warnings(report)).to.contain("the source's clock went back");
  });

  it('change no datestamp when the source has only restamped', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    const served = async () =>
      (await library.oai('verb=ListRecords&metadataPrefix=marcxml')).split('<ListRecords>')[1];
    await library.run();
    const before = await served();
    library.skip(100);
    for (const id of [1, 2, 3]) source.put(id);
    expect(counts(await library.run())).to.eql({ unchanged: 3 });
    expect(await served()).to.equal(before);
  });
});

describe('what a run lists', () => {
  it('does not move the mark for --id, --from or --until', async () => {
    const source = await openSource(5);
    const library = await harvesting(source);
    await library.run();
    source.put(6);
    source.put(7, undefined, { stamp: source.now + DAY });
    source.now += 5 * DAY;
    source.put(8);
    expect(counts(await library.run({ ids: [source.identifier(7)] }))).to.eql({ created: 1 });
    expect(counts(await library.run({ from: '2020-03-14' }))).to.eql({ created: 1 });
    expect(counts(await library.run({ until: '2020-03-09' }))).to.eql({ unchanged: 5 });
    expect(counts(await library.run())).to.eql({ created: 1, unchanged: 2 });
  });

  it('reports an identifier that the source does not know, and fetches the others', async () => {
    const source = await openSource(1);
    const report = await (await harvesting(source)).run({ ids: ['oai:x:9', source.identifier(1)] });
    expect(counts(report)).to.eql({ created: 1 });
    expect(report.problems[0]).to.include({ severity: 'error', identifier: 'oai:x:9' });
  });

  it("starts at the source's `from`, and goes on from its mark", async () => {
    const source = await openSource(5);
    source.put(6);
    const library = await harvesting(source, { from: '2020-03-10' });
    expect(counts(await library.run())).to.eql({ created: 1 });
    source.takeLists();
    await library.run();
    expect(source.takeLists()[0].query.from).to.equal('2020-03-10T11:59:59Z');
  });

  it('goes on from the mark of a run with --files, which keeps its own', async () => {
    const source = await openSource(5);
    const library = await harvesting(source);
    await library.run({ files: true });
    source.put(6);
    source.now += DAY;
    expect(counts(await library.run())).to.eql({ created: 1 });
    expect(counts(await library.run({ files: true }))).to.eql({ unchanged: 1 });
  });

  it('gives both bounds one granularity', async () => {
    const source = await openSource(5);
    await (await harvesting(source)).run({ from: '2020-01-01T10:00:00Z', until: '2020-02-01' });
    expect(source.takeLists()[0].query.until).to.equal('2020-02-01T23:59:59Z');
  });

  describe('a source of day granularity (H4)', () => {
    it('is asked from the day before', async () => {
      const source = await openSource(5, { granularity: 'day' });
      const library = await harvesting(source);
      await library.run();
      source.takeLists();
      source.put(6);
      const report = await library.run();
      expect([counts(report), report.problems]).to.eql([{ created: 1 }, []]);
      expect(source.takeLists().map(({ query }) => query.from)).to.eql(['2020-03-09']);
    });

    it('is never asked for a time, a date before its first, or the future', async () => {
      const source = await openSource(5, { granularity: 'day' });
      const library = await harvesting(source);
      const all = await library.run({ from: '1991-01-01', until: '2999-01-01' });
      expect([counts(all), all.problems]).to.eql([{ created: 5 }, []]);
      expect((await library.run({ from: '2020-01-01T10:00:00Z' })).problems).to.eql([]);
    });

    for (const [how, identify] of Object.entries({
      'claims seconds': ({ body }: { body: string }) => body.replace('-DD<', '-DDThh:mm:ssZ<'),
      'has no Identify': faults.status(404),
    })) {
      it(`is harvested although it ${how}`, async () => {
        const source = await openSource(5, { granularity: 'day' });
        source.fault = (exchange) => exchange.query.verb === 'Identify' && identify(exchange);
        const library = await harvesting(source);
        await library.run();
        source.put(6);
        const report = await library.run();
        expect([counts(report), errors(report)]).to.eql([{ created: 1 }, '']);
      });
    }
  });

  it('reads a payload whose prefix is declared on the envelope (H9)', async () => {
    const source = await openSource();
    const content =
      '<m:record><m:datafield tag="245" ind1=" " ind2=" "><m:subfield code="a">Prefixed</m:subfield></m:datafield></m:record>';
    source.put(1, [], { content });
    source.fault = ({ body }) => body.replace('<OAI-PMH ', `<OAI-PMH xmlns:m="${MARC}" `);
    const library = await harvesting(source);
    await library.run();
    expect(await library.titles()).to.eql(['Prefixed']);
    expect(await library.getRecord(1)).to.contain(`<metadataNamespace>${MARC}<`);
  });

  describe('bad records (H11)', () => {
    it('are cleaned or set aside with a reason, and the rest is stored', async () => {
      const source = await openSource(15);
      source.put(2, [], { content: '<html xmlns="urn:other"/>' });
      source.put(3, [], { content: '' });
      source.put(4, [], { content: '<record><![CDATA[never closed</record>' });
      source.put(5, 'Vertical TAB and AMP');
      source.fault = ({ body }) =>
        body
          .replace('TAB', '\x0b')
          .replace('AMP', 'R&D')
          .replace(`>${source.identifier(6)}<`, '><');
      const library = await harvesting(source);
      const report = await library.run();
      expect(counts(report)).to.eql({ created: 11, rejected: 4 });
      const reasons = report.problems.filter(({ severity }) => severity === 'error');
      expect(reasons.map(({ identifier }) => identifier)).to.eql([
        ...[2, 3, 4].map(source.identifier),
        undefined,
      ]);
      expect(errors(report)).to.match(
        /found <html>.*\n.*no metadata\n.*cannot be read.*\n.*no identifier/,
      );
      expect(reasons[0].review).to.be.a('number');
      expect((await library.titles()).at(-1)).to.match(/^Vertical +and R&D$/);
    });

    it('do not replace what an earlier run stored', async () => {
      const source = await openSource(1);
      const library = await harvesting(source);
      await library.run();
      source.put(1, [], { content: '<record/>' });
      expect(counts(await library.run())).to.eql({ rejected: 1 });
      expect(await library.titles()).to.eql(['Title 1']);
    });

    it("include none when a script's warnings surround the page", async () => {
      const source = await openSource(5);
      source.failAt(0, ({ body }) => `<br /><b>Notice</b>: x in y.php<br />\n${body}0.3 s`, 9);
      const report = await (await harvesting(source)).run();
      expect([counts(report), errors(report)]).to.eql([{ created: 5 }, '']);
    });
  });

  describe('a list that is shorter than announced (H11)', () => {
    const withoutRecord12 = ({ body }: { body: string }) =>
      body.replace(/<record><header><identifier>[^<]*:12<.*?<\/metadata><\/record>/s, '');

    it('is an error, and is listed again', async () => {
      const source = await openSource(25);
      const library = await harvesting(source);
      source.failAt(10, withoutRecord12);
      expect(errors(await library.run())).to.contain('ended 1 short of the completeListSize');
      const second = await library.run();
      expect([counts(second), second.problems]).to.eql([{ created: 1, unchanged: 24 }, []]);
    });

    it('is taken for a wrong estimate when it happens again', async () => {
      const source = await openSource(25);
      const library = await harvesting(source);
      source.fault = withoutRecord12;
      await library.run();
      const second = await library.run();
      expect([errors(second), warnings(second).includes('estimate')]).to.eql(['', true]);
      expect(counts(await library.run())).to.eql({});
    });

    it('is not excused by a wrong estimate of other dates', async () => {
      const source = await openSource(25);
      const library = await harvesting(source);
      source.fault = ({ body }) => body.replace('Size="25"', 'Size="90"');
      await library.run();
      expect(errors(await library.run())).to.equal('');
      for (const id of [11, 12]) source.put(id, `New ${id}`);
      source.now += DAY;
      source.failAt(0, withoutRecord12);
      expect(errors(await library.run())).to.contain('ended 1 short');
      await library.run();
      expect(await library.titles()).to.eql(source.titles());
    });

    it('is not listed from its start for ever when the lack grows with the source', async () => {
      const source = await openSource(5);
      const library = await harvesting(source);
      source.fault = ({ body }) => body.replace(/Size="(\d+)"/, 'Size="$10"');
      for (const id of [6, 7, 8]) {
        source.takeLists();
        source.put(id);
        source.now += DAY;
        expect(errors(await library.run())).to.contain('short of the completeListSize');
      }
      expect(source.takeLists()[0].query.from).to.equal('2020-03-11T11:59:59Z');
      expect(await library.titles()).to.eql(source.titles());
    });
  });

  describe('a set that gives nothing', () => {
    const sets = ['cs', 'math', 'physics:gr-qc', 'physics:hep-th', 'q-bio', 'stat'];

    it('is warned of in every run when the source does not list it', async () => {
      const source = await openSource(2, { sets });
      const library = await harvesting(source, { sets: ['physics:hep-ht'] });
      for (const options of [{}, {}, { from: '2020-01-01' }]) {
        expect(warnings(await library.run(options))).to.equal(
          'set physics:hep-ht: the source lists no such set; it has physics:hep-th, physics:gr-qc, cs, math, q-bio and 1 more',
        );
      }
      source.put(1, 'Old', { stamp: source.now - 9 * DAY, sets: ['physics:hep-ht'] });
      expect(await library.run()).to.deep.include({ created: 1, problems: [] });
    });

    it('is warned of when the source has no sets', async () => {
      const library = await harvesting(await openSource(2), { sets: ['a'] });
      expect(warnings(await library.run())).to.contain('set a: it is empty, and the source lists');
    });

    it('is no fault when it is listed or implied, and is then not looked up again', async () => {
      const source = await openSource(2, { sets });
      const library = await harvesting(source, { sets: ['math', 'physics'] });
      expect((await library.run()).problems).to.eql([]);
      source.requests.length = 0;
      await library.run();
      expect(source.requests.map(({ query }) => query.verb)).not.to.contain('ListSets');
    });

    it('is no fault when ListSets fails', async () => {
      const source = await openSource(2, { sets });
      source.fault = (exchange) => exchange.query.verb === 'ListSets' && faults.html(exchange);
      expect((await (await harvesting(source, { sets: ['a'] })).run()).problems).to.eql([]);
    });
  });

  describe('several sets', () => {
    async function twoSets() {
      const source = await openSource();
      source.put(1, undefined, { sets: ['a'] });
      source.put(2, undefined, { sets: ['a', 'b'] });
      source.put(3, undefined, { sets: ['b'] });
      source.put(4, undefined, { sets: ['c'] });
      source.now += DAY;
      return { source, library: await harvesting(source, { sets: ['a', 'b'] }) };
    }

    it('store and count a shared record once', async () => {
      const { library } = await twoSets();
      expect(counts(await library.run())).to.eql({ created: 3 });
    });

    it('each keep their own mark, so that one can fail alone', async () => {
      const { source, library } = await twoSets();
      source.fault = (exchange) =>
        exchange.query.set === 'a' && faults.error('badArgument')(exchange);
      const report = await library.run();
      expect([counts(report), errors(report)]).to.eql([
        { created: 2 },
        'set a: the repository answered badArgument (invented)',
      ]);
      source.fault = undefined;
      source.takeLists();
      expect(counts(await library.run())).to.eql({ created: 1, unchanged: 1 });
      expect(source.takeLists().map(({ query }) => 'from' in query)).to.eql([false, true]);
    });

    it('keep a record that one shows as deleted while it stays in another', async () => {
      const { source, library } = await twoSets();
      await library.run();
      source.put(2, undefined, { sets: ['a', 'b'] });
      source.remove(3);
      source.fault = ({ query, body }) =>
        query.set === 'b' && body.replace('<header>', '<header status="deleted">');
      expect(counts(await library.run())).to.eql({ unchanged: 1, deleted: 1 });
      expect(await library.titles()).to.eql(['Title 1', 'Title 2']);
    });
  });
});
