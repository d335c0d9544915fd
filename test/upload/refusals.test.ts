import { expect } from 'chai';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { acceptReview, discardReview, showReview } from '../../src/review/decisions.js';
import { listReviews } from '../../src/storage/reviews.js';
import { isPublicAddress } from '../../src/lib/http/guard.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder, serveOnLoopback } from '../support/scratch.js';

const waiting = (library: Library) => listReviews(library.repository.database.sql, 0, 100);

describe("an object's short record", () => {
  it('is refused by its own library, and is a record in another', async () => {
    const library = await openLibrary();
    await library.upload([['245__ $a A paper', 'FFT__ $a a.txt']], { files: { 'a.txt': 'a' } });
    const served = await library.getRecord('object/1');
    for (const mode of ['insert', 'insert-or-replace'] as const) {
      const report = await library.upload(served, { mode });
      expect(report).to.include({ created: 0, rejected: 1 });
      expect(report.problems[0].message).to.contain('the short record of object 1');
    }
    const other = await openLibrary('SQLite', { repository: { namespace: 'other.example.org' } });
    expect(await other.upload(served)).to.include({ created: 1 });
  });
});

describeOnBoth('a refused unit', (engine) => {
  let outside: string, forbidden: string, allowed: string;
  let forbiddenRequests = 0;

  before(async () => {
    outside = join(scratchFolder(), 'secret.txt');
    writeFileSync(outside, 'secret');
    forbidden = await serveOnLoopback((_, response) => response.end(String(++forbiddenRequests)));
    allowed = await serveOnLoopback(({ url }, response) => {
      if (url === '/away') response.writeHead(302, { location: `${forbidden}/a.pdf` }).end();
      else if (url === '/loop') response.writeHead(302, { location: '/loop' }).end();
      else if (url === '/moved.pdf') response.writeHead(301, { location: '/a.pdf' }).end();
      else if (url === '/cut')
        response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy());
      else if (url === '/stall') response.write('x');
      else if (url === '/large') response.end('x'.repeat(101));
      else response.writeHead(url === '/a.pdf' ? 200 : 404).end('fetched');
    });
  });

  const open = (downloadSeconds = 60) =>
    openLibrary(engine, {
      upload: { allowedOrigins: [allowed] },
      limits: { fileBytes: 100, downloadSeconds },
    });

  const faults: [string, () => string, RegExp][] = [
    ['a missing file', () => 'FFT__ $a missing.pdf', /missing.pdf: there is no such file/],
    ['an empty file', () => 'FFT__ $a empty.pdf', /is empty/],
    [
      'an unknown TMP name',
      () => 'BRT__ $i TMP:good $j TMP:nowhere $t cites',
      /TMP:nowhere is not declared/,
    ],
    ['an unknown object', () => 'BDR__ $i 99 $n x', /there is no object 99/],
    ['a path outside the roots', () => `FFT__ $a ${outside}`, /outside the input file's folder/],
    ['a link out of the roots', () => 'FFT__ $a link.txt', /outside the input file's folder/],
    [
      'a loopback URL that is not allowed',
      () => `FFT__ $a ${forbidden}/a.pdf`,
      /private address.*allowedOrigins/,
    ],
    [
      'a name for loopback',
      () => `FFT__ $a ${forbidden.replace('127.0.0.1', 'localhost')}/a.pdf`,
      /private address/,
    ],
    ['a redirect to such a URL', () => `FFT__ $a ${allowed}/away`, /private address/],
    ['endless redirects', () => `FFT__ $a ${allowed}/loop`, /limits.redirects/],
    ['a download that is cut short', () => `FFT__ $a ${allowed}/cut`, /cannot fetch/],
    ['a download that stalls', () => `FFT__ $a ${allowed}/stall`, /limits.downloadSeconds/],
    ['a file that is too large', () => `FFT__ $a ${allowed}/large`, /limits.fileBytes/],
    ['an error page', () => `FFT__ $a ${allowed}/gone`, /answered 404/],
  ];

  for (const [name, field, reason] of faults) {
    it(`leaves only its review entry after ${name}`, async () => {
      const library = await open(name.includes('stalls') ? 0.2 : 60);
      symlinkSync(outside, join(library.inputFolder, 'link.txt'));
      const report = await library.upload(
        [
          ['245__ $a Tied', 'FFT__ $a good.txt $i TMP:good'],
          ['245__ $a Fine'],
          ['245__ $a Faulty', 'BDR__ $i TMP:good $n x2', field()],
        ],
        { files: { 'good.txt': 'good', 'empty.pdf': '' } },
      );
      expect(report).to.include({ created: 1, rejected: 2 });
      expect(await library.fields(1)).to.deep.equal(['245__ $a Fine']);
      expect([await library.record(2), await library.object(1)]).to.deep.equal([
        undefined,
        undefined,
      ]);
      const [entry, ...others] = await waiting(library);
      expect([entry.cause, entry.input, others]).to.deep.equal(['refused', 'input.xml', []]);
      expect(entry.reason).to.match(reason);
      expect(entry.line).to.be.within(9, 12);
      // Only a unit that failed after staging keeps its bytes, for the reviewer.
      expect(library.storedFiles()).to.have.length(name === 'an unknown object' ? 1 : 0);
      await discardReview(library.repository, entry.id);
      expect([library.storedFiles(), forbiddenRequests]).to.deep.equal([[], 0]);
    });
  }

  it('is not refused for an allowed origin or root', async () => {
    const library = await openLibrary(engine, {
      upload: { allowedOrigins: [allowed], allowedRoots: [join(outside, '..')] },
    });
    await library.upload([[`FFT__ $a ${allowed}/moved.pdf`, `FFT__ $a ${outside}`, '245__ $a T']]);
    const bodies = ['moved.pdf', 'secret.txt'].map(async (name) =>
      (await library.get(`/record/1/files/${name}`)).text(),
    );
    expect(await Promise.all(bodies)).to.deep.equal(['fetched', 'secret']);
  });
});

describeOnBoth('the review queue', (engine) => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary(engine);
    await library.upload([['035__ $a one', '245__ $a Old']]);
  });

  it('holds a change with its files, shows the difference, and applies it on acceptance', async () => {
    const input = [['035__ $a one', '245__ $a New', 'FFT__ $a a.txt']];
    expect(await library.upload(input, { hold: true, files: { 'a.txt': 'held' } })).to.deep.include(
      { held: 1, problems: [] },
    );
    writeFileSync(join(library.inputFolder, 'a.txt'), 'changed since');
    const [record] = (await showReview(library.repository, 1)).differences;
    expect(record.removed).to.deep.equal(['245__ $a Old']);
    expect(record.added).to.deep.equal(['245__ $a New', 'attached: object 1 as "a" (Main)']);
    expect(await library.fields(1)).to.include('245__ $a Old');
    expect(await acceptReview(library.repository, 1)).to.include({ updated: 1 });
    expect(await (await library.get('/record/1/files/a.txt')).text()).to.equal('held');
    expect(await waiting(library)).to.deep.equal([]);
  });

  it('keeps one entry for a repeated refusal, and drops it when the input goes through', async () => {
    const input = [['035__ $a one', '245__ $a New']];
    await library.upload(input);
    await library.upload(input);
    expect(await waiting(library)).to.have.length(1);
    await library.upload(input, { mode: 'insert-or-replace' });
    expect(await waiting(library)).to.deep.equal([]);
  });

  it('keeps an entry that still fails, and reads its file later from the command line only', async () => {
    await library.upload([['245__ $a Late', 'FFT__ $a late.txt']]);
    const failure = (access = {}) =>
      acceptReview(library.repository, 1, access).catch((error) => error.message);
    expect(await failure({ readLocalFiles: true })).to.include('no such file');
    writeFileSync(join(library.inputFolder, 'late.txt'), 'here');
    expect(await failure()).to.include('only the command line');
    expect(await failure({ readLocalFiles: true })).to.include({ created: 1 });
    expect(await failure()).to.equal('there is no review entry 1');
  });
});

describe('judging an address', () => {
  it('takes no special range for public, however it is spelled', () => {
    const inner = [
      '127.0.0.2',
      '::1',
      '::ffff:127.0.0.1',
      '0.0.0.0',
      '10.0.0.1',
      '169.254.0.1',
      '100.64.0.1',
      'fd00::1',
      '64:ff9b::7f00:1',
    ];
    expect(inner.filter(isPublicAddress)).to.deep.equal([]);
    expect(['1.2.3.4', '2a00::1'].every(isPublicAddress)).to.equal(true);
  });
});
