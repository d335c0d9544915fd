import { expect } from 'chai';
import fc from 'fast-check';
import { insertRows } from '../../src/storage/insert-rows.js';
import { select } from '../../src/storage/sql.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';

const piece = fc.constantFrom('a', 'é', '中', '😀', '"', '\\', '?', '\n', '\x1f', '[1]', '0');
const text = fc.tuple(fc.string({ unit: piece }), fc.constantFrom(1, 200));
const cell = fc.option(text.map(([start, times]) => start.repeat(times)));

describeOnBoth('inserting rows', (engine) => {
  it('keeps each text, whether it is long, short, empty or absent', async () => {
    const { database } = (await openLibrary(engine)).repository;
    await database.write(({ sql }) => sql.raw('create table cells (id bigint, a text, b text)'));
    const property = fc.asyncProperty(fc.array(fc.tuple(cell, cell)), (cells) =>
      database.write(async ({ sql }) => {
        const rows = cells.map(([a, b], at) => [2 ** 40 + at, a, b]);
        await sql.raw('delete from cells');
        await insertRows(sql, 'cells (id, a, b)', rows);
        const stored = await select<object>(sql, 'select * from cells order by id');
        expect(stored.map(Object.values)).to.deep.equal(rows);
      }),
    );
    await fc.assert(property);
  });
});
