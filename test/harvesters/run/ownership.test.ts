import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { noteAddress } from '../../../harvesters/run/own-addresses.js';
import { submitOrThrow } from '../../../src/upload/pipeline.js';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { openSource } from '../../support/source.js';
import { counts, harvesting, storedRecords, storedTitles, warnings } from '../harvesting.js';

const DOI = '0247_ $a 10.5555/one $2 DOI';

describeOnBoth('what a source owns (H13)', (engine) => {
  async function onePaper() {
    const source = await openSource();
    source.put(1, ['245__ $a Teh title', '520__ $a Old abstract', '653__ $a old', '653__ $a both']);
    const library = await harvesting(source, {}, engine);
    await library.run();
    return { source, library };
  }

  it("is replaced, while a cataloguer's additions, corrections and files stay", async () => {
    const { source, library } = await onePaper();
    await library.upload([['001 1', '245__ $a The title']], { mode: 'correct' });
    await library.upload(
      [['001 1', '500__ $a Note', '653__ $a mine', 'FFT__ $a a.txt $o HIDDEN']],
      {
        mode: 'append',
        files: { 'a.txt': 'secret' },
      },
    );
    source.put(1, ['245__ $a Teh new title', '520__ $a New abstract', '653__ $a both']);
    expect(warnings(await library.run())).to.contain('245, which was corrected here');
    expect((await library.fields(1)).join('\n').match(/(?<=\$a ?)\w.*/g)).to.eql([
      'The title',
      'Note',
      'New abstract',
      'both',
      'mine',
    ]);
    expect((await library.record(1)).attachments).to.have.length(1);
    expect(await library.getRecord(1)).not.to.contain('a.txt');
  });

  it('does not bring back a record that was deleted here', async () => {
    const { source, library } = await onePaper();
    await submitOrThrow(library.repository, [
      { operations: [{ op: 'delete', item: { kind: 'record', id: 1 } }] },
    ]);
    source.put(1, ['245__ $a Changed', '980__ $a ARTICLE']);
    await library.run();
    expect(await library.titles()).to.eql([]);
    source.remove(1);
    await library.run();
    source.put(1, 'Back at the source');
    await library.run();
    expect(await library.titles()).to.eql([]);
  });

  it('never includes a record that only shares a number or a key', async () => {
    const source = await openSource();
    const library = await harvesting(source, {}, engine);
    await library.upload([['245__ $a Local', '970__ $a KEY']]);
    source.put(1, ['001 1', '245__ $a Remote', '970__ $a KEY', 'BDR__ $i 1 $d DELETE']);
    expect(counts(await library.run())).to.eql({ created: 1 });
    expect(await library.titles()).to.eql(['Local', 'Remote']);
  });

  describe('with match', () => {
    async function preprintAndArticle(match = ['doi', 'arxiv']) {
      const [arxiv, press] = [await openSource(), await openSource()];
      arxiv.put(1, [DOI, '037__ $a arXiv:2001.00001 $9 arXiv', '245__ $a Preprint']);
      press.put(1, [DOI.toUpperCase().replace('$A', '$a'), '245__ $a Article', '773__ $p Journal']);
      const library = await openLibrary(engine, {
        sources: { arxiv: { url: arxiv.url, match }, press: { url: press.url, match } },
      });
      const run = async (name: string) => counts(await harvest(library.repository, name));
      await run('arxiv');
      return { arxiv, press, library, run };
    }

    it("joins a publisher's record to the preprint, and withdraws each part alone", async () => {
      const { arxiv, press, library, run } = await preprintAndArticle();
      const tags = async () => (await library.fields(1)).map((line) => line.slice(0, 3));
      expect(await run('press')).to.eql({ updated: 1 });
      expect(await tags()).to.eql(['024', '037', '245', '246', '773']);
      expect((await library.getRecord(1)).match(/<about>/g)).to.have.length(2);
      expect([await run('arxiv'), await run('press')]).to.eql([{ unchanged: 1 }, { unchanged: 1 }]);
      arxiv.remove(1);
      await run('arxiv');
      expect([await tags(), await storedTitles(library)]).to.eql([
        ['024', '245', '773'],
        ['Article'],
      ]);
      press.remove(1);
      await run('press');
      expect(await storedTitles(library)).to.eql([]);
    });

    it('joins by arXiv number', async () => {
      const { press, run } = await preprintAndArticle();
      press.put(1, ['037__ $a arXiv:2001.00001v2', '245__ $a Article']);
      expect(await run('press')).to.eql({ updated: 1 });
    });

    it('never merges two identifiers of one source', async () => {
      const { press, run } = await preprintAndArticle();
      press.put(2, [DOI, '245__ $a Erratum']);
      expect(await run('press')).to.eql({ updated: 1, created: 1 });
    });

    it('leaves an uploaded record as it was when the source withdraws', async () => {
      const { press, library, run } = await preprintAndArticle();
      const doi = '0247_ $a 10.5555/two $2 DOI';
      await library.upload([[doi, '245__ $a Uploaded']]);
      const before = await library.fields(2);
      press.put(1, [doi, '245__ $a Uploaded', '773__ $p Journal']);
      expect(await run('press')).to.eql({ updated: 1 });
      press.remove(1);
      await run('press');
      expect(await library.fields(2)).to.eql(before);
    });

    it('keeps equal identifiers of two sources apart without it (H14)', async () => {
      const { run } = await preprintAndArticle([]);
      expect(await run('press')).to.eql({ created: 1 });
    });
  });
});

