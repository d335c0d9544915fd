import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { backUp } from '../../src/maintenance/backup/backup.js';
import { restore } from '../../src/maintenance/backup/restore.js';
import { loadConfig } from '../../src/config/load.js';
import { normalKey } from '../../src/model/match-keys.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';

const doi = (spelling: string) => `0247_ $a ${spelling} $2 DOI`;
const [COMPOSED, DECOMPOSED] = ['NFC', 'NFD'].map((form) => 'Müller'.normalize(form));
const REPLACING = { mode: 'insert-or-replace' } as const;

describe('two spellings of one thing', () => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary();
  });

  it('are one DOI, in every mode', async () => {
    await library.upload([[doi('10.5555/a<b'), '245__ $a Paper']]);
    const spellings = ['DOI: 10.5555/A<B', 'doi.org/10.5555/a<b', 'info:doi/10.5555/a<b'];
    spellings.push('doi 10.5555/a<b', 'https://www.doi.org/10.5555%2Fa%3Cb');
    const inputs = spellings.map((one) => [doi(one), '245__ $a Paper']);
    for (const mode of ['insert', 'append'] as const)
      expect(await library.upload(inputs, { mode }), mode).to.include({ unchanged: 5 });
    expect(await library.upload(inputs, REPLACING)).to.include({ updated: 5 });
    await library.upload([['001 1', doi('10.5555/a<b')]], { mode: 'delete' });
    expect(await library.fields(1)).to.eql(['245__ $a Paper']);
  });

  it('are one text, whether its accents are composed or not', async () => {
    const records = (name: string) => [
      [`035__ $a ${name}`, `100__ $a ${name}`],
      [`245__ $a ${name}`],
    ];
    await library.upload(records(DECOMPOSED));
    for (const mode of ['insert', 'insert-or-replace', 'correct', 'append'] as const)
      expect(await library.upload(records(COMPOSED), { mode }), mode).to.include({ unchanged: 2 });
    await library.upload([['001 1', `100__ $a ${COMPOSED}`]], { mode: 'delete' });
    expect(await library.fields(1)).to.eql([`035__ $a ${DECOMPOSED}`]);
  });

  it('are no key when they name nothing', async () => {
    const empty = ['035__ $a (OCoLC)', '035__ $a - $9 x', '970__ $a ?', doi('n/a'), doi('doi:')];
    const inputs = empty.flatMap((key) => ['A', 'B'].map((title) => [key, `245__ $a ${title}`]));
    expect(await library.upload(inputs, REPLACING)).to.include({ created: 10 });
    expect(await library.upload(inputs, REPLACING)).to.include({ unchanged: 10 });
  });
});

describeOnBoth('match keys that an earlier release stored', (engine) => {
  const KEYS: [field: string, old: string][] = [
    [doi('DOI: 10.5555/a'), 'doi  10.5555/a'],
    [doi('doi.org/10.5555/b'), 'doi doi.org/10.5555/b'],
    [doi('https://doi.org/10.5555/c%3Cd'), 'doi 10.5555/c%3cd'],
    [doi('n/a'), 'doi n/a'],
    [doi('doi:'), 'doi '],
    ['035__ $a (OCoLC)', '035 |(OCoLC)'],
    [`035__ $a ${DECOMPOSED}`, `035 |${DECOMPOSED}`],
    [`035__ $a ${COMPOSED} $9 stays`, `035 stays|${COMPOSED}`],
    ['970__ $a -', '970 -'],
    [`909CO $o oai:x:${DECOMPOSED}`, `oai oai:x:${DECOMPOSED}`],
    ['037__ $a arXiv:math.GT/0309136', 'arxiv math.gt/0309136'],
  ];
  const keysOf = ({ repository }: Library) =>
    repository.database.sql('match_keys').orderBy('name').pluck('name');

  async function asReleased() {
    const library = await openLibrary(engine);
    await library.upload([KEYS.map(([field]) => field)]);
    const normal = await keysOf(library);
    expect(normal)
      .to.have.members(KEYS.flatMap(([, old]) => normalKey(old) ?? []))
      .and.length(7);
    await library.repository.database.write(async ({ sql }) => {
      await sql('match_keys').delete();
      await sql('match_keys').insert(KEYS.map(([, name]) => ({ name, item: 2 })));
    });
    return { library, normal };
  }

  it('get their normal form when the library is opened', async () => {
    const { library, normal } = await asReleased();
    await library.repository.database.write(async ({ sql }) => {
      await sql('migrations').where({ name: '0003-normal-keys' }).delete();
    });
    expect(await keysOf(await openLibrary(engine, {}, library))).to.eql(normal);
  });

  it('get it when their backup is restored', async () => {
    const { library, normal } = await asReleased();
    const [folder, dataFolder] = [join(scratchFolder(), 'backup'), scratchFolder()];
    await backUp(library.repository, folder);
    const path = join(folder, 'manifest.json');
    const manifest = JSON.parse(readFileSync(path, 'utf8'));
    writeFileSync(path, JSON.stringify({ ...manifest, migrations: ['0001-first'] }));
    await restore({ config: loadConfig({}), dataFolder }, folder);
    expect(await keysOf(await openLibrary('SQLite', {}, { dataFolder }))).to.eql(normal);
  });
});
