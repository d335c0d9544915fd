import { expect } from 'chai';
import fc from 'fast-check';
import { type ItemRef } from '../../../src/model/graph.js';
import { publish } from '../../../src/publish/publish.js';
import { Graph } from '../../../src/storage/graph.js';
import { describeOnBoth } from '../../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { COLLECTIONS, papers, remove, WITH_BRIEF } from './changes.js';
import { incrementalHarvester, listAll, live, pagesOf } from './harvester.js';

const QUERIES = [
  'metadataPrefix=mets',
  'metadataPrefix=marcxml&set=physics',
  'metadataPrefix=oai_dc&set=physics:hep',
  'metadataPrefix=marc21&set=objects',
  'metadataPrefix=brief',
];
const SEED = Number(process.env.SHEAF_TEST_SEED ?? 1);
const RECORDS = 6;

type Change = (library: Library, a: number, b: number) => Promise<unknown>;

const recordId = (n: number) => (n % RECORDS) + 1;
const objectId = (n: number) => (n % 4) + 1;
/** A change may be refused, as when it names a missing object. Then nothing must move. */
const edit = (
  library: Library,
  a: number,
  field: string,
  mode: 'correct' | 'delete' = 'correct',
  text = '',
) => library.upload([[`001 ${recordId(a)}`, field]], { mode, files: { 'new.txt': text } });

const CHANGES: Record<string, Change> = {
  add: (library, a) => library.upload([[`245__ $a New ${a}`, '980__ $a hep']]),
  retitle: (library, a, b) => edit(library, a, `245__ $a Title ${b % 3}`),
  changeSet: (library, a, b) => edit(library, a, `980__ $a ${['hep', 'physics', 'maths'][b % 3]}`),
  gainFormat: (library, a) => edit(library, a, '520__ $a Short'),
  loseFormat: (library, a) => edit(library, a, '520__ $a Short', 'delete'),
  deleteRecord: (library, a) => remove(library, recordId(a)),
  deleteObject: (library, a) =>
    remove(library, objectId(a) + (a % 2) * 2, 'object').catch(() => {}),
  newVersion: (library, a, b) =>
    edit(library, a % 3, 'FFT__ $a new.txt $n paper', 'correct', `${b % 4}`),
  hide: (library) => edit(library, 0, 'FFT__ $n fig1 $o HIDDEN'),
  attach: (library, a, b) => edit(library, a, `BDR__ $i ${objectId(b)} $n shared${objectId(b)}`),
  detach: (library, a, b) => edit(library, a, `BDR__ $i ${objectId(b)} $d DELETE`),
  relate: (library, a, b) => edit(library, a, `BRT__ $i ${objectId(a)} $j ${objectId(b)} $t cites`),
  unrelate: (library, a, b) => edit(library, a, `BRT__ $r ${objectId(b)} $d DELETE`),
  describe: (library, a, b) => edit(library, a, `MIT__ $i ${objectId(b)} $m {"x":{"n":${a % 2}}}`),
  notePrivately: (library, a, b) =>
    edit(library, a, `MIT__ $i ${objectId(b)} $m {"internal":{"n":${a}}}`),
};

const STEP = fc.record({
  change: fc.constantFrom(...Object.keys(CHANGES)),
  a: fc.nat(99),
  b: fc.nat(99),
  /** The clock stands, runs, or is stepped back. */
  seconds: fc.constantFrom(0, 0, 5, 5, 5, 600, -300),
  /** Harvesters that read a page before the change, and that harvest while it is uncommitted. */
  before: fc.subarray([...QUERIES.keys()]),
  during: fc.subarray([...QUERIES.keys()], { maxLength: 2 }),
});

/** All that is served of each item, in every format. */
async function served({ oai }: Library) {
  const items = new Map<string, { datestamp: string; all: string }>();
  for (const prefix of ['mets', 'oai_dc', 'brief']) {
    for (const { id, datestamp, ...rest } of await listAll(oai, `metadataPrefix=${prefix}`))
      items.set(id, { datestamp, all: (items.get(id)?.all ?? '') + JSON.stringify(rest) });
  }
  return items;
}

