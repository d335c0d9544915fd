import { expect } from 'chai';
import { layoutOf } from '../../src/publish/stored-form.js';
import { hasItemsAfter, readPage, type Selection } from '../../src/storage/lists.js';
import { select, type Sql } from '../../src/storage/sql.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';
import { useRealStorage } from '../support/scratch.js';

const ITEMS = 20_000;
const PAGE = 20;
const layoutFor = (prefix: string) => layoutOf({ prefix, namespace: '', schema: '' });
const ALL: Selection = { prefix: 'marcxml', universal: true, layout: layoutFor('marcxml') };

const PAGES: [name: string, selection: Selection, after: number][] = [
  ['the last page', ALL, ITEMS - PAGE],
  ['the last page of a large set', { ...ALL, set: 'records' }, ITEMS - PAGE],
  ['a rare set', { ...ALL, set: 'rare' }, 0],
  ['a rare format', { prefix: 'rare', universal: false, layout: layoutFor('rare') }, 0],
  ['a window of time', { ...ALL, from: 150, until: 151 }, 0],
];

/** The statements that `work` runs, with their values in place. */
async function statementsOf(sql: Sql, work: () => Promise<unknown>) {
  const statements: string[] = [];
  const note = ({ sql: text, bindings }: any) =>
    statements.push(sql.raw(text.replace(/\$\d+/g, '?'), bindings).toString());
  sql.on('query', note);
  await work().finally(() => sql.off('query', note));
  return statements;
}

// No clock is read: the databases say themselves how they get at the rows.
describeOnBoth('the cost of a page (P2)', (engine) => {
  useRealStorage();
  let sql: Sql;

  before(async () => {
    const { database } = (await openLibrary(engine)).repository;
    const numbers = `with recursive g (n) as (select 1 union all select n + 1 from g where n < ${ITEMS})`;
    await database.write(async (transaction) => {
      for (const rows of [
        `items (id, seq, datestamp, deleted, sets, former_sets, optional_formats, size, header, about)
           select n, n, n / 100, 0, '', '', '', 1, '', '' from g`,
        `set_members (spec, seq, item, departed) select 'records', n, n, 0 from g`,
        `set_members (spec, seq, item, departed) select 'rare', n, n, 0 from g where n % 500 = 0`,
        `format_members (prefix, seq, departed) select 'rare', n, 0 from g where n % 500 = 0`,
      ])
        await transaction.sql.raw(`${numbers} insert into ${rows}`);
      if (engine === 'PostgreSQL') await transaction.sql.raw('analyze');
    });
    sql = database.sql;
  });

  for (const [name, selection, after] of PAGES) {
    it(`does not grow with the library for ${name}`, async () => {
      const statements = await statementsOf(sql, async () => {
        const page = await readPage(sql, selection, after, PAGE);
        expect(page).to.include({ count: PAGE });
        await hasItemsAfter(sql, selection, page!.last);
      });
      expect(statements).to.have.length(2);
      for (const statement of statements) {
        const explain = engine === 'SQLite' ? 'explain query plan' : 'explain (analyze, costs off)';
        const plan = JSON.stringify(await select(sql, `${explain} ${statement}`));
        if (engine === 'SQLite')
          expect(plan)
            .to.match(/SEARCH [imf] .*seq>\?/)
            .and.not.match(/SCAN (items|[mf])\b|SCAN i USING|TEMP B-TREE/);
        else
          expect(plan)
            .to.include('Index')
            .and.not.match(/(rows=|Filter: )\d{4}/);
      }
    });
  }
});
