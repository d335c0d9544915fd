import { expect } from 'chai';
import fc from 'fast-check';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { reconvert } from '../../harvesters/originals/foreground.js';
import { harvest } from '../../harvesters/run/foreground.js';
import { verify } from '../../src/maintenance/verify/verify.js';
import {
  isServedByCurrentRules,
  REINDEX,
  reindexTask,
  runReindex,
} from '../../src/publish/reindex.js';
import { acceptReview } from '../../src/review/decisions.js';
import { runInForeground } from '../../src/tasks/queue.js';
import { harvesting, warnings } from '../harvesters/harvesting.js';
import { dc, ead, EAD, marc, openArchive, put, reopened } from '../harvesters/originals/support.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { needProgram } from '../support/needs.js';
import { openLibrary, type Library } from '../support/repository.js';
import { incrementalHarvester, listAll, live, names } from '../web/oai/harvester.js';

const SHOWN = { prefix: 'ead', serveOriginals: true, keepSets: true };
const item = (title: string, inEad = title) => ({ ead: ead(inEad), oai_dc: dc(title) });
const listEad = (library: Pick<Library, 'oai'>, more = '') =>
  listAll(library.oai, `metadataPrefix=ead${more}`);

describeOnBoth('served originals and sets', (engine) => {
  it('have the prefix, schema, namespace and set names that the source declared', async () => {
    const source = await openArchive();
    const about = '<about><r:rights xmlns:r="urn:rights">Ours</r:rights></about>';
    source.put(1, [], { payloads: item('Letters'), sets: ['fonds:a b'], about });
    const library = await harvesting(source, SHOWN, engine);
    await library.upload([['245__ $a Our own']]);
    expect(await library.oai('verb=ListMetadataFormats')).to.not.contain('ead');
    await library.run();
    const format = `<metadataPrefix>ead</metadataPrefix><schema>${EAD}/declared.xsd</schema><metadataNamespace>${EAD}<`;
    expect(await library.oai('verb=ListMetadataFormats')).to.contain(format);
    const formatsOf = (id: number) =>
      library.oai(
        `verb=ListMetadataFormats&identifier=oai:${library.repository.site.namespace}:${id}`,
      );
    expect([(await formatsOf(1)).includes(format), (await formatsOf(2)).includes(format)]).to.eql([
      false,
      true,
    ]);
    expect(await library.getRecord(1, 'ead')).to.contain('cannotDisseminateFormat');

    const [{ id, sets, content }, ...others] = await listEad(library);
    expect([id, sets, others]).to.eql(['2', ['records', 'source:remote:fonds:a_b'], []]);
    expect(content)
      .to.contain(`<metadata>${ead('Letters')}</metadata>`)
      .and.contain(about);
    expect(content).to.match(new RegExp(`altered="false".*<metadataNamespace>${EAD}<`));
    expect(await library.getRecord(2, 'oai_dc'))
      .to.contain('altered="true"')
      .and.contain('<dc:title>Letters');
    expect(await library.oai('verb=ListSets')).to.contain(
      '<setSpec>source:remote:fonds:a_b</setSpec><setName>All of fonds:a b<',
    );
    expect(names(await listEad(library, '&set=source:remote:fonds'))).to.eql(['2']);
  });

  it('keep a harvester equal to the source through random histories, and stamp only what changed', async () => {
    const change = fc.record({
      id: fc.integer({ min: 1, max: 5 }),
      version: fc.option(fc.integer({ min: 1, max: 3 }), { freq: 4 }),
      set: fc.constantFrom('a', 'b'),
      pages: fc.nat(2),
    });
    const property = fc.asyncProperty(
      fc.array(change, { minLength: 8, maxLength: 14 }),
      async (changes) => {
        const source = await openArchive();
        put(source, 6, item('Always there'), ['a']);
        const sources = { remote: { url: source.url, ...SHOWN } };
        const library = await openLibrary(engine, { sources, oai: { pageSize: 2 } });
        await harvest(library.repository, 'remote');
        const [all, inSet] = ['', '&set=source:remote:a'].map((set) =>
          incrementalHarvester(library.oai, `metadataPrefix=ead${set}`),
        );
        const [untouched] = await listEad(library);
        for (const { id, version, set, pages } of changes) {
          // The description stays, so only the original tells of the change.
          if (version) put(source, id, item(`Item ${id}`, `${id} v${version}`), [set]);
          else source.remove(id);
          library.skip(2);
          await harvest(library.repository, 'remote', { full: version === 3 });
          for (let page = 0; page < pages; page++) await Promise.all([all.step(), inSet.step()]);
        }
        for (const [harvester, set] of [
          [all, undefined],
          [inSet, 'a'],
        ] as const) {
          const copy = [...(await harvester.catchUp()).values()].map(
            ({ content }) => /<ead.*<\/ead>/.exec(content)![0],
          );
          const truth = [...source.records.values()].filter(
            ({ deleted, sets }) => !deleted && (!set || sets.includes(set)),
          );
          expect(copy.sort()).to.eql(truth.map(({ payloads }) => payloads!.ead).sort());
        }
        expect(live(await listEad(library)).get('1')).to.eql(untouched);
        expect((await verify(library.repository)).problems).to.eql([]);
      },
    );
    await fc.assert(property, { seed: Number(process.env.SHEAF_TEST_SEED ?? 1), numRuns: 3 });
  });
});