/** How many items are not served as the stored records and objects would render now. */
function staleItems({ repository }: Library) {
  return repository.database.write(async (transaction) => {
    const all = (['record', 'object'] as const).flatMap((kind) =>
      Array.from({ length: transaction.counters[kind] }, (_, at): ItemRef => ({
        kind,
        id: at + 1,
      })),
    );
    return publish(repository, transaction, new Graph(transaction.sql), all);
  });
}

/** Runs `meanwhile` at the end of the next transaction that stamps an item, before it commits. */
function beforeCommit({ repository: { database } }: Library, meanwhile: () => Promise<void>) {
  const { write } = database;
  database.write = (work) =>
    write(async (transaction) => {
      const { seq } = transaction.counters;
      const result = await work(transaction);
      if (transaction.counters.seq > seq) await meanwhile();
      return result;
    });
  return () => (database.write = write);
}

/** Walks the whole list again and again. Each walk must bring all that was there at its start. */
function fullWalker(library: Library, whole: Library) {
  const query = 'metadataPrefix=oai_dc';
  let walk: { pages: ReturnType<typeof pagesOf>; due: Set<string> } | undefined;
  return {
    walks: 0,
    async step() {
      walk ??= {
        due: new Set((await listAll(whole.oai, query)).map(({ id }) => id)),
        pages: pagesOf(library.oai, query, 'ListIdentifiers'),
      };
      const { items, token } = (await walk.pages.next()).value!;
      for (const { id } of items) walk.due.delete(id);
      if (token) return;
      expect([...walk.due], 'missed by a walk').to.deep.equal([]);
      this.walks += 1;
      walk = undefined;
    },
  };
}

describeOnBoth('a random history of changes among harvesters', (engine) => {
  const histories = fc.sample(fc.array(STEP, { minLength: 40, maxLength: 40 }), {
    seed: SEED,
    numRuns: 3,
  });

  histories.forEach((history, number) => {
    it(`leaves each of them equal to the store (seed ${SEED}, history ${number})`, async () => {
      const settings = {
        ...WITH_BRIEF,
        collections: COLLECTIONS,
        baseUrl: 'http://library.invalid',
      };
      const library = await openLibrary(engine, { ...settings, oai: { pageSize: 2 } });
      const whole = await openLibrary(engine, settings, library);
      await library.upload(
        [...PAPER_AND_REVIEW, ...papers(RECORDS - 2, '980__ $a hep', '520__ $a Short')],
        { files: FIGURE_FILES },
      );
      const harvesters = QUERIES.map((query) => incrementalHarvester(library.oai, query));
      const walker = fullWalker(library, whole);
      for (const { query, catchUp } of harvesters)
        expect((await catchUp()).size, query).to.be.above(0);
      let earlier = await served(whole);
      let moves = 0;

      for (const [at, { change, a, b, seconds, before, during }] of history.entries()) {
        const place = `step ${at}, ${change}`;
        library.skip(seconds);
        for (const one of before) await harvesters[one].step();
        const began = new Date((await library.repository.database.now()) * 1000);
        await walker.step();
        const release = beforeCommit(library, async () => {
          library.skip(Math.max(seconds, 0));
          for (const one of during) await harvesters[one].catchUp();
        });
        await CHANGES[change](library, a, b).finally(release);

        expect(await staleItems(library), `${place}: stale items`).to.equal(0);
        const later = await served(whole);
        for (const [id, { all, datestamp }] of later) {
          const old = earlier.get(id);
          if (all === old?.all)
            expect(datestamp, `${place}: ${id} is the same`).to.equal(old.datestamp);
          else expect(new Date(datestamp), `${place}: ${id} changed`).to.be.at.least(began);
          moves += Number(all !== old?.all);
        }
        earlier = later;

        const due = harvesters.filter(
          (_, one) => during.includes(one) || at === history.length - 1,
        );
        for (const { query, catchUp } of due)
          expect(await catchUp(), `${place}: ${query}`).to.deep.equal(
            live(await listAll(whole.oai, query)),
          );
      }
      expect(walker.walks).to.be.above(2);
      expect(moves).to.be.above(20);
    });
  });
});
