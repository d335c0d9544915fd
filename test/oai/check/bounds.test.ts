import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { checkEndpoint } from '../../../oai/check/check.js';
import { UsageError } from '../../../src/lib/errors.js';
import { check, idsOf, startEndpoint, type Reply } from './endpoint.js';

describe('checking what is no working endpoint', () => {
  const bomb = { body: gzipSync(Buffer.alloc(2 ** 22)), headers: { 'content-encoding': 'gzip' } };
  const CASES: [string, Partial<Reply>, string, string][] = [
    ['a closed connection', { end: 'reset' }, 'unreachable', 'closed'],
    ['silence', { end: 'never' }, 'unreachable', 'no answer within'],
    ['a missing page', { status: 404, body: 'Not found' }, 'http-status', '404'],
    ['a home page', { body: '<!DOCTYPE html><html><p>Welcome<br>' }, 'not-oai', 'Welcome'],
    ['JSON', { body: '{"hits":[]}' }, 'not-oai', 'hits'],
    ['an empty body', { body: '' }, 'not-oai', 'empty'],
    [
      'endless redirects',
      { status: 302, headers: { location: '/oai' } },
      'http-status',
      'redirects',
    ],
    ['a huge body', { body: Buffer.alloc(2 ** 21) }, 'too-large', 'limit'],
    ['a body that unpacks to a huge one', bomb, 'too-large', 'limit'],
    ['endless 503s', { status: 503, headers: { 'retry-after': '0' } }, 'unfinished', 'busy'],
  ];
  for (const [name, change, id, detail] of CASES) {
    it(`gives one finding for ${name}`, async () => {
      const bounds = { responseBytes: 2 ** 20, timeoutSeconds: change.end === 'never' ? 0.1 : 60 };
      const report = await check({ after: (reply) => Object.assign(reply, change) }, { bounds });
      expect(idsOf(report)).to.deep.equal([id]);
      expect(report).to.include({ errors: 1, requests: 1 });
      expect(report.findings[0]!.examples[0]!.detail).to.contain(detail);
    });
  }

  it('stops asking a server that has gone away', async () => {
    const report = await check({ after: (r, { number }) => number > 20 && (r.end = 'reset') });
    expect(idsOf(report)).to.include('unfinished');
    expect(report.requests).to.equal(24);
    expect(report.lists[0]).to.include({ items: 33 });
  });

  it('waits as long as Retry-After says, and holds nothing against the server', async () => {
    const times: number[] = [];
    const report = await check({
      after: (reply, { number }) => {
        times.push(performance.now());
        if (number === 0) Object.assign(reply, { status: 503, headers: { 'retry-after': '1' } });
      },
    });
    expect(times[1]! - times[0]!).to.be.above(990);
    expect(report.findings).to.deep.equal([]);
  });

  it('gives one finding for a format or a set that is not offered', async () => {
    expect(idsOf(await check({}, { prefix: 'mods' }))).to.deep.equal(['not-offered']);
    expect(idsOf(await check({}, { set: 'poetry' }))).to.deep.equal(['not-offered']);
  });

  it('takes the base URL out of a pasted request', async () => {
    const url = await startEndpoint({ size: 1 });
    const report = await checkEndpoint(`${url}?verb=ListRecords&metadataPrefix=oai_dc#top`);
    expect(report).to.deep.include({ url, findings: [] });
  });

  it('refuses an address that is no http URL', async () => {
    for (const address of ['library/oai', 'mailto:oai@example.org'])
      expect(await checkEndpoint(address).catch((error) => error)).to.be.instanceOf(UsageError);
  });
});
