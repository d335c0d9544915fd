import { expect } from 'chai';
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { harvest } from '../../../harvesters/run/foreground.js';
import type { Entry } from '../../../src/model/changes.js';
import { filesOf } from '../../../src/model/graph.js';
import { submitOrThrow } from '../../../src/upload/pipeline.js';
import { searchItems } from '../../../src/views/search.js';
import { sheaf } from '../../support/cli.js';
import { describeOnBoth, type Engine } from '../../support/databases.js';
import { applyChanges, changes, graphOf, history, openDemo } from '../../support/graphs.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpAfter, serveOnLoopback } from '../../support/scratch.js';

const NOTHING_CHANGED = { created: 0, updated: 0, deleted: 0, held: 0, rejected: 0, problems: [] };

const open = (name: string, engine?: Engine) =>
  openLibrary(engine, { repository: { namespace: `${name}.example.org` }, oai: { pageSize: 2 } });

const pull = (mirror: Library, source: Pick<Library, 'origin'>, files = true) =>
  harvest(mirror.repository, `${source.origin}/oai`, { prefix: 'mets', files });

async function expectMirrored(mirror: Library, source: Library) {
  expect((await pull(mirror, source)).problems).to.deep.equal([]);
  expect(await graphOf(mirror, 'public', { asMirror: true })).to.deep.equal(
    await graphOf(source, 'public'),
  );
}

const change = ({ repository }: Library, ...operations: Entry['operations']) =>
  submitOrThrow(repository, [{ operations }]);

async function withPaper(name: string) {
  const library = await open(name);
  await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  return library;
}

/** Stands before a library, and changes what it answers. */
async function tampered(source: Library, edit: (body: string) => string) {
  const origin = await serveOnLoopback(async ({ url = '' }, response) => {
    const body = await (await source.get(url)).text();
    response.end(edit(body.replaceAll(source.origin, origin)));
  });
  return { origin };
}

describe('the first harvest of a mirror', () => {
  it('updates nothing, though its objects come twice', async () => {
    const [first, second] = [await open('first'), await open('second')];
    await pull(first, await withPaper('source'));
    expect(await pull(second, first)).to.include({ created: 2, updated: 0, unchanged: 3 });
    expect(await second.getRecord('object/2')).to.contain('oai:source.example.org:object/2');
  });

  it('reads MoreInfo as deep as the configured limit allows', async () => {
    const settings = (namespace: string) => ({
      repository: { namespace },
      limits: { nesting: 400 },
    });
    const source = await openLibrary('SQLite', settings('source.example.org'));
    const mirror = await openLibrary('SQLite', settings('mirror.example.org'));
    const info = `{"a":{"b":${'['.repeat(300)}${']'.repeat(300)}}}`;
    await source.upload([['245__ $a Deep', `FFT__ $a a.txt $w ${info}`]], {
      files: { 'a.txt': 'a' },
    });
    expect(await pull(mirror, source)).to.deep.include({ created: 1, rejected: 0, problems: [] });
  });
});

describeOnBoth('a mirror of a random library', (engine) => {
  it('equals it in all that is public, after each round of changes', async () => {
    await fc.assert(
      fc.asyncProperty(history, changes, changes, (...rounds) =>
        cleanUpAfter(async () => {
          const [source, mirror] = [await open('source'), await open('mirror', engine)];
          for (const round of rounds) {
            await applyChanges(source, round);
            await expectMirrored(mirror, source);
          }
          const again = await harvest(mirror.repository, `${source.origin}/oai`, {
            files: true,
            full: true,
          });
          expect(again).to.deep.include(NOTHING_CHANGED);
        }),
      ),
      {
        seed: 2,
        numRuns: engine === 'SQLite' ? 5 : 2,
        endOnFailure: true,
      },
    );
  });
});

