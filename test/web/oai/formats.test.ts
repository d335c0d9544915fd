import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { correct, itemOf, papers, reindex, remove, WITH_BRIEF } from './changes.js';
import { listAll, names, readPage } from './harvester.js';

describeOnBoth('a format that is a plug-in', (engine) => {
  let library: Library;
  const brief = async (more = '', verb?: string) =>
    names(await listAll(library.oai, `metadataPrefix=brief${more}`, verb));
  const formatsOf = (id: number) =>
    library.oai(`verb=ListMetadataFormats&identifier=oai:sheaf.example.org:${id}`);

  beforeEach(async () => {
    library = await openLibrary(engine, { ...WITH_BRIEF, oai: { pageSize: 2 } });
    await library.upload(
      papers(6).map((fields, at) => (at % 2 ? [...fields, '520__ $a Short'] : fields)),
    );
  });

  it('is served only for the items that have it, and every verb agrees (P13)', async () => {
    for (const verb of ['ListRecords', 'ListIdentifiers'])
      for (const more of ['', '&set=records', '&from=2000-01-01&until=2999-01-01'])
        expect(await brief(more, verb)).to.deep.equal(['2', '4', '6']);
    expect(await brief('&set=objects')).to.deep.equal([]);
    expect(readPage(await library.oai('verb=ListRecords&metadataPrefix=brief')).size).to.equal(3);
    expect((await itemOf(library, 2, 'brief')).content).to.include(
      `"${library.origin}/record/2">Short<`,
    );
    expect(await library.getRecord(1, 'brief')).to.include('cannotDisseminateFormat');
    expect(await formatsOf(1))
      .to.include('>oai_dc<')
      .and.not.include('>brief<');
    expect(await formatsOf(2)).to.include('>brief<');
  });

  it('shows as deleted for an item that lost it, until the item has it again', async () => {
    await library.upload([['001 2', '245__ $a No abstract']], { mode: 'replace' });
    for (const more of ['', '&set=records'])
      expect(await brief(more)).to.deep.equal(['4', '6', '2†']);
    expect(await itemOf(library, 2, 'brief')).to.include({ deleted: true, content: '' });
    expect(await itemOf(library, 2, 'oai_dc')).to.include({ deleted: false });
    await correct(library, 2, ['520__ $a Back']);
    expect(await brief()).to.deep.equal(['4', '6', '2']);
  });

  it('lists the deletion only of an item that had it', async () => {
    await remove(library, 1);
    await remove(library, 2);
    expect(await brief()).to.deep.equal(['4', '6', '2†']);
  });

  it('costs an item only that format when it throws or writes bad XML', async () => {
    await correct(library, 1, ['520__ $a throw']);
    await correct(library, 3, ['520__ $a R & D <unclosed>']);
    expect(await brief()).to.deep.equal(['2', '4', '6']);
    expect(await listAll(library.oai)).to.have.length(6);
  });

  it('reaches old items by a reindex, which stamps only those that gain it (P8)', async () => {
    const before = await openLibrary(engine);
    await before.upload([...papers(2), ['245__ $a With an abstract', '520__ $a Short']]);
    const old = await listAll(before.oai);
    const after = await openLibrary(engine, { ...WITH_BRIEF, baseUrl: before.origin }, before);
    after.skip(60);
    expect(await reindex(after)).to.include({ checked: 3, restamped: 1 });
    const now = await listAll(after.oai);
    expect(now.slice(0, 2)).to.deep.equal(old.slice(0, 2));
    expect(now[2].datestamp > old[2].datestamp).to.equal(true);
    expect(names(await listAll(after.oai, 'metadataPrefix=brief'))).to.deep.equal(['3']);
  });
});
