import { expect } from 'chai';
import fc from 'fast-check';
import { MODES, type Mode } from '../../src/model/changes.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library as Store } from '../support/repository.js';
import { cleanUpAfter } from '../support/scratch.js';
import { applied, fieldLines, type Input, type Library } from './plain-model.js';

const FILES = { red: 'red', green: 'green', blue: 'blue' };

const oneOf = fc.constantFrom;
const sometimes = <T>(value: fc.Arbitrary<T>) => fc.oneof(fc.constant(undefined), value);
const rarely = <T>(value: fc.Arbitrary<T>) => sometimes(sometimes(value));
const objectNumber = fc.integer({ min: 1, max: 4 });
const name = oneOf('main', 'plot');

const input: fc.Arbitrary<Input> = fc.record({
  key: oneOf('a', 'b', 'c', 'd'),
  fields: fc.array(fc.tuple(oneOf('245', '500', '964'), oneOf('x', 'y')), { maxLength: 3 }),
  deleted: fc.nat(5).map((number) => number === 3),
  document: sometimes(
    fc.record({
      name,
      format: oneOf('.pdf', '.txt'),
      bytes: oneOf(...Object.keys(FILES)),
      info: sometimes(fc.dictionary(oneOf('k', 'l'), oneOf(1, 2, null), { minKeys: 1 })),
    }),
  ),
  attach: rarely(fc.record({ object: objectNumber, name })),
  detach: rarely(objectNumber),
  relate: rarely(
    fc.record({ from: objectNumber, to: objectNumber, remove: oneOf(false, false, true) }),
  ),
});

const uploads = fc.array(
  fc.record({
    mode: oneOf<Mode>('insert-or-replace', ...MODES),
    inputs: fc.array(input, { minLength: 1, maxLength: 4 }),
  }),
  { minLength: 15, maxLength: 25 },
);

function spelled(given: Input): string[] {
  const { key, document: file, attach, detach, relate } = given;
  const info = file?.info ? ` $w ${JSON.stringify({ test: file.info })}` : '';
  return [
    `035__ $a ${key} $9 test`,
    ...fieldLines(given),
    file && `FFT__ $a ${file.bytes} $n ${file.name} $f ${file.format}${info}`,
    attach && `BDR__ $i ${attach.object} $n ${attach.name}`,
    detach && `BDR__ $i ${detach} $d DELETE`,
    relate &&
      `BRT__ $i ${relate.from} $j ${relate.to} $t cites${relate.remove ? ' $d DELETE' : ''}`,
  ].filter((line) => typeof line === 'string');
}

async function contentsOf(store: Store): Promise<Library> {
  const library: Library = { records: [], objects: [], relations: [] };
  for (let id = 1, view; (view = await store.record(id)); id++) {
    const [key, ...fields] = (await store.fields(id)).sort((a, b) => parseInt(a) - parseInt(b));
    const attached = Object.fromEntries(view.attachments.map((one) => [one.name, one.objectId]));
    library.records.push({ key: key.split(' ')[2], fields, attached });
  }
  for (let id = 1, view; (view = await store.object(id)); id++) {
    const versions: Record<string, string>[] = [];
    for (const { number, files } of view.object.versions) {
      versions[number - 1] = {};
      for (const { format } of files) {
        const response = await store.get(
          `/object/${id}/${number}/files/${view.object.name}${format}`,
        );
        versions[number - 1][format] = await response.text();
      }
    }
    library.objects.push({ versions, info: { ...view.object.info.test } as never });
    for (const { from, to, type } of view.relations.filter((one) => one.from.objectId === id))
      library.relations.push(`${id}/${from.version} ${type} ${to.objectId}/${to.version}`);
  }
  library.relations.sort();
  return library;
}

describeOnBoth('random sequences of uploads', (engine) => {
  it('leave what a plain model predicts, and refuse what it refuses', async () => {
    const seen = { refused: 0, versions: 0, relations: 0 };
    const property = fc.asyncProperty(uploads, (sequence) =>
      cleanUpAfter(async () => {
        const store = await openLibrary(engine);
        let model: Library = { records: [], objects: [], relations: [] };
        for (const { mode, inputs } of sequence) {
          let refused = 0;
          for (const one of inputs) model = applied(model, mode, one) ?? (refused++, model);
          const records = inputs.map((one) => spelled(one));
          const report = await store.upload(records, { mode, files: FILES });
          expect(report.rejected, JSON.stringify(report.problems)).to.equal(refused);
          seen.refused += refused;
        }
        expect(await contentsOf(store)).to.deep.equal(model);
        seen.versions += model.objects.filter(({ versions }) => versions.length > 1).length;
        seen.relations += model.relations.length;
      }),
    );
    await fc.assert(property, { seed: 3, numRuns: 8, endOnFailure: true });
    for (const [what, count] of Object.entries(seen)) expect(count, what).to.be.above(2);
  });
});
