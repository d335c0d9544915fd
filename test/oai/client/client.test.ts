import { expect } from 'chai';
import fc from 'fast-check';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import {
  createOaiClient,
  OaiError,
  RetryLaterError,
  type OaiClientOptions,
} from '../../../index.js';
import { clientOn } from '../../../oai/client/client.js';
import { connect } from '../../../oai/client/http.js';
import { retryAfterSeconds } from '../../../src/lib/http/retry.js';
import { rawText } from '../../../src/lib/xml/tree.js';
import { refusal } from '../../harvesters/harvesting.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { envelope, faults, HASTY, MARC, oaiError, openSource } from '../../support/source.js';

const prefix = 'marcxml';

async function all<T>(items: AsyncIterable<T>) {
  const found: T[] = [];
  for await (const item of items) found.push(item);
  return found;
}

const listAll = (url: string, options: OaiClientOptions = {}) =>
  all(createOaiClient(url, { ...HASTY, ...options }).listRecords({ prefix }));

describe('the OAI-PMH client', () => {
  it('asks all six verbs', async () => {
    const source = await openSource(12, { granularity: 'day' });
    source.remove(12);
    const client = createOaiClient(source.url);
    expect(await client.identify()).to.include({ repositoryName: 'Invented', granularity: 'day' });
    expect((await client.listMetadataFormats())[0]).to.include({ prefix, namespace: MARC });
    expect(await all(client.listSets())).to.eql([]);
    expect(rawText((await client.getRecord(source.identifier(3), prefix)).metadata)).to.contain(
      'Title 3',
    );
    expect((await all(client.listIdentifiers({ prefix }))).at(-1)).to.eql({
      identifier: source.identifier(12),
      datestamp: '2020-03-10',
      sets: [],
      deleted: true,
    });
    expect(await all(client.listRecords({ prefix }))).to.have.length(12);
    expect(await all(client.listRecords({ prefix, set: 'none' }))).to.eql([]);
  });

  it('fetches a page only when it is needed', async () => {
    const source = await openSource(50);
    for await (const { identifier } of createOaiClient(source.url).listRecords({ prefix }))
      if (identifier === source.identifier(11)) break;
    expect(source.requests).to.have.length(2);
  });

  it('throws the code of an error, and never ends a list on one', async () => {
    const source = await openSource(15);
    source.failAt(10, faults.error('noRecordsMatch'));
    expect(await refusal(listAll(source.url)))
      .to.be.instanceOf(OaiError)
      .and.include({ code: 'noRecordsMatch' });
    source.failAt(0, () => envelope(oaiError('noRecordsMatch') + oaiError('badArgument')));
    expect(await refusal(listAll(source.url))).to.include({ code: 'badArgument' });
  });

  it("keeps the base URL's own arguments", async () => {
    const source = await openSource();
    await createOaiClient(`${source.url}?page=oai`).identify();
    expect(source.requests[0].url).to.equal('/oai?page=oai&verb=Identify');
  });

  describe('throttling (H5)', () => {
    for (const status of [503, 429, 422]) {
      it(`waits as long as ${status} asks`, async () => {
        const source = await openSource(3);
        source.failAt(0, faults.status(status, { 'retry-after': '0.3' }));
        const started = performance.now();
        expect(await listAll(source.url)).to.have.length(3);
        expect(performance.now() - started).to.be.at.least(300);
      });
    }

    it("reads a date against the server's clock", () => {
      const [now, later] = ['Tue, 10 Mar 2020 12:00:00 GMT', 'Tue, 10 Mar 2020 12:01:30 GMT'];
      expect(retryAfterSeconds(later, now)).to.equal(90);
      expect(retryAfterSeconds(now, later)).to.equal(0);
      expect(retryAfterSeconds('soon', now)).to.equal(undefined);
    });

    it('doubles its pause, and gives up', async () => {
      const source = await openSource(3);
      source.fault = faults.status(503);
      const waits: number[] = [];
      const onRetry = (_: string, seconds: number) => waits.push(seconds);
      const error = await refusal(listAll(source.url, { retries: 3, onRetry }));
      expect(waits).to.eql([0.001, 0.002, 0.004]);
      expect(error.message).to.contain('HTTP 503 (tried 4 times)');
    });

    it('hands a long wait to its caller', async () => {
      const source = await openSource(3);
      source.fault = faults.status(429, { 'retry-after': '86400' });
      expect(await refusal(listAll(source.url)))
        .to.be.instanceOf(RetryLaterError)
        .and.include({ waitSeconds: 86400 });
    });

    it('stops at once on 403', async () => {
      const source = await openSource(3);
      source.fault = faults.status(403, { 'retry-after': '1' });
      expect(await refusal(listAll(source.url))).to.include({ status: 403 });
      expect(source.requests).to.have.length(1);
    });

    it('reads an OAI error that comes with 422 and Retry-After, and does not wait', async () => {
      const source = await openSource();
      const body = envelope(oaiError('noRecordsMatch'));
      source.fault = faults.status(422, { 'retry-after': '3600' }, body);
      expect(await listAll(source.url)).to.eql([]);
    });

    it('keeps its delay between requests', async () => {
      const source = await openSource(30);
      const times: number[] = [];
      source.fault = () => (times.push(performance.now()), false);
      await listAll(source.url, { delaySeconds: 0.1 });
      expect(Math.min(times[1] - times[0], times[2] - times[1])).to.be.at.least(100);
    });
  });

  it('gives up on an answer that drips for ever', async () => {
    const source = await openSource(3);
    source.fault = ({ response, body }) => {
      response.write(body.slice(0, 200));
      const drip = setInterval(() => response.write(' '), 5);
      response.on('close', () => clearInterval(drip));
    };
    const error = await refusal(listAll(source.url, { timeoutSeconds: 0.05, retries: 0 }));
    expect(error.message).to.match(/took over 1.5 s|silent for 0.05 s/);
  });

  it('stops when its signal fires', async () => {
    const source = await openSource(3);
    const stop = new AbortController();
    source.fault = () => stop.abort(new Error('enough'));
    expect((await refusal(listAll(source.url, { signal: stop.signal }))).message).to.equal(
      'enough',
    );
  });

  describe('compression', () => {
    for (const [name, encoding, pack] of [
      ['gzip', 'gzip', gzipSync],
      ['deflate', 'deflate', deflateSync],
      ['bare deflate', 'deflate', deflateRawSync],
      ['brotli', 'br', brotliCompressSync],
      ['gzip without its header', 'identity', gzipSync],
      ['plain text that is called gzip', 'gzip', (body: string) => body],
    ] as const) {
      it(`reads ${name}`, async () => {
        const source = await openSource(15);
        source.fault = ({ response, body }) =>
          response.writeHead(200, { 'content-encoding': encoding }).end(pack(body));
        expect(await listAll(source.url, { retries: 0 })).to.have.length(15);
        expect(source.requests[0].headers['accept-encoding']).to.match(/gzip.*identity/);
      });
    }

    it('asks again for packed data that is cut short', async () => {
      const source = await openSource(5);
      source.failAt(0, ({ response, body }) => response.end(gzipSync(body).subarray(0, -30)));
      expect(await listAll(source.url)).to.have.length(5);
      expect(source.requests).to.have.length(2);
    });
  });

  describe('redirects', () => {
    it('are followed, and credentials stay with the first origin', async () => {
      const [moved, source] = [await openSource(), await openSource(15)];
      moved.fault = faults.status(301, { location: source.url });
      const headers = { 'x-api-key': 'secret' };
      expect(await listAll(moved.url, { headers })).to.have.length(15);
      expect(moved.requests[0].headers).to.include(headers);
      expect(JSON.stringify(source.requests.map((one) => one.headers))).not.to.contain('secret');
    });

    it('to another origin can be refused before it is asked', async () => {
      const [moved, source] = [await openSource(), await openSource()];
      moved.fault = faults.status(302, { location: source.url });
      const checkRedirect = () => Promise.reject(new Error('it is private'));
      const error = await refusal(clientOn(connect(moved.url, { checkRedirect })).identify());
      expect([error.message, source.requests]).to.eql([
        'Identify failed: a redirect was refused: it is private',
        [],
      ]);
    });

    it('end when they loop or leave HTTP', async () => {
      const source = await openSource();
      source.fault = faults.status(302, { location: '/oai' });
      expect((await refusal(listAll(source.url))).message).to.contain('more than 10 times');
      source.fault = faults.status(302, { location: 'file:///invented' });
      expect((await refusal(listAll(source.url))).message).to.contain('not an http or https URL');
    });
  });

  it('refuses a wrong URL, option or query by its name', async () => {
    const { url } = await openSource();
    expect(() => createOaiClient('example.org/oai')).to.throw('must start with http');
    expect(() => createOaiClient(url, { delay: 3 } as any)).to.throw('delay: unknown key');
    const query = { prefix, sets: ['physics'] };
    expect(() => createOaiClient(url).listRecords(query)).to.throw('sets: unknown key');
  });

  it('goes through the proxy that the environment names', async () => {
    const source = await openSource();
    const asked: unknown[] = [];
    const proxy = await serveOnLoopback(({ url }, response) => {
      asked.push(url);
      response.end(envelope('<Identify><repositoryName>By proxy</repositoryName></Identify>'));
    });
    const { env } = process;
    process.env = { http_proxy: proxy };
    try {
      expect(await createOaiClient(source.url).identify()).to.include({
        repositoryName: 'By proxy',
      });
      expect(asked).to.eql([`${source.url}?verb=Identify`]);
      process.env.no_proxy = '127.0.0.1';
      expect(await createOaiClient(source.url).identify()).to.include({
        repositoryName: 'Invented',
      });
    } finally {
      process.env = env;
    }
  });

  it('gives a broken record with its fault, and the rest of its page and list', async () => {
    const source = await openSource(15);
    source.put(10, [], { content: '<a><!-- never closed</a>' });
    const records = await listAll(source.url);
    expect(records).to.have.length(15);
    expect(records.filter(({ fault }) => fault).map(({ identifier }) => identifier)).to.eql([
      source.identifier(10),
    ]);
  });

  it('loses no other record, wherever a piece of one is missing', async () => {
    const source = await openSource(6, { pageSize: 3 });
    const property = fc.asyncProperty(
      fc.constantFrom(1, 2, 3),
      fc.noBias(fc.nat(400)),
      fc.noBias(fc.nat(400)),
      async (id, start, length) => {
        source.fault = ({ body }) =>
          body.replace(
            new RegExp(`(?<=:${id}</identifier>).*?</metadata></record>`, 's'),
            (rest) => {
              const at = start % rest.length;
              return rest.slice(0, at) + rest.slice(at + length);
            },
          );
        const identifiers = (await listAll(source.url)).map(({ identifier }) => identifier);
        expect(identifiers).to.eql([1, 2, 3, 4, 5, 6].map(source.identifier));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('does not mend a page whose end is broken into a last page', async () => {
    const source = await openSource(15);
    source.failAt(0, ({ body }) => body.replace('<resumptionToken', '<resumption<Token'), 9);
    expect((await refusal(listAll(source.url))).message).to.contain('not a whole XML document');
  });
});
