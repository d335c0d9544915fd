import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { correct, itemOf, papers, remove, setClock } from './changes.js';
import { listAll, names, pagesOf, readPage } from './harvester.js';

const DC = 'metadataPrefix=oai_dc';

describeOnBoth('paging through stored items', (engine) => {
  let library: Library;
  const ask = async (query: string, of = library) =>
    readPage(await of.oai(`verb=ListRecords&${query}`));
  const listed = async (more: string) =>
    names(await listAll(library.oai, `${DC}&${more}`)).join(' ');

  beforeEach(async () => {
    library = await openLibrary(engine, { oai: { pageSize: 2 } });
    setClock(library, '2100-01-01T12:00:00Z');
    await library.upload(papers(7));
  });

  it('counts with cursor and size, and ends a split list with an empty token', async () => {
    for (const verb of ['ListRecords', 'ListIdentifiers']) {
      const pages = [];
      for await (const { cursor, size, token } of pagesOf(library.oai, DC, verb))
        pages.push([cursor, size, token && 'token']);
      expect(pages).to.deep.equal([
        [0, 7, 'token'],
        [2, 7, 'token'],
        [4, 7, 'token'],
        [6, 7, ''],
      ]);
    }
  });

  it('gives no token for a list that just fills one page', async () => {
    const page = await ask(DC, await openLibrary(engine, { oai: { pageSize: 7 } }, library));
    expect([page.items.length, page.token]).to.deep.equal([7, undefined]);
  });

  it('misses nothing among equal datestamps while records change (P1)', async () => {
    const seen = [];
    let statedSize;
    for await (const page of pagesOf(library.oai, DC)) {
      seen.push(...names(page.items));
      statedSize ??= page.size;
      if (page.token) expect(page.size).to.be.above(seen.length);
      if (page.cursor > 0) continue;
      await correct(library, 1, ['245__ $a Changed']);
      await remove(library, 2);
      await correct(library, 3, ['245__ $a Changed']);
    }
    expect(seen.join(' ')).to.equal('1 2 4 5 6 7 1 2† 3');
    // A harvester that stops at the first size it was told has every unchanged record.
    expect(seen.slice(0, statedSize)).to.include.members(['4', '5', '6', '7']);
  });

  it('gives the same page for a token sent again, years later, to another process (P3)', async () => {
    const next = `resumptionToken=${(await ask(DC)).token}`;
    const first = await ask(next);
    const other = await openLibrary(
      engine,
      { oai: { pageSize: 2 }, baseUrl: library.origin },
      library,
    );
    other.skip(1e8);
    expect(await ask(next, other)).to.deep.include({ items: first.items, token: first.token });
    expect((await ask(next, await openLibrary(engine))).errors).to.deep.equal([
      'badResumptionToken',
    ]);
  });

  it('carries the set and both dates in the token (P4)', async () => {
    for (const [day, ids] of [
      [2, [1, 2, 3, 4, 5]],
      [3, [5, 6]],
    ] as const) {
      setClock(library, `2100-01-0${day}T12:00:00Z`);
      for (const id of ids)
        await correct(library, id, [`FFT__ $a ${day}.txt`], { [`${day}.txt`]: `${id} ${day}` });
    }
    expect(await listed('set=records&from=2100-01-02&until=2100-01-02')).to.equal('1 2 3 4');
  });

  it('filters in UTC on the datestamp shown, with both bounds inclusive (P14)', async () => {
    const { TZ } = process.env;
    process.env.TZ = 'Pacific/Kiritimati';
    try {
      setClock(library, '2100-01-02T23:59:00Z');
      await correct(library, 4, ['245__ $a Changed']);
      const { datestamp } = await itemOf(library, 4);
      expect(datestamp).to.match(/^2100-01-02T23:59:\d\dZ$/);
      const beside = (seconds: number) =>
        new Date(Date.parse(datestamp) + seconds * 1000).toISOString().replace('.000', '');
      expect(await listed(`from=${datestamp}&until=${datestamp}`)).to.equal('4');
      expect(await listed('from=2100-01-02&until=2100-01-02')).to.equal('4');
      expect(await listed(`from=${beside(1)}`)).to.equal('');
      expect(await listed(`until=${beside(-1)}`)).to.equal('1 2 3 5 6 7');
      expect(await listed('until=2099-12-31')).to.equal('');
      expect(await listed('from=0001-01-01&until=9999-12-31')).to.equal('1 2 3 5 6 7 4');
    } finally {
      if (TZ === undefined) delete process.env.TZ;
      else process.env.TZ = TZ;
    }
  });

  it('leaves to the next harvest what changes out of a window in mid-list', async () => {
    const seen = [];
    let began;
    for await (const page of pagesOf(library.oai, `${DC}&until=2100-01-01`)) {
      seen.push(...names(page.items), ...page.errors);
      began ??= page.responseDate;
      setClock(library, '2100-01-02T12:00:00Z');
      if (page.cursor === 4) await correct(library, 7, ['245__ $a Changed']);
    }
    expect(seen.join(' ')).to.equal('1 2 3 4 5 6 noRecordsMatch');
    expect(await listed(`from=${began}`)).to.match(/7$/);
  });

  it('ends a page of huge records early, and goes on after it', async () => {
    const wide = await openLibrary(engine);
    await wide.upload(papers(8, `999__ $a ${'x'.repeat(120_000)}`));
    // Records of 12 MB would take long to store.
    await wide.repository.database.write(({ sql }) => sql.raw('update items set size = size * 96'));
    const pages = [];
    for await (const { items } of pagesOf(wide.oai, DC)) pages.push(names(items).join(' '));
    expect(pages).to.deep.equal(['1 2 3', '4 5 6 7 8']);
    expect(readPage(await wide.oai(`verb=ListIdentifiers&${DC}`)).items).to.have.length(8);
  });
});