describe('harvested records, served again (H14)', () => {
  async function servedAgain() {
    const source = await openSource(1);
    source.records.get(1)!.about =
      '<about><provenance><originDescription harvestDate="2019-01-01 10:00:00" altered="false">' +
      '<baseURL>http://first.test/oai</baseURL><identifier>oai:first.test:7</identifier>' +
      '<datestamp>2018-01-01</datestamp><metadataNamespace>urn:x</metadataNamespace>' +
      '</originDescription></provenance></about>';
    const library = await harvesting(source);
    await library.run();
    return { source, xml: await library.getRecord(1, 'marc21') };
  }

  it('have a local identifier and datestamp, and their whole provenance', async () => {
    const { source, xml } = await servedAgain();
    const all = (name: string) =>
      [...xml.matchAll(new RegExp(`<${name}>([^<]*)`, 'g'))].map((one) => one[1]);
    expect(all('identifier')).to.eql([
      'oai:sheaf.example.org:1',
      source.identifier(1),
      'oai:first.test:7',
    ]);
    expect(all('baseURL')).to.eql([source.url, 'http://first.test/oai']);
    expect(Date.parse(all('datestamp')[0])).to.be.closeTo(Date.now(), 600_000);
    expect(all('datestamp')[1]).to.equal('2020-01-31T12:00:00Z');
  });

  it('are valid', async function () {
    needSchemas(this);
    expect(schemaErrors((await servedAgain()).xml)).to.eql([]);
  });

  for (const prefix of ['marcxml', 'oai_dc', 'mets']) {
    it(`settle down when libraries harvest each other as ${prefix}`, async () => {
      const libraries = [await openLibrary(), await openLibrary(), await openLibrary()];
      for (const [at, library] of libraries.entries())
        await library.upload([[`245__ $a Of ${at}`]]);
      const round = async () => {
        let changes = 0;
        for (const [at, { repository }] of libraries.entries()) {
          const url = `${libraries[(at + 1) % 3].origin}/oai`;
          const { created, updated, deleted, problems } = await harvest(repository, url, {
            prefix,
          });
          expect(problems).to.eql([]);
          changes += created + updated + deleted;
        }
        return changes;
      };
      expect([await round(), await round(), await round()]).to.eql([4, 2, 0]);
      for (const library of libraries)
        expect(await storedTitles(library)).to.eql(['Of 0', 'Of 1', 'Of 2']);
      await submitOrThrow(libraries[0].repository, [
        { operations: [{ op: 'delete', item: { kind: 'record', id: 1 } }] },
      ]);
      await round();
      await round();
      await round();
      expect(await round()).to.equal(0);
      for (const library of libraries) {
        expect(await storedTitles(library)).to.eql(['Of 1', 'Of 2']);
        expect(await storedRecords(library)).to.have.length(3);
      }
    });
  }

  it('are passed over with a warning when only the defaults say that they are our own', async () => {
    const source = await openSource(1);
    source.records.get(1)!.about =
      '<about><provenance><originDescription><baseURL>http://127.0.0.1:3000/oai</baseURL>' +
      '<identifier>oai:sheaf.example.org:1</identifier></originDescription></provenance></about>';
    const run = async (settings: object, wasServed = true) => {
      const { repository } = await openLibrary('SQLite', { baseUrl: undefined, ...settings });
      if (wasServed) await noteAddress(repository);
      return harvest(repository, source.url);
    };
    expect(counts(await run({}, false))).to.eql({ created: 1 });
    expect(warnings(await run({}))).to.contain('seems to have come from this library');
    expect(counts(await run({ repository: { namespace: 'home.test' } }))).to.eql({ created: 1 });
  });

  it('are known by their namespace when the library has moved', async () => {
    const home = await openLibrary('SQLite', { repository: { namespace: 'home.test' } });
    const other = await openLibrary();
    await home.upload([['245__ $a Ours']]);
    await harvest(other.repository, `${home.origin}/oai`, { prefix: 'marcxml' });
    const moved = await openLibrary('SQLite', { repository: { namespace: 'home.test' } }, home);
    const report = await harvest(moved.repository, `${other.origin}/oai`, { prefix: 'marcxml' });
    expect(counts(report)).to.eql({ unchanged: 1 });
  });
});
