import { expect } from 'chai';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sheaf } from '../support/cli.js';
import { marcxml } from '../support/marcxml.js';
import { needShared, sharedPath } from '../support/needs.js';
import { openLibrary, type Library } from '../support/repository.js';

describe('sheaf upload', () => {
  let library: Library;
  const paper = (title: string) => marcxml(['035__ $a 1 $9 test', `245__ $a ${title}`]);
  const upload = (stdin: string, ...flags: string[]) =>
    sheaf(['upload', '-', ...flags], { ...library, stdin });

  beforeEach(async () => {
    library = await openLibrary();
  });

  it('prints the report on stdout, and exits with 1 after a refusal', async () => {
    const first = await upload(paper('First'), '--json');
    expect(first.code).to.equal(0);
    expect(first.json).to.deep.equal({
      ...{ created: 1, updated: 0, unchanged: 0, deleted: 0, held: 0, rejected: 0 },
      problems: [],
    });
    const second = await upload(paper('Second'));
    expect(second.code).to.equal(1);
    expect(second.stdout).to.contain('1 rejected');
    expect(second.stderr).to.match(/^stdin:2: error: .*insert-or-replace.*sheaf review show 1/);
    expect((await upload(paper('Second'), '-ir')).stdout).to.contain('1 updated');
  });

  it('says what a dry run would change, and stores nothing', async () => {
    await upload(paper('First'));
    const { stdout } = await upload(paper('Second'), '-c', '--dry-run');
    expect(stdout).to.match(/- 245__ \$a First\n.*\+ 245__ \$a Second\n.*1 updated/s);
    expect(await library.fields(1)).to.include('245__ $a First');
  });

  it('goes on after a file that it cannot read', async () => {
    const file = join(library.inputFolder, 'good.xml');
    writeFileSync(file, paper('Good'));
    const { code, json } = await sheaf(['upload', 'missing.xml', file, '--json'], library);
    expect([code, json.created]).to.deep.equal([1, 1]);
    expect(json.problems[0]).to.include({ file: 'missing.xml', severity: 'error' });
  });

  it('exits with 2 for bad usage or configuration, names the cause, and makes no folder', async () => {
    const config = join(library.inputFolder, 'sheaf.yaml');
    const dataFolder = join(library.inputFolder, 'data');
    writeFileSync(config, 'oai: { pageSize: many }');
    for (const [flags, cause] of [
      [['-c', '-a'], 'not both correct and append'],
      [['--mode', 'merge'], 'insert-or-replace'],
      [['--config', config], 'oai.pageSize'],
    ] as const) {
      const { code, stderr } = await sheaf(['upload', '-', ...flags], { dataFolder });
      expect(code).to.equal(2);
      expect(stderr).to.contain(cause);
    }
    expect(existsSync(dataFolder)).to.equal(false);
  });

  it('deletes by OAI identifier, and only of this repository', async () => {
    await upload(paper('First'));
    expect((await sheaf(['delete', 'oai:elsewhere.example.org:1'], library)).code).to.equal(1);
    expect(await library.getRecord(1)).to.contain('First');
    expect((await sheaf(['delete', 'oai:sheaf.example.org:1'], library)).code).to.equal(0);
    expect(await library.getRecord(1)).to.contain('status="deleted"');
  });

  it('loads the example of a shared figure, and finds it unchanged the next times', async function () {
    needShared(this, 'examples');
    const file = sharedPath('examples', 'paper-with-figure.marcxml');
    const listed = async (prefix: string) =>
      (await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`)).split('<ListRecords>')[1];
    expect((await sheaf(['upload', file, '--json'], library)).json.created).to.equal(2);
    const figure = await library.object(2);
    expect(figure.usedBy.map(({ name }) => name)).to.deep.equal(['fig1', 'fig7']);
    expect(figure.relations.map(({ to }) => to.objectId)).to.deep.equal([1, 3]);
    const before = await listed('mets');
    expect(before.match(/<header>/g)).to.have.length(5);
    for (const mode of ['insert', 'insert-or-replace']) {
      const { json } = await sheaf(['upload', file, '--mode', mode, '--json'], library);
      expect(json).to.include({ unchanged: 2, updated: 0, rejected: 0 });
    }
    expect(await listed('mets')).to.equal(before);
    for (const prefix of ['mets', 'marcxml', 'marc21', 'oai_dc'])
      expect(await listed(prefix)).not.to.contain('never-served');
  });
});
