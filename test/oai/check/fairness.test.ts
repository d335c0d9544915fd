import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { check, idsOf, isPageAfter, type Quirks } from './endpoint.js';
import { inventedRow, stampAt, type Row } from './invented-provider.js';

const touch = (row: Row, change: Partial<Row> = {}) =>
  Object.assign(row, { stamp: stampAt(Date.now()), title: 'Changed', ...change });

const CHANGES: Record<string, (rows: Row[]) => unknown> = {
  'records are edited': (rows) => [0, 5, 20].forEach((index) => touch(rows[index]!)),
  'records are deleted': (rows) => [0, 5, 20].forEach((i) => touch(rows[i]!, { deleted: true })),
  'a record is added': (rows) => rows.push(touch(inventedRow(99))),
  'a record leaves its set': (rows) => touch(rows[0]!, { sets: [], left: ['physics:hep'] }),
};

describe('checking a provider that does nothing wrong', () => {
  for (const [name, change] of Object.entries(CHANGES)) {
    it(`has no complaint if ${name}, at whatever moment`, async () => {
      const set = name.includes('set') ? 'physics' : undefined;
      for (const moment of [5, 8, 12, 16, 19, 20, 23, 30, 36, 42, 48]) {
        const before: Quirks['before'] = ({ number, rows }) => number === moment && change(rows);
        const report = await check({ before }, { set });
        expect(idsOf(report), `request ${moment}`).to.deep.equal(['changed']);
      }
    });
  }

  const compressed = (encoding: string, compress: (body: string | Buffer) => Buffer): Quirks => ({
    after: (reply, { query }) => {
      if (query.get('verb') === 'Identify') return;
      reply.body = compress(reply.body);
      reply.headers['content-encoding'] = encoding;
    },
  });
  const LAWFUL: Record<string, Quirks> = {
    'day granularity': { planted: ['day granularity'] },
    'no sets': { planted: ['no sets'], rows: (rows) => rows.forEach((row) => (row.sets = [])) },
    'a low estimate of the size': { planted: ['size too low'] },
    'paging by offset': { planted: ['offset paging'] },
    'a single page': { size: 3 },
    'one datestamp for all': { rows: (rows) => rows.forEach((r) => (r.stamp = rows[0]!.stamp)) },
    'awkward identifiers': { rows: (rows) => rows.forEach((row) => (row.id += '/a%3Cb+c&d=é')) },
    'a byte order mark': { edit: [/^/, '\ufeff'] },
    'indented XML': { edit: [/></g, '>\r\n  <'] },
    gzip: compressed('gzip', gzipSync),
    deflate: compressed('deflate', deflateSync),
    'raw deflate': compressed('deflate', deflateRawSync),
    'a temporary redirect': {
      after: (reply, { path, query }) =>
        path === '/oai' &&
        Object.assign(reply, { status: 302, headers: { location: `/mirror?${query}` } }),
    },
  };
  for (const [name, quirks] of Object.entries(LAWFUL))
    it(`accepts ${name}`, async () => expect((await check(quirks)).findings).to.deep.equal([]));

  it('accepts an item that is deleted only in the list of a set that it left', async () => {
    const rows = (all: Row[]) => Object.assign(all[0]!, { sets: [], left: ['physics:hep'] });
    for (const set of [undefined, 'physics'])
      expect((await check({ rows }, { set })).findings).to.deep.equal([]);
  });

  it('does not fail a high estimate of the size, an empty format or an empty repository', async () => {
    expect(await check({ planted: ['size too high'] })).to.include({ errors: 0, warnings: 1 });
    expect(idsOf(await check({}, { prefix: 'rare' }))).to.deep.equal(['empty-list']);
    expect(await check({ size: 0 })).to.include({ errors: 0, warnings: 1 });
  });

  it('reads only the first pages unless asked for all', async () => {
    const report = await check({ size: 80 }, { all: false });
    expect(report.findings).to.deep.equal([]);
    expect(report.lists[0]).to.include({ items: 50, complete: false, completeListSize: 80 });
  });

  it('still names a record that paging by offset skips when another changes', async () => {
    const before: Quirks['before'] = (call) => isPageAfter(call, 10) && touch(call.rows[0]!);
    const report = await check({ planted: ['offset paging'], before });
    expect(report.findings[0]).to.include({ id: 'missing-record', severity: 'error' });
    expect(report.findings[0]!.examples[0]!.detail).to.contain('oai:invented.example.org:11');
  });

  it('lowers a finding that a change may explain', async () => {
    const before: Quirks['before'] = ({ number, rows }) => number === 6 && touch(rows[0]!);
    const report = await check({ planted: ['pages overlap'], before });
    expect(report.findings[0]).to.include({ id: 'duplicate', severity: 'warning' });
  });
});