describe('served originals and sets', () => {
  it('are off by default, and a reindex follows the settings', async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'), ['a']);
    const library = await harvesting(source, { prefix: 'ead' });
    await library.run();
    expect(await library.getRecord(1, 'ead')).to.contain('cannotDisseminateFormat');
    const shown = await reopened(library, source, SHOWN);
    for (const [{ repository }, sets] of [
      [shown, 'source:remote:a'],
      [library, 'source:remote'],
    ] as const) {
      expect(await isServedByCurrentRules(repository)).to.equal(false);
      await runInForeground(repository, await reindexTask(repository), { [REINDEX]: runReindex });
      expect((await listAll(library.oai))[0].sets).to.eql(['records', sets]);
      expect(names(await listEad(shown))).to.eql([repository === shown.repository ? '1' : '1†']);
    }
  });

  it('do not show a change that waits for review until it is accepted', async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'), ['a']);
    const library = await harvesting(source, { ...SHOWN, review: true });
    await library.run();
    expect(await listEad(library)).to.eql([]);
    await acceptReview(library.repository, 1);
    const accepted = await listEad(library);
    put(source, 1, item('Vandalised'), ['b']);
    await library.run();
    await library.upload([['001 1', '500__ $a A note']], { mode: 'append' });
    expect(await listEad(library)).to.eql([
      { ...accepted[0], datestamp: (await listEad(library))[0].datestamp },
    ]);
    expect((await verify(library.repository)).problems).to.eql([]);
    await acceptReview(library.repository, 2);
    const [{ content, sets }] = await listEad(library);
    expect([content.includes(ead('Vandalised')), sets]).to.eql([
      true,
      ['records', 'source:remote:b'],
    ]);
  });

  it('wait for review also when only the original has changed', async () => {
    const source = await openArchive();
    put(source, 1, item('Letters'));
    const library = await harvesting(source, { ...SHOWN, review: true });
    await library.run();
    await acceptReview(library.repository, 1);
    expect(await library.run({ full: true })).to.include({ held: 0, unchanged: 1 });
    put(source, 1, item('Letters', 'Vandalised'));
    for (const run of [
      library.run,
      () => library.run({ full: true }),
      () => reconvert(library.repository, 'remote'),
    ]) {
      expect(await run()).to.include({ held: 1 });
      expect((await listEad(library))[0].content).to.contain(ead('Letters'));
    }
    await acceptReview(library.repository, 2);
    expect((await listEad(library))[0].content).to.contain(ead('Vandalised'));
  });

  it("leave Sheaf's own prefixes their meaning, with a warning", async () => {
    const source = await openArchive();
    put(source, 1, { marcxml: marc('Paper') });
    const library = await harvesting(source, { serveOriginals: true });
    expect(warnings(await library.run())).to.equal(
      'its originals are not served, since marcxml names a format of Sheaf',
    );
    expect(await library.getRecord(1))
      .to.contain('tag="001">1<')
      .and.contain('altered="true"');
  });

  it('give a prefix to the source that was first harvested in it', async () => {
    const [first, second] = [
      await openArchive({ ead: EAD }),
      await openArchive({ ead: 'urn:other' }),
    ];
    for (const source of [first, second]) put(source, 1, { ead: ead('Letters') });
    const library = await openLibrary('SQLite', {
      sources: { z: { url: first.url, ...SHOWN }, a: { url: second.url, ...SHOWN } },
    });
    await harvest(library.repository, 'z');
    expect(warnings(await harvest(library.repository, 'a'))).to.match(
      /ead names another format at z$/,
    );
    expect(names(await listEad(library))).to.eql(['1']);
  });

  it('are well-formed and marked as altered when they were repaired', async () => {
    const source = await openArchive({ ead: EAD });
    put(source, 1, { ead: ead('R&D&nbsp;<br>\x01') });
    const library = await harvesting(source, SHOWN);
    await library.run();
    expect((await listEad(library))[0].content)
      .to.contain('<unittitle>R&amp;D\u00a0<br/></unittitle>')
      .and.contain('altered="true"');
  });

  it('reach oai_pmh with an update and a deletion, and pass sheaf check', async function () {
    needProgram(this, 'oai_pmh');
    const source = await openArchive();
    for (const id of [1, 2, 3]) put(source, id, item(`Item ${id}`), ['fonds']);
    const library = await openLibrary('SQLite', {
      sources: { remote: { url: source.url, ...SHOWN } },
      oai: { pageSize: 2 },
    });
    const listed = async (...more: string[]) => {
      const args = [
        '-X',
        'ListRecords',
        '--metadataPrefix',
        'ead',
        ...more,
        `${library.origin}/oai`,
      ];
      const { stdout } = await promisify(execFile)('oai_pmh', args);
      return stdout
        .split('\f')
        .flatMap(
          (one) =>
            /status: (deleted)/.exec(one)?.[1] ?? /<unittitle[^>]*>(.*?)</.exec(one)?.[1] ?? [],
        );
    };
    await harvest(library.repository, 'remote');
    expect(await listed()).to.eql(['Item 1', 'Item 2', 'Item 3']);
    library.skip(2);
    const from = /<responseDate>(.*?)</.exec(await library.oai('verb=Identify'))![1];
    put(source, 1, item('Item 1', 'Only the EAD changed'), ['fonds']);
    source.remove(2);
    await harvest(library.repository, 'remote');
    expect(await listed('--from', from)).to.have.members(['Only the EAD changed', 'deleted']);
    const { code, json } = await sheaf([
      'check',
      `${library.origin}/oai`,
      '--prefix',
      'ead',
      '--all',
      '--json',
    ]);
    expect([code, json.findings.filter(({ severity }: any) => severity === 'error')]).to.eql([
      0,
      [],
    ]);
  });
});
