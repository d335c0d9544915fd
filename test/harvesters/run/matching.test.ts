import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary } from '../../support/repository.js';
import { openSource } from '../../support/source.js';
import { counts, storedRecords, storedTitles, warnings } from '../harvesting.js';

const DOI = '0247_ $a 10.5555/one $2 DOI';
const title = (text: string) => `245__ $a ${text}`;
const number = (last: number) => `037__ $a arXiv:2001.0000${last} $9 arXiv`;

describeOnBoth('matching a harvested record', (engine) => {
  async function twoSources(match = ['doi', 'arxiv']) {
    const [arxiv, press] = [await openSource(), await openSource()];
    const library = await openLibrary(engine, {
      sources: { arxiv: { url: arxiv.url, match }, press: { url: press.url, match } },
    });
    const run = (name: string) => harvest(library.repository, name);
    /** Each live record's sources, with the last part of their identifiers. */
    const parts = async () =>
      (await storedRecords(library))
        .filter(({ deleted }) => !deleted)
        .sort((a, b) => a.id - b.id)
        .map(({ origins }) => origins.map((one) => one.source + one.identifier.at(-1)).join(' '));
    return { arxiv, press, library, run, parts };
  }

  it('names both records when a preprint gains the DOI of a stored article, and only then', async () => {
    const { arxiv, press, run, parts } = await twoSources();
    arxiv.put(1, [number(1), title('Preprint')]);
    press.put(1, [DOI, title('Article')]);
    await run('arxiv');
    await run('press');
    arxiv.put(1, [DOI, number(1), title('Preprint')]);
    const report = await run('arxiv');
    expect(counts(report)).to.eql({ updated: 1 });
    expect(warnings(report)).to.equal(
      'record 1 may be a duplicate of record 2 (by doi 10.5555/one)',
    );
    arxiv.put(1, [DOI, number(1), title('Preprint, revised')]);
    expect(await run('arxiv')).to.deep.include({ updated: 1, problems: [] });
    expect(await parts()).to.eql(['arxiv1', 'press1']);
  });

  for (const match of [['doi', 'arxiv'], ['doi']]) {
    it(`joins the paper, not the comment that shares its DOI, by ${match.join(' and ')}`, async () => {
      const { arxiv, press, run, parts } = await twoSources(match);
      arxiv.put(1, [DOI, number(1), title('Comment')]);
      arxiv.put(2, [DOI, number(2), title('Paper')]);
      press.put(1, [DOI, number(2), title('Paper')]);
      expect([(await run('arxiv')).problems, (await run('press')).problems]).to.eql([[], []]);
      expect(await parts()).to.eql(['arxiv1', 'arxiv2 press1']);
    });
  }

  it('is stored apart, with a warning, when it could be either of two records', async () => {
    const { arxiv, press, run, parts } = await twoSources();
    arxiv.put(1, [DOI, number(1), title('Comment')]);
    arxiv.put(2, [DOI, number(2), title('Paper')]);
    press.put(1, [DOI, title('Paper')]);
    await run('arxiv');
    expect(warnings(await run('press'))).to.match(/record 3 .* record 1 .* record 2 /);
    expect(await parts()).to.eql(['arxiv1', 'arxiv2', 'press1']);
  });

  it('is stored apart, with a warning, when its keys point at different records', async () => {
    const { press, library, run } = await twoSources();
    await library.upload([
      [DOI, title('A')],
      [number(1), title('B')],
    ]);
    press.put(1, [DOI, number(1), title('C')]);
    expect(warnings(await run('press'))).to.match(
      /record 3 .* record 2 \(by arxiv.* record 1 \(by doi/,
    );
    expect(await storedTitles(library)).to.eql(['A', 'B', 'C']);
  });

  describe('that its source gives again under a new identifier', () => {
    async function joined(hasPreprint = true) {
      const all = await twoSources();
      if (hasPreprint) all.arxiv.put(1, [DOI, number(1), title('Preprint')]);
      all.press.put(5, ['001 5', DOI, title('Article')]);
      await all.run('arxiv');
      await all.run('press');
      const give = (id: number) => all.press.put(id, [`001 ${id}`, DOI, title('Article')]);
      return { ...all, give };
    }

    for (const [order, id] of [
      ['after', 6],
      ['before', 4],
    ] as const) {
      for (const others of ['arxiv1 ', '']) {
        it(`stays in its ${others ? 'joined' : 'own'} record when it comes ${order} the deletion`, async () => {
          const { press, library, run, parts, give } = await joined(others !== '');
          press.remove(5);
          give(id);
          expect((await run('press')).problems).to.eql([]);
          expect(await parts()).to.eql([`${others}press${id}`]);
          expect(await storedRecords(library)).to.have.length(1);
        });
      }
    }

    it('is named in a warning when the deletion comes only in a later run', async () => {
      const { press, run, give } = await joined();
      give(6);
      await run('press');
      press.remove(5);
      expect(warnings(await run('press'))).to.contain('record 1 may be a duplicate of record 2');
    });

    it('does not vanish into a record that a cataloguer deleted', async () => {
      const { press, library, run, parts, give } = await joined(false);
      await library.upload([['001 1', '980__ $c DELETED']], { mode: 'append' });
      press.remove(5);
      give(6);
      await run('press');
      expect(await parts()).to.eql(['press6']);
    });

    it("does not take a deleted record's place by a DOI that others share", async () => {
      const { press, library, run, give } = await joined(false);
      give(6);
      await run('press');
      press.remove(5);
      give(4);
      give(7);
      await run('press');
      const records = await storedRecords(library);
      expect(records.flatMap(({ id, deleted }) => (deleted ? [] : id))).to.have.members([2, 3, 4]);
    });
  });
});
