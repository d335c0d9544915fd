import { expect } from 'chai';
import { readDocument } from '../../../src/lib/xml/read.js';
import { descendants, text } from '../../../src/lib/xml/tree.js';
import { liftEndedEmbargoes } from '../../../src/upload/embargoes.js';
import { describeOnBoth } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { COLLECTIONS, correct, itemOf, papers, reindex, remove, setClock } from './changes.js';
import { listAll, names, readPage } from './harvester.js';

describeOnBoth('what a harvester learns of a change', (engine) => {
  let library: Library;
  const inSet = async (set: string) =>
    names(await listAll(library.oai, `metadataPrefix=oai_dc&set=${set}`));

  /** What an incremental harvest brings after this change. */
  async function broughtBy(change: () => Promise<unknown>) {
    library.skip(60);
    const { responseDate } = readPage(await library.oai('verb=Identify'));
    await change();
    return names(await listAll(library.oai, `metadataPrefix=mets&from=${responseDate}`)).sort();
  }

  beforeEach(async () => {
    library = await openLibrary(engine, { collections: COLLECTIONS });
    await library.upload([...PAPER_AND_REVIEW, ...papers(1, '980__ $a hep')], {
      files: FIGURE_FILES,
    });
  });

  it('serves a figure as an item of its own, with the relation at both ends', async () => {
    expect(await inSet('objects:figure')).to.deep.equal(['object/2']);
    for (const [id, direction] of [
      ['object/2', 'outgoing'],
      ['object/1', 'incoming'],
    ]) {
      const ends = ['object/2', 'object/1'].map(
        (end) => `<subfield code="o">oai:sheaf.example.org:${end}</subfield>`,
      );
      expect(await library.getRecord(id)).to.include(
        `>is_extracted_from</subfield><subfield code="n">${direction}</subfield>${ends.join('')}`,
      );
      expect(await library.getRecord(id, 'mets')).to.include('Events against time');
    }
  });

  it('brings the records and the other ends of an object that changed (P5)', async () => {
    const newPlot = () =>
      correct(library, 1, ['FFT__ $a new.svg $n fig1'], { 'new.svg': '<svg/>' });
    expect(await broughtBy(newPlot))
      .to.include.members(['1', '2', 'object/2'])
      .and.not.include('3');
    const caption = () => correct(library, 3, ['MIT__ $r 1 $m {"figure":{"caption":"Reworded"}}']);
    expect(await broughtBy(caption)).to.deep.equal(['1', '2', 'object/1', 'object/2']);
  });

  it('brings nothing after an equal upload, a private note or a reindex (P6)', async () => {
    const nothing = async () => {
      await library.upload(PAPER_AND_REVIEW, { mode: 'replace' });
      await correct(library, 3, ['MIT__ $i 2 $m {"internal":{"note":"other"}}']);
      await reindex(library);
    };
    expect(await broughtBy(nothing)).to.deep.equal([]);
  });

  it('keeps a deleted header, dated at removal, in GetRecord, the lists and its sets (P9)', async () => {
    expect(await broughtBy(() => remove(library, 3))).to.deep.equal(['3†']);
    for (const prefix of ['oai_dc', 'marcxml', 'marc21', 'mets'])
      expect(await itemOf(library, 3, prefix)).to.deep.include({
        deleted: true,
        content: '',
        sets: ['physics:hep', 'records'],
      });
    for (const set of ['physics', 'physics:hep']) expect(await inSet(set)).to.deep.equal(['3†']);
    expect(await broughtBy(() => remove(library, 3))).to.deep.equal([]);
  });

  it('shows an item as deleted only in the list of the set that it left (P10)', async () => {
    expect(await broughtBy(() => correct(library, 3, ['980__ $a physics']))).to.deep.equal(['3']);
    expect([await inSet('physics:hep'), await inSet('physics')]).to.deep.equal([['3†'], ['3']]);
    expect(await itemOf(library, 3)).to.deep.include({
      deleted: false,
      sets: ['physics', 'records'],
    });
    await correct(library, 3, ['980__ $a hep']);
    expect(await inSet('physics:hep')).to.deep.equal(['3']);
  });

  it('counts physics:hep into physics, but not physicsx, and names no implied ancestor', async () => {
    await library.upload([['245__ $a Beside', '980__ $a physicsx']]);
    expect(await inSet('physics')).to.deep.equal(['3']);
    expect((await itemOf(library, 3)).sets).to.deep.equal(['physics:hep', 'records']);
  });

  it('stays well-formed whatever is pasted, and escapes text exactly once (P11, P12)', async () => {
    const title = 'R & D &amp; &nbsp; <i> ]]> "𝛼"';
    const input = marcxml([`245__ $a ${title}PASTED`]).replace('PASTED', '\x01\x02\x03\x0b\ufffe');
    expect(await library.upload(input)).to.include({ created: 1 });
    for (const prefix of ['oai_dc', 'marcxml', 'mets']) {
      const root = await readDocument(await library.getRecord(4, prefix), { warn: expect.fail });
      expect(descendants(root, prefix === 'oai_dc' ? 'title' : 'subfield').map(text)).to.include(
        title,
      );
    }
  });

  it('bounds with earliestDatestamp the deleted items too (P15)', async () => {
    library = await openLibrary(engine);
    await library.upload(papers(1));
    await remove(library, 1);
    library.skip(60);
    await library.upload([['245__ $a Later']]);
    const { datestamp } = await itemOf(library, 1);
    expect(await library.oai('verb=Identify')).to.include(`<earliestDatestamp>${datestamp}<`);
  });

  it('brings a record and its file when their embargo ends, and not before (P17)', async () => {
    await correct(library, 3, ['FFT__ $a late.txt $r embargo:2100-01-02'], { 'late.txt': 'Late' });
    const lift = () => liftEndedEmbargoes(library.repository);
    const status = async () => (await library.get('/record/3/files/late.txt')).status;
    setClock(library, '2100-01-01T23:00:00Z');
    expect(await broughtBy(lift)).to.deep.equal([]);
    expect(await library.getRecord(3, 'oai_dc')).to.include('embargoEnd/2100-01-02');
    expect(await status()).to.equal(401);
    setClock(library, '2100-01-02T00:00:00Z');
    expect(await broughtBy(lift)).to.deep.equal(['3', 'object/4']);
    expect(await library.getRecord(3, 'oai_dc'))
      .to.include('openAccess')
      .and.not.include('embargo');
    expect(await status()).to.equal(200);
    expect(await broughtBy(lift)).to.deep.equal([]);
  });

  it('does not close again a file whose ended embargo is uploaded once more', async () => {
    const upload = () =>
      correct(library, 3, ['FFT__ $a late.txt $r embargo:2001-01-01'], { 'late.txt': 'Late' });
    await upload();
    expect(await library.getRecord(3, 'oai_dc')).to.include('openAccess');
    await liftEndedEmbargoes(library.repository);
    expect(await broughtBy(upload)).to.deep.equal([]);
  });

  it('refuses an embargo that would never end', async () => {
    for (const date of ['2100-02-30', '1.1.2100', '']) {
      const input = [['245__ $a Late', `FFT__ $a paper.txt $r embargo:${date}`]];
      expect((await library.upload(input)).problems[0].message).to.include('embargo:YYYY-MM-DD');
    }
  });

  it('gives each version an address that stays, and one that follows the latest (P18)', async () => {
    await correct(library, 1, ['FFT__ $a new.txt $n paper'], { 'new.txt': 'Revised.' });
    const links = (await library.getRecord(1)) + (await library.getRecord(1, 'mets'));
    for (const [path, content] of [
      ['/object/1/1/files/paper.txt', FIGURE_FILES['paper.txt']],
      ['/object/1/2/files/paper.txt', 'Revised.'],
      ['/record/1/files/paper.txt', 'Revised.'],
    ]) {
      expect(links).to.include(library.origin + path);
      expect(await (await library.get(path)).text()).to.equal(content);
    }
  });
});
