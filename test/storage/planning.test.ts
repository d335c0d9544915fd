import { expect } from 'chai';
import { brokenLinks } from '../../src/storage/integrity.js';
import { select, type Sql } from '../../src/storage/sql.js';
import { sheaf, until } from '../support/cli.js';
import { needPostgres } from '../support/databases.js';
import { batch } from '../support/nodes.js';
import { openLibrary, type Library } from '../support/repository.js';
import { useRealStorage } from '../support/scratch.js';

const RECORDS = 3000;

describe('PostgreSQL, before it has statistics', () => {
  useRealStorage();
  let library: Library;
  let sql: Sql;

  before(async function () {
    await needPostgres(this);
    library = await openLibrary('PostgreSQL');
    sql = library.repository.database.sql;
    const { json } = await sheaf(
      ['upload', batch('paper', RECORDS, 100).write(), '--json'],
      library,
    );
    expect(json.created).to.equal(RECORDS);
  });

  it('reads no large table whole for a batch', async () => {
    type Use = { relname: string; n_tup_ins: number; seq_tup_read: number };
    // A session reports what it has done when it ends.
    const uses = await until(async () => {
      const text = 'select * from pg_stat_user_tables where n_tup_ins >= ?';
      const rows = await select<Use>(sql, text, [RECORDS]);
      return rows.some(({ relname }) => relname === 'match_keys') && rows;
    });
    expect(uses.filter((use) => use.seq_tup_read > 0).map((use) => use.relname)).to.eql([]);
  });

  it('does not compare each row with every other to verify their links', async () => {
    type Plan = { Plans?: Plan[]; 'Rows Removed by Join Filter'?: number; 'Actual Loops': number };
    const discarded = (plan: Plan): number =>
      (plan['Rows Removed by Join Filter'] ?? 0) * plan['Actual Loops'] +
      (plan.Plans ?? []).reduce((sum, inner) => sum + discarded(inner), 0);
    const counts: number[] = [];
    const explaining = {
      client: sql.client,
      async raw(text: string, values: number[]) {
        const { rows } = await sql.raw(`explain (analyze, format json) ${text}`, values);
        counts.push(discarded(rows[0]['QUERY PLAN'][0].Plan));
        return sql.raw(text, values);
      },
    };
    for await (const { count } of brokenLinks(explaining as Sql, 10)) expect(count).to.equal(0);
    expect(counts).to.have.length.above(20);
    expect(Math.max(...counts)).to.be.below(10 * RECORDS);
  });
});
