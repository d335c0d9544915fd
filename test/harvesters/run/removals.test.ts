import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { DAY, faults, openSource } from '../../support/source.js';
import { counts, errors, harvesting, storedRecords } from '../harvesting.js';

describeOnBoth('removals (H10)', (engine) => {
  async function forgetful(settings: object = {}) {
    const source = await openSource(30, { deletedRecord: 'no' });
    const library = await harvesting(source, settings, engine);
    await library.run();
    return { source, library };
  }

  it('applies deleted headers, also of unknown identifiers, and takes a record back', async () => {
    const source = await openSource(3);
    const library = await harvesting(source, {}, engine);
    await library.run();
    source.remove(2);
    source.remove(99);
    const report = await library.run();
    expect([counts(report), report.problems]).to.eql([{ deleted: 2 }, []]);
    expect(await library.getRecord(2)).to.contain('status="deleted"');
    source.put(2, 'Back again');
    source.put(99);
    expect(counts(await library.run())).to.eql({ updated: 1, created: 1 });
    expect(await library.getRecord(2)).to.contain('Back again');
    expect(await storedRecords(library)).to.have.length(4);
  });

  it('withdraws after a full list what the source no longer has, and nothing else', async () => {
    const { source, library } = await forgetful();
    await library.upload([['245__ $a Local']]);
    for (const id of [3, 17, 30]) source.remove(id);
    expect(counts(await library.run())).to.eql({});
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 27, deleted: 3 });
    expect(await library.titles()).to.eql(['Local', ...source.titles()]);
    source.remove(4);
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 26, deleted: 1 });
  });

  it('lists a source that keeps no deletions in full every 30 days', async () => {
    const { source, library } = await forgetful();
    source.remove(3);
    library.skip(29 * DAY);
    expect(counts(await library.run())).to.eql({});
    library.skip(DAY);
    expect(counts(await library.run())).to.eql({ unchanged: 29, deleted: 1 });
    expect(counts(await library.run())).to.eql({});
  });

  it('removes nothing after a broken list, and reconciles once a later run has finished it', async () => {
    const { source, library } = await forgetful();
    source.remove(3);
    source.failAt(20, faults.html, 3);
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 20 });
    expect(counts(await library.run())).to.eql({ unchanged: 9, deleted: 1 });
  });

  it('refuses mass removal', async () => {
    const { source, library } = await forgetful();
    for (let id = 1; id <= 7; id++) source.remove(id);
    expect(errors(await library.run({ full: true }))).to.contain('lacks 7 of 30 records');
    source.records.clear();
    expect(errors(await library.run({ full: true }))).to.contain('lacks 30 of 30 records');
    expect(await library.titles()).to.have.length(30);
  });

  it('removes as many as maxRemovalPercent allows', async () => {
    const { source, library } = await forgetful({ maxRemovalPercent: 100 });
    source.records.clear();
    expect(counts(await library.run({ full: true }))).to.eql({ deleted: 30 });
  });

  it('keeps a record that the list skipped but the source still gives', async () => {
    const { source, library } = await forgetful();
    source.settings.announces = false;
    source.failAt(10, ({ body }) => body.replace(/<record><header>.*?<\/metadata><\/record>/s, ''));
    expect(counts(await library.run({ full: true }))).to.eql({ unchanged: 30 });
  });

  it('does not judge a source by one of its sets', async () => {
    const { source, library } = await forgetful({ maxRemovalPercent: 100 });
    source.put(1, undefined, { sets: ['a'] });
    expect(counts(await library.run({ full: true, sets: ['a'] }))).to.eql({ unchanged: 1 });
  });
});