describe('a mirror', () => {
  let source: Library;
  let mirror: Library;
  const filesAt = async (library: Library, id: number) =>
    filesOf((await library.object(id)).object);
  const restrictText = (library: Library, name: string, restriction: string) =>
    submitOrThrow(library.repository, [
      { record: { id: 1 }, operations: [{ op: 'document', name, restriction, files: [] }] },
    ]);
  beforeEach(async () => {
    [source, mirror] = [await withPaper('source'), await open('mirror')];
  });

  it('is whole when sheaf harvest --files ends, and follows a version, a relation and a deletion', async () => {
    const { json, code } = await sheaf(
      ['harvest', `${source.origin}/oai`, '--files', '--json'],
      mirror,
    );
    expect({ code, ...json }).to.deep.include({ code: 0, rejected: 0, problems: [] });
    expect(
      await (await mirror.get('/record/1/files/paper.txt', { redirect: 'error' })).text(),
    ).to.equal(FIGURE_FILES['paper.txt']);
    await source.upload([['001 1', 'FFT__ $a new/plot.svg $n fig1']], {
      mode: 'correct',
      files: { 'new/plot.svg': '<svg/>' },
    });
    await source.upload([['001 2', 'BRT__ $i 2 $v 2 $j 3 $t cites']], { mode: 'append' });
    await change(source, { op: 'delete', item: { kind: 'object', id: 1 } });
    await expectMirrored(mirror, source);
    expect((await mirror.object(2)).object.versions).to.have.length(2);
    expect(JSON.stringify(await graphOf(mirror, 'token'))).not.to.contain('never-served');
  });

  it('describes the files without --files, and fetches them once asked to', async () => {
    await pull(mirror, source, false);
    expect(mirror.storedFiles()).to.deep.equal([]);
    const answer = await mirror.get('/record/1/files/paper.txt', { redirect: 'manual' });
    expect(answer.headers.get('location')).to.equal(`${source.origin}/object/1/1/files/paper.txt`);
    await expectMirrored(mirror, source);
    expect(mirror.storedFiles()).to.have.length(3);
  });

  it('of the set of records keeps their objects when it lists everything again', async () => {
    const sources = { source: { url: `${source.origin}/oai`, sets: ['records'], files: true } };
    const partial = await openLibrary('SQLite', { sources });
    await harvest(partial.repository, 'source');
    expect(await harvest(partial.repository, 'source', { full: true })).to.deep.include(
      NOTHING_CHANGED,
    );
    expect(await graphOf(partial, 'public', { asMirror: true })).to.deep.equal(
      await graphOf(source, 'public'),
    );
  });

  it('finds the files of a library that calls itself by another local name', async () => {
    const settings = { baseUrl: source.origin.replace('127.0.0.1', 'localhost') };
    const renamed = await openLibrary('SQLite', settings, source);
    expect((await pull(mirror, renamed)).problems).to.deep.equal([]);
    expect(mirror.storedFiles()).to.have.length(3);
  });

  it('keeps no bytes that the source restricts, and fetches them when it opens them', async () => {
    await pull(mirror, source);
    await restrictText(source, 'paper', 'staff');
    await expectMirrored(mirror, source);
    expect(mirror.storedFiles()).to.have.length(2);
    await restrictText(source, 'paper', '');
    await expectMirrored(mirror, source);
    expect(mirror.storedFiles()).to.have.length(3);
  });

  it("keeps a cataloguer's restriction and private notes", async () => {
    await pull(mirror, source);
    const object = { by: 'id', id: 1 } as const;
    await restrictText(mirror, 'paper', 'staff');
    await change(mirror, { op: 'info', target: { object }, info: { internal: { shelf: 7 } } });
    await change(source, { op: 'info', target: { object }, info: { notes: { a: 1 } } });
    await pull(mirror, source);
    expect((await mirror.object(1)).object.info).to.deep.equal({
      internal: { shelf: 7 },
      notes: { a: 1 },
    });
    expect((await filesAt(mirror, 1))[0])
      .to.include({ restriction: 'staff' })
      .and.not.have.property('remoteUrl');
  });

  it('refuses bytes that do not match their checksum, and stores the rest', async () => {
    let isBroken = true;
    const liar = await tampered(source, (body) =>
      isBroken ? body.replace('An invented paper.', 'An inverted paper.') : body,
    );
    const { problems } = await pull(mirror, liar);
    expect(problems).to.have.length(1);
    expect(problems[0]).to.include({
      severity: 'error',
      identifier: 'oai:source.example.org:object/1',
    });
    expect(problems[0].message).to.contain('sha256 checksum');
    expect(mirror.storedFiles()).to.have.length(2);
    isBroken = false;
    expect((await pull(mirror, liar)).problems).to.deep.equal([]);
    expect(mirror.storedFiles()).to.have.length(3);
  });

  describe("that is sent the names of the library's own things", () => {
    let before: Awaited<ReturnType<typeof graphOf>>;
    beforeEach(async () => {
      mirror = await withPaper('mirror');
      await restrictText(mirror, 'paper', 'staff');
      before = await graphOf(mirror, 'token');
      await change(source, { op: 'delete', item: { kind: 'record', id: 2 } });
    });
    afterEach(async () => expect(await graphOf(mirror, 'token')).to.deep.include(before));

    it('takes them for strangers', async () => {
      await pull(
        mirror,
        await tampered(source, (body) => body.replaceAll('source.example', 'mirror.example')),
      );
      expect((await mirror.record(3)).attachments.map(({ objectId }) => objectId)).to.deep.equal([
        4, 5,
      ]);
    });

    it('refuses the short form', async () => {
      const short = (body: string) =>
        body.replaceAll('TYPE="BibObject"', 'TYPE="BibObject" ID="objId:1"');
      const { problems } = await pull(mirror, await tampered(source, short));
      expect(problems[0].message).to.contain('a harvested object needs an identifier');
    });

    it('gives no stored bytes for their checksum alone', async () => {
      await pull(
        mirror,
        await tampered(source, (body) => (body.includes('<OAI-PMH') ? body : 'no')),
      );
      expect((await filesAt(mirror, 4))[0]).to.have.property('remoteUrl');
    });

    it('reads no local path', async () => {
      const path = join(mirror.inputFolder, 'local.txt');
      writeFileSync(path, 'local');
      const local = (body: string) =>
        body.replace(/(FLocat [^>]*href=")[^"]*/g, `$1file://${path}`);
      await pull(mirror, await tampered(source, local));
      expect(mirror.storedFiles()).to.have.length(3);
      expect((await mirror.record(3)).attachments).to.deep.equal([]);
    });
  });
});

