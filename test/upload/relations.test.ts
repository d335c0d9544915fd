import { expect } from 'chai';
import { describeOnBoth } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';

describeOnBoth('relations, attachments and MoreInfo', (engine) => {
  let library: Library;
  const change = (fields: string[], mode: any = 'correct') =>
    library.upload([['001 1', ...fields]], { mode, files: { 'new.svg': '<svg/>' } });
  const arrows = async (id: number) =>
    (await library.object(id)).relations.map(
      ({ from, type, to }) =>
        `${from.objectId}.${from.version} ${type} ${to.objectId}.${to.version}`,
    );

  beforeEach(async () => {
    library = await openLibrary(engine);
    expect(await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES })).to.deep.include({
      created: 2,
      problems: [],
    });
  });

  it('resolves names before they are declared, and attaches one figure under two names', async () => {
    expect(await arrows(2)).to.deep.equal(['2.1 is_extracted_from 1.1', '2.1 is_derived_from 3.1']);
    expect(
      (await library.object(2)).usedBy.map(({ record, name }) => [record.id, name]),
    ).to.deep.equal([
      [1, 'fig1'],
      [2, 'fig7'],
    ]);
    for (const mode of ['insert', 'insert-or-replace', 'replace'] as const) {
      expect(await library.upload(PAPER_AND_REVIEW, { mode }), mode).to.include({ unchanged: 2 });
    }
  });

  it('serves the figure as an item, with the relation at both ends', async () => {
    for (const prefix of ['marcxml', 'mets']) {
      for (const item of [1, 'object/1', 'object/2']) {
        expect(await library.getRecord(item, prefix))
          .to.include('is_extracted_from')
          .and.include(`${library.origin}/object/2/1`)
          .and.include(`${library.origin}/object/1/1`);
      }
    }
  });

  it('serves private MoreInfo in no format', async () => {
    expect((await library.object(2)).object.info.internal).to.deep.equal({ note: 'never-served' });
    for (const prefix of ['marcxml', 'marc21', 'mets', 'oai_dc']) {
      expect(await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`))
        .to.include('object/2')
        .and.not.include('never-served');
    }
  });

  it('keeps a relation pinned when a new version comes', async () => {
    await change(['FFT__ $a new.svg $n fig1', 'BDR__ $n fig1 $o paper $t is extracted from']);
    expect(await arrows(1)).to.deep.equal([
      '2.1 is_extracted_from 1.1',
      '2.2 is_extracted_from 1.1',
    ]);
    await change(['FFT__ $n fig1 $t PURGE', 'BDR__ $r 3 $d DELETE']);
    // The review has the figure too, so its first version stays.
    expect(await arrows(1)).to.deep.equal(['2.1 is_extracted_from 1.1']);
  });

  it('merges MoreInfo in all four places, and deletes a key with null', async () => {
    const info = (value: unknown) => `$m ${JSON.stringify({ x: { key: value } })}`;
    const places = [
      'MIT__ $i 2',
      'BDM__ $n fig1 $v 1',
      'MIT__ $i 2 $v 1 $f .svg',
      'BDM__ $i 2 $r 1',
    ];
    const stored = async () => {
      const { object, relations } = await library.object(2);
      return [object, object.versions[0], object.versions[0].files[0], relations[0]].map(
        (thing) => thing.info.x?.key,
      );
    };
    await change(places.map((place, at) => `${place} ${info([at])}`));
    expect(await stored()).to.deep.equal([[0], [1], [2], [3]]);
    await change(
      places.slice(0, 2).map((place) => `${place} ${info(null)}`),
      'delete',
    );
    expect(await stored()).to.deep.equal([undefined, undefined, [2], [3]]);
    expect((await library.object(2)).object.info.figure).to.include({ kind: 'plot' });
  });

  it('detaches with BDR $d DELETE, and refuses a name that is taken', async () => {
    expect((await change(['BDR__ $i 3 $n fig1'])).problems[0].message).to.include(
      'already has a document named "fig1"',
    );
    await change(['BDR__ $i 2 $d DELETE']);
    expect((await library.object(2)).usedBy.map(({ record }) => record.id)).to.deep.equal([2]);
  });

  it('shows nothing of a hidden object, nor of its relations', async () => {
    await change(['FFT__ $n fig1 $o HIDDEN']);
    for (const prefix of ['marcxml', 'mets', 'oai_dc']) {
      expect(await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`)).to.not.match(
        /fig1|fig7|is_extracted_from|against time/,
      );
    }
    expect(await library.getRecord('object/2')).to.include('status="deleted"');
    await change(['FFT__ $a new.svg $n secret $o HIDDEN']);
    expect(await library.getRecord('object/4')).to.include('idDoesNotExist');
  });
});
