import { expect } from 'chai';
import { dataField } from '../../src/model/marc.js';
import { membershipField } from '../../src/model/membership.js';
import { isServedByCurrentRules } from '../../src/publish/reindex.js';
import { deleteCollection, putCollection } from '../../src/upload/collections.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import {
  change,
  harvested,
  members,
  mets,
  partOf,
  refusal,
  reindex,
  setInfo,
} from '../support/collections.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';
import { needSchemas, schemaErrors } from '../support/schemas.js';

const paper = (id: number, ...more: string[]) => [`035 $a p${id}`, `245 $a Paper ${id}`, ...more];
const HEP = { match: { '980$a': 'HEP' } };

describeOnBoth('collections as OAI sets', (engine) => {
  it('hold what meets their rules, and show what leaves as deleted', async () => {
    const collections = { 'INSPIRE:HEP': HEP, plots: { match: { type: 'figure' } } };
    const library = await openLibrary(engine, { collections });
    await library.upload([paper(1, '980 $a HEP'), paper(2, 'FFT $a a.svg $t Plot')], {
      files: { 'a.svg': '<svg/>' },
    });
    expect(await members(library, 'INSPIRE')).to.deep.equal(['1']);
    expect(await members(library, 'plots')).to.deep.equal(['object/1']);
    expect(await library.getRecord(1)).to.contain(
      '</datestamp><setSpec>INSPIRE:HEP</setSpec><setSpec>records<',
    );
    await library.upload([['001 1', '980 $a BOOK']], { mode: 'correct' });
    expect(await members(library, 'INSPIRE:HEP')).to.deep.equal(['1†']);
    expect(await library.getRecord(1)).to.contain('Paper 1');
  });

  it('inherit description and rights, and serve them', async function () {
    const { oai } = await openLibrary(engine, {
      collections: {
        a: { name: { el: 'Άλφα', en: 'A & <b>' }, description: 'Maps', rights: 'CC0' },
        'a:b:c': { rights: 'Closed' },
      },
    });
    const xml = await oai('verb=ListSets');
    const sets = xml.split('<set>').map((set) => set.replace(/(<[^>]*>)+/g, '|'));
    expect(sets).to.include.members([
      '|a|A &amp; &lt;b&gt;|Maps|CC0|',
      '|a:b|a:b|Maps|CC0|',
      '|a:b:c|a:b:c|Maps|Closed|',
    ]);
    needSchemas(this);
    expect(schemaErrors(xml)).to.deep.equal([]);
  });

  it('take items that name them, and refuse a name that is unknown', async () => {
    const library = await openLibrary(engine, { collections: { 'maps:old': {} } });
    const report = await library.upload(
      [
        paper(1, '980 $a maps:old $2 Sheaf'),
        paper(2, '980 $a maps', 'FFT $a a.svg $w {"collections": {"maps": true}}'),
        paper(3, '980 $a mpas $2 Sheaf'),
      ],
      { files: { 'a.svg': '<svg/>' } },
    );
    expect(report.problems.map(({ message }) => message)).to.deep.equal([
      'there is no collection "mpas"',
    ]);
    expect(await members(library, 'maps')).to.deep.equal(['1', 'object/1']);
    await change(library, setInfo(1, { collections: { maps: null } }));
    expect(await members(library, 'maps')).to.deep.equal(['1', 'object/1†']);
  });

  it('let a harvested record in by a rule or a cataloguer, never by its own word', async () => {
    const library = await openLibrary(engine, {
      collections: { own: {}, chosen: {}, fed: { match: { source: 'remote' } } },
    });
    const send = (title: string) =>
      harvested(library, 'oai:x:1', {
        record: {
          marc: {
            fields: [dataField('245', ['a', title]), ...['own', 'theirs'].map(membershipField)],
          },
        },
      });
    await send('One');
    await library.upload([['001 1', '980 $a chosen $2 Sheaf']], { mode: 'append' });
    await send('Two');
    expect(await library.fields(1)).to.satisfy((lines: string[]) => /Two/.test(lines.join()));
    expect((await library.record(1)).collections).to.deep.equal(['chosen', 'fed']);
  });

  it('keep mirrored objects and harvested files out', async () => {
    const library = await openLibrary(engine, { collections: { own: {} } });
    const info = { collections: { own: true } };
    await library.upload(mets({ album: { type: 'document', info } }));
    const identifier = 'oai:x.org:object/9';
    const target = { by: 'identifier', identifier } as const;
    const marc = { fields: [membershipField('own')] };
    await harvested(library, identifier, {
      operations: [{ op: 'object', target, info, marc, versions: [{ number: 1, files: [] }] }],
    });
    await change(library, partOf(2, 1));
    const download = submitOrThrow(library.repository, [
      { source: 'remote', operations: [{ op: 'object', info, versions: [] }] },
    ]);
    expect(await refusal(download)).to.equal('a harvested file cannot name a collection');
    expect(await members(library, 'own')).to.deep.equal(['object/1']);
  });

  it('restamp only what a change of the configured rules moves', async () => {
    const before = await openLibrary(engine, { collections: { set: HEP } });
    await before.upload([paper(1, '980 $a HEP'), paper(2, '980 $a BOOK'), paper(3)]);
    const renamed = await openLibrary(
      engine,
      { collections: { set: { ...HEP, name: 'New' } } },
      before,
    );
    expect(await isServedByCurrentRules(renamed.repository)).to.equal(true);
    const after = await openLibrary(
      engine,
      { collections: { set: { match: { '980$a': 'BOOK' } } } },
      before,
    );
    expect(await isServedByCurrentRules(after.repository)).to.equal(false);
    expect(await reindex(after)).to.deep.equal(['1', '2']);
    expect(await members(after, 'set')).to.deep.equal(['1†', '2']);
  });

  it('are seen by every process as soon as they are made or deleted', async () => {
    const one = await openLibrary(engine);
    const other = await openLibrary(engine, {}, one);
    await other.upload([paper(1, '980 $a HEP')]);
    await putCollection(one.repository, 'hep', () => HEP);
    await other.upload([paper(2, '980 $a HEP')]);
    expect(await members(one, 'hep')).to.deep.equal(['2']);
    expect(await reindex(other)).to.deep.equal(['1']);
    await deleteCollection(one.repository, 'hep');
    expect(await reindex(other)).to.deep.equal(['1', '2']);
    expect(await members(other, 'hep')).to.deep.equal(['1†', '2†']);
    expect(await other.oai('verb=ListSets')).to.contain('<setSpec>hep<');
  });
});
