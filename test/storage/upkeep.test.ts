import { expect } from 'chai';
import { addSearchEntries, findMatches } from '../../src/storage/search-index.js';
import { select, type Sql } from '../../src/storage/sql.js';
import { upkeepOn } from '../../src/storage/upkeep.js';
import { sheaf, until } from '../support/cli.js';
import { needPostgres } from '../support/databases.js';
import { batch } from '../support/nodes.js';
import { openLibrary, type Library } from '../support/repository.js';
import { useRealStorage } from '../support/scratch.js';

describe("the pending list of PostgreSQL's search index", () => {
  useRealStorage();
  let library: Library;
  let sql: Sql;

  const pendingRows = async () => {
    const text = "select pending_tuples as count from pgstatginindex('search_by_words')";
    return (await select<{ count: number }>(sql, text))[0].count;
  };
  const found = async (word: string) =>
    (await findMatches(sql, { all: [{ word }] }, { offset: 0, limit: 0, countUpTo: 10_000 })).count;
  const uploadByCommand = () => sheaf(['upload', batch('paper', 3, 100).write()], library);

  beforeEach(async function () {
    await needPostgres(this);
    library = await openLibrary('PostgreSQL');
    sql = library.repository.database.sql;
    await sql.raw('create extension pgstattuple');
    await sql.raw('alter table search set (autovacuum_enabled = off)');
  });

  it('is merged when writing pauses', async () => {
    await library.upload([['245__ $a Quarks']]);
    await until(async () => (await pendingRows()) === 0);
    expect(await found('quarks')).to.equal(1);
  });

  it('is merged before a command ends', async () => {
    expect((await uploadByCommand()).code).to.equal(0);
    expect(await pendingRows()).to.equal(0);
    expect(await found('paper')).to.be.at.least(3);
  });

  it('is merged during a load that never pauses, and is searched until then', async () => {
    await addSearchEntries(sql, [[2, 'quarks']]);
    const upkeep = upkeepOn(sql);
    upkeep.committed(500);
    expect([await pendingRows(), await found('quarks')]).to.eql([1, 1]);
    await until(async () => (upkeep.committed(500), (await pendingRows()) === 0));
    await upkeep.finish();
    expect(await found('quarks')).to.equal(1);
  });

  it("is not merged by the writer at PostgreSQL's default of 4 MB", async () => {
    const words = Array.from({ length: 400 }, (_, at) => `word${at}`).join(' ');
    const entries = Array.from({ length: 1000 }, (_, at) => [at + 1, words] as const);
    const pending = await library.repository.database.write(async (transaction) => {
      await addSearchEntries(transaction.sql, entries);
      return pendingRows();
    });
    expect(pending).to.equal(entries.length);
  });

  it('costs no record and no error when it cannot be merged', async () => {
    await sql.raw('alter index search_by_words rename to out_of_reach');
    const { code, stdout } = await uploadByCommand();
    expect(code).to.equal(0);
    expect(stdout).to.contain('3 created');
    expect(await found('paper')).to.be.at.least(3);
  });
});
