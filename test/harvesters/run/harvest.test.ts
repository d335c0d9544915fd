import { expect } from 'chai';
import { json } from 'node:stream/consumers';
import { harvest } from '../../../harvesters/run/foreground.js';
import { delayOf, paceOf } from '../../../harvesters/sources/connection.js';
import { sourceOf } from '../../../harvesters/sources/source.js';
import { sourceStatuses } from '../../../harvesters/sources/status.js';
import { loadConfig } from '../../../src/config/load.js';
import { acceptReview } from '../../../src/review/decisions.js';
import { listReviews } from '../../../src/storage/reviews.js';
import { openLibrary } from '../../support/repository.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { DAY, faults, MARC, openSource } from '../../support/source.js';
import { counts, errors, harvesting, refusal, scratchFile, storedTitles } from '../harvesting.js';

describe('a harvest', () => {
  describe('its format', () => {
    const formats = {
      oai_dc: 'http://www.openarchives.org/OAI/2.0/oai_dc/',
      own: MARC,
      x: 'urn:x',
    };

    it('is the richest on offer, known by its namespace', async () => {
      const source = await openSource(2, { formats });
      expect(counts(await harvest((await openLibrary()).repository, source.url))).to.eql({
        created: 2,
      });
      expect(source.takeLists()[0].query.metadataPrefix).to.equal('own');
    });

    it('is refused before the run when neither Sheaf nor the source knows it', async () => {
      const source = await openSource(2, { formats });
      const library = await harvesting(source);
      const error = await refusal(library.run({ prefix: 'y' }));
      expect(error.name).to.equal('UsageError');
      expect(error.message).to.match(/unknown format y.*marcxml.*arXivRaw.*offers oai_dc, own, x/);
      expect(source.takeLists()).to.eql([]);
      expect((await sourceStatuses(library.repository))[0].lastRun).to.equal(null);
    });

    it('names what is offered when the source lacks the one asked for', async () => {
      const library = await harvesting(await openSource(2, { formats }));
      expect(errors(await library.run())).to.match(
        /cannotDisseminateFormat.*offers oai_dc, own, x/,
      );
    });

    it('may be named by readAs', async () => {
      const library = await harvesting(await openSource(2, { formats }), {
        prefix: 'x',
        readAs: 'marc21',
      });
      expect(counts(await library.run())).to.eql({ created: 2 });
    });

    it('may be read by a plug-in', async () => {
      const source = await openSource(2, { formats });
      const plugin = `export default { prefixes: ['x'], namespaces: [], richness: 90, convert: (_, { identifier }) =>
        ({ marc: { fields: [{ tag: '245', ind1: ' ', ind2: ' ', subfields: [['a', identifier]] }] } }) };`;
      const library = await openLibrary('SQLite', {
        plugins: { converters: [scratchFile('x.mjs', plugin)] },
      });
      await harvest(library.repository, source.url);
      expect(await storedTitles(library)).to.eql([1, 2].map(source.identifier));
    });
  });

  it('knows a source again by its URL, however it is written', async () => {
    const source = await openSource(2);
    const [configured, plain] = [await harvesting(source), await openLibrary()];
    await configured.run();
    await harvest(plain.repository, source.url);
    for (const { repository } of [configured, plain]) {
      const pasted = `${source.url}/?verb=ListRecords&metadataPrefix=marcxml`;
      expect(counts(await harvest(repository, pasted, { full: true }))).to.eql({ unchanged: 2 });
    }
  });

  it('refuses wrong arguments before any request', async () => {
    const source = await openSource();
    const { repository, origin } = await harvesting(source);
    for (const [name, options, reason] of [
      ['nobody', {}, /configured: remote/],
      [source.url.replace('//', '//me:secret@'), {}, /^url: must not hold a user/],
      [`${origin}/oai`, {}, /this library itself/],
      ['remote', { from: '2020-02-30' }, /from must be/],
      ['remote', { from: '2020-02-02', until: '2020-02-01' }, /is after/],
      ['remote', { ids: ['a'], full: true }, /does not go with/],
    ] as const) {
      const error = await refusal(harvest(repository, name, options));
      expect([error.name, reason.test(error.message)], error.message).to.eql(['UsageError', true]);
    }
    expect(source.requests).to.eql([]);
  });

  describe('its requests', () => {
    afterEach(() => delete process.env.TEST_SECRET);

    it("carry the operator's address, and secrets from the environment", async () => {
      const source = await openSource(1);
      const library = await harvesting(source, {
        username: 'me',
        passwordEnv: 'TEST_SECRET',
        headersEnv: { 'X-Api-Key': 'TEST_SECRET' },
      });
      expect((await refusal(library.run())).message).to.equal(
        'sources.remote.passwordEnv: the environment variable TEST_SECRET is not set',
      );
      process.env.TEST_SECRET = 'open sesame';
      await library.run();
      const { headers } = source.requests[0];
      expect(headers).to.include({
        authorization: `Basic ${btoa('me:open sesame')}`,
        'x-api-key': 'open sesame',
      });
      expect(headers['user-agent']).to.match(/^Sheaf\/[\d.]+ \(mailto:admin@example.org\)$/);
    });

    it('to arXiv are 3 seconds apart, over all its hosts and sources', async () => {
      const url = 'https://oaipmh.arxiv.org/oai';
      expect(delayOf(sourceOf(loadConfig(), { source: 'a', url, options: {} }))).to.equal(3);
      const { repository } = await openLibrary();
      expect(paceOf(repository, url)).to.equal(
        paceOf(repository, 'https://export.arxiv.org/pdf/1'),
      );
    });

    it('end with a 403 (H5)', async () => {
      const source = await openSource(1);
      source.fault = faults.status(403);
      expect(errors(await (await harvesting(source, { sets: ['a', 'b'] })).run())).to.contain(
        '403',
      );
      expect(source.requests).to.have.length(1);
    });

    it("wait out a day's Retry-After, and then go on (H5)", async () => {
      const source = await openSource(25);
      const library = await harvesting(source);
      source.failAt(10, faults.status(503, { 'retry-after': `${DAY}` }));
      expect(errors(await library.run())).to.contain('asked to wait until');
      const [{ nextRun }] = await sourceStatuses(library.repository);
      expect(Date.parse(nextRun!) - Date.now()).to.be.closeTo(DAY * 1000, 600_000);
      source.takeLists();
      expect(errors(await library.run())).to.contain(`wait until ${nextRun}`);
      expect(source.requests).to.eql([]);
      library.skip(DAY + 1);
      const report = await library.run();
      expect([counts(report), errors(report)]).to.eql([{ created: 25 }, '']);
      expect(source.takeLists()[0].offset).to.equal(10);
    });
  });

  it('lets a filter keep, drop, change and hold records', async () => {
    const filter = `export default async (record, { identifier }) => {
      const id = Number(identifier.split(':')[2]);
      if (id === 5) throw new Error('no idea');
      const changed = { fields: [{ ...record.fields[0], subfields: [['a', 'Changed']] }] };
      return [, true, false, changed, 'review', , 'nonsense'][id];
    };`;
    const library = await harvesting(await openSource(6), { filter: scratchFile('f.mjs', filter) });
    const report = await library.run();
    expect(counts(report)).to.eql({ created: 2, unchanged: 1, held: 1, rejected: 2 });
    expect(errors(report)).to.match(/the filter failed: no idea\n.*must return/);
    expect(await library.titles()).to.eql(['Changed', 'Title 1']);
  });

  it('sends all of a source to review, each record once', async () => {
    const source = await openSource(2);
    const library = await harvesting(source, { review: true });
    const waiting = () => listReviews(library.repository.database.sql, 0, 10);
    expect(counts(await library.run())).to.eql({ held: 2 });
    source.put(1, 'Newer');
    await library.run();
    expect([await library.titles(), (await waiting()).length]).to.eql([[], 2]);
    for (const { id } of await waiting()) await acceptReview(library.repository, id);
    expect(await library.titles()).to.eql(['Newer', 'Title 2']);
    source.remove(2);
    expect(counts(await library.run())).to.eql({ unchanged: 1, held: 1 });
  });

  it('calls the webhook when it fails or rejects a record, and not otherwise', async () => {
    const calls: any[] = [];
    const webhook = await serveOnLoopback(async (request, response) => {
      calls.push(await json(request));
      response.writeHead(calls.length === 1 ? 204 : 500).end();
    });
    const source = await openSource(15);
    const library = await harvesting(source, { webhook });
    source.failAt(10, faults.html, 3);
    await library.run();
    await library.run();
    source.put(1, [], { content: '<record/>' });
    expect(counts(await library.run())).to.eql({ rejected: 1 });
    expect(calls).to.have.length(2);
    expect(calls[0]).to.include({ source: 'remote', task: 1, created: 10 });
    expect(calls[0].text).to.match(/harvest of remote failed: .*HTML page/);
    expect(calls[1].problems[0].identifier).to.equal(source.identifier(1));
  });
});