describe('a mirror of the demo', () => {
  it('equals it, and again after a new version, a new relation and a deletion', async () => {
    const [demo, mirror] = [await openDemo(), await open('mirror')];
    await expectMirrored(mirror, demo);
    expect(Object.keys(await graphOf(mirror, 'public'))).to.have.length.above(20);
    // The mirror lacks the notebook's template.
    expect(
      (await searchItems(mirror.repository, { query: 'urchin' })).items,
    ).to.have.nested.property('0.title', 'Sea urchin');
    const reports = [
      await demo.upload([['001 1', 'FFT__ $a fig1.svg']], {
        mode: 'correct',
        files: { 'fig1.svg': '<svg/>' },
      }),
      await demo.upload([['001 1', 'BRT__ $i 2 $j 1 $t cites']], { mode: 'append' }),
      await demo.upload([['001 2', '980__ $c DELETED']], { mode: 'append' }),
    ];
    expect(reports.map(({ updated, deleted }) => [updated, deleted])).to.deep.equal([
      [1, 0],
      [1, 0],
      [0, 1],
    ]);
    await expectMirrored(mirror, demo);
  });
});

describe('libraries that harvest one another', () => {
  for (const count of [2, 3]) {
    it(`settle down in a ring of ${count}, and each has everything once`, async () => {
      const ring: Library[] = [];
      for (const name of ['a', 'b', 'c'].slice(0, count)) ring.push(await withPaper(name));
      const settle = async () => {
        for (let round = 0; round <= count; round++) {
          for (const [at, library] of ring.entries()) {
            const report = await pull(library, ring[(at + 1) % count]);
            if (round === count) expect(report).to.deep.include(NOTHING_CHANGED);
          }
        }
        return Promise.all(
          ring.map(async (one) => Object.keys(await graphOf(one, 'public')).length),
        );
      };
      expect(await settle()).to.deep.equal(Array(count).fill(5 * count));
      await change(ring[0], { op: 'delete', item: { kind: 'object', id: 3 } });
      expect(await settle()).to.deep.equal(Array(count).fill(5 * count - 1));
    });
  }
});
