// The promise that what a release has stored opens, whole, in every later release.
import { expect } from 'chai';
import { RENDERER_REVISION } from '../../src/publish/rules.js';
import { makeToken } from '../support/api.js';
import { describeOnBoth, type Engine } from '../support/databases.js';
import type { Library } from '../support/repository.js';
import { apiContents, identifiersFrom, nextFrom, oaiContents, type Questions } from './contents.js';
import {
  copyOf,
  fixturePath,
  readJson,
  recorded,
  serveCopy,
  sheafJson,
  STORED_LIBRARIES,
  textsOf,
  type Copy,
} from './libraries.js';
import { migrationStatements, takesHere } from './migrations.js';

/** Where `found` differs from `expected`. Objects may have gained keys; lists must be as they were. */
function differences(found: any, expected: any, path = ''): string[] {
  const isList = Array.isArray(expected);
  const hasParts = [found, expected].every((value) => value && typeof value === 'object');
  if (hasParts && isList === Array.isArray(found) && (!isList || found.length === expected.length))
    return Object.keys(expected).flatMap((key) =>
      differences(found[key], expected[key], `${path} ${key}`),
    );
  const shown = (value: unknown) => String(JSON.stringify(value)).slice(0, 200);
  return found === expected ? [] : [`${path}: was ${shown(expected)}, is ${shown(found)}`];
}

function expectKept(found: unknown, expected: object) {
  expect(Object.keys(expected)).to.not.eql([]);
  const lost = differences(found, expected);
  if (lost.length > 0) expect.fail(`${lost.length} differences:\n${lost.slice(0, 20).join('\n')}`);
}

async function record(folder: string, { searches, harvests }: Questions) {
  const copy = await copyOf(folder);
  const { tokens } = await sheafJson(['token', 'list'], copy);
  const library = await serveCopy(copy);
  const page = await library.oai('verb=ListIdentifiers&metadataPrefix=oai_dc');
  const [token] = textsOf(page, 'resumptionToken');
  const contents = {
    rendererRevision: RENDERER_REVISION as number,
    tokens,
    oai: await oaiContents(library),
    resumption: { token, rest: await identifiersFrom(library, `resumptionToken=${token}`) },
    ...(await apiContents(library, await makeToken(library, 'admin'), searches)),
    marks: {} as Record<string, string | null>,
  };
  for (const harvest of harvests) contents.marks[harvest.url] = await nextFrom(copy, harvest);
  return contents;
}

/** The tests run in order: those that read come before those that write. */
function opensWhole(folder: string, engine: Engine, restored: boolean) {
  const questions: Questions = readJson(fixturePath(folder, 'questions.json'));
  let expected: Awaited<ReturnType<typeof record>>;
  let copy: Copy;
  let library: Library;
  before(async () => {
    expected = await recorded(fixturePath(folder, 'expected.json'), () =>
      record(folder, questions),
    );
    copy = await copyOf(folder, engine, { restored });
    library = await serveCopy(copy);
  });
  const idsOf = (kind: string): number[] =>
    Object.keys(expected.answers).flatMap((path) =>
      new RegExp(`^/${kind}/\\d+$`).test(path) ? expected.answers[path].id : [],
    );

  it('serves every item as the release did, until it is reindexed', async () => {
    // marc21 is made from marcxml as it is sent, so a change to it shows before any reindex.
    if (expected.rendererRevision !== RENDERER_REVISION)
      for (const item of Object.values<any>(expected.oai.items)) delete item.marc21.sha256;
    expectKept(await oaiContents(library), expected.oai);
  });

  it("goes on from the release's resumption token", async () => {
    const { token, rest } = expected.resumption;
    expectKept(await identifiersFrom(library, `resumptionToken=${token}`), rest);
  });

  it('has its tokens', async () => {
    expectKept((await sheafJson(['token', 'list'], copy)).tokens, expected.tokens);
  });

  it('has its items, files, revisions, reviews, tasks, collections and search index', async () => {
    const token = questions.token ?? (await makeToken(library, 'admin'));
    const { answers, files } = await apiContents(library, token, questions.searches);
    expectKept(answers, expected.answers);
    expectKept(files, expected.files);
  });

  it('harvests each source from its mark', async () => {
    const marks: Record<string, string | null> = {};
    for (const harvest of questions.harvests) marks[harvest.url] = await nextFrom(copy, harvest);
    expect(Object.values(marks)).to.not.include(null);
    expectKept(marks, expected.marks);
  });

  it('gives fresh numbers to an upload', async () => {
    const fields = ['245__ $a Stored after the upgrade', 'FFT__ $a new.txt'];
    const report = await library.upload([fields], { files: { 'new.txt': 'Invented.' } });
    expect(report).to.include({ created: 1, updated: 0, rejected: 0 });
    const [id, objectId] = ['records', 'objects'].map((kind) => Math.max(...idsOf(kind)) + 1);
    expectKept(await (await library.get(`/api/v1/records/${id}`)).json(), {
      title: 'Stored after the upgrade',
      attachments: [{ object: { id: objectId } }],
    });
  });

  it('accepts what was held for review', async () => {
    const held = idsOf('review').filter((id) => !expected.answers[`/review/${id}`].obstacle);
    const report = await sheafJson(['review', 'accept', ...held.map(String)], copy);
    expect(report.created).to.be.at.least(held.length);
  });

  it('is found sound by sheaf verify, once it is reindexed', async () => {
    await sheafJson(['reindex'], copy);
    const { problems, items } = await sheafJson(['verify'], copy);
    expect(problems).to.eql([]);
    expect(items).to.be.above(Object.keys(expected.oai.items).length);
  });
}

for (const folder of STORED_LIBRARIES) {
  describeOnBoth(`what ${folder} stored`, (engine) => {
    describe(engine === 'SQLite' ? 'its data folder' : 'its dump', () =>
      opensWhole(folder, engine, false),
    );
    describe('its backup', () => opensWhole(folder, engine, true));

    it('has migrations that still run the statements that were released', async () => {
      const found = await migrationStatements(engine);
      const path = fixturePath(folder.split('-')[0], `migrations.${engine.toLowerCase()}.json`);
      const released = Object.entries(await recorded(path, async () => found));
      expect(Object.keys(found).slice(0, released.length)).to.eql(released.map(([name]) => name));
      expect(released).to.not.eql([]);
      for (const [name, statements] of released) {
        const advice = `${name} is released and must not change; add a migration after it`;
        expect(found[name], advice).to.eql(await takesHere(engine, statements));
      }
    });
  });
}
