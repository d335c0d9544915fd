import { expect } from 'chai';
import { reconvert } from '../../harvesters/originals/foreground.js';
import { harvest } from '../../harvesters/run/foreground.js';
import { readSettings } from '../../src/config/load.js';
import { counts, storedRecords } from '../harvesters/harvesting.js';
import { dc, DC } from '../harvesters/originals/support.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';
import { openSource } from '../support/source.js';
import { copyOf } from './libraries.js';

/** The library's source of three `oai_dc` records. */
const NAME = '127.0.0.1-37841-oai';

describeOnBoth('a library from before originals were kept', (engine) => {
  it('gains them from a full run, with no duplicate', async () => {
    const source = await openSource(0, { formats: { oai_dc: DC } });
    for (const [at, title] of [
      'Invented title 1',
      'Invented title 2, corrected',
      'Invented title 3',
    ].entries())
      source.put(at + 1, [], { payloads: { oai_dc: dc(title) } });
    source.fault = ({ body }) => body.replaceAll('oai:source.test:', 'oai:remote.example.org:');
    const copy = await copyOf('4757b73', engine);
    const sources = { [NAME]: { url: source.url, prefix: 'oai_dc' } };
    const library = await openLibrary(engine, { ...readSettings(copy.config), sources }, copy);
    const fields = async () =>
      (await storedRecords(library)).map(({ id, marc }) => [id, marc]).sort();
    const before = await fields();

    expect(await reconvert(library.repository, NAME)).to.include({
      unchanged: 0,
      withoutOriginal: 3,
    });
    expect(counts(await harvest(library.repository, NAME, { full: true }))).to.eql({ updated: 3 });
    expect(await reconvert(library.repository, NAME)).to.include({
      unchanged: 3,
      withoutOriginal: 0,
    });
    expect(await fields()).to.eql(before);
  });
});
