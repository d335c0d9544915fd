import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openApi, type Api } from '../support/api.js';
import { sheaf } from '../support/cli.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary } from '../support/repository.js';

describe('sheaf show', () => {
  let api: Api;
  const show = (...args: string[]) =>
    sheaf(['show', ...args], { ...api, env: { SHEAF_BASE_URL: api.origin } });
  before(async () => {
    api = await openApi();
    await api.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    await api.upload([['001 1', '245__ $a Renamed', '999C5 $a Cited']], { mode: 'correct' });
  });

  it('shows the operator everything, as lines or as the JSON of the API', async () => {
    const { stdout } = await show('1');
    for (const line of [
      '245__ $a Renamed',
      'internal.note = "never-served"',
      'in record 2 as "fig7"',
    ])
      expect(stdout).to.contain(line);
    expect((await show('oai:sheaf.example.org:object/2', '--json')).json).to.eql(
      await api.read('/objects/2', api.tokens.read),
    );
  });

  it('prints a format as OAI-PMH serves it', async () => {
    for (const prefix of ['marc21', 'mets']) {
      const { stdout } = await show('1', '--format', prefix);
      expect(await api.getRecord(1, prefix)).to.contain(`<metadata>${stdout.trim()}</metadata>`);
    }
  });

  it('lists revisions and shows an earlier one', async () => {
    const { revisions } = (await show('1', '--revisions', '--json')).json;
    expect(revisions).to.have.length(2);
    const { xml } = (await show('1', '--revision', revisions[0], '--format', 'marcxml', '--json'))
      .json;
    expect(xml).to.contain('Decays of an invented particle').and.contain(revisions[0]);
  });

  it('finds a record by the identifier that its source gives it', async () => {
    const settings = {
      repository: { namespace: 'here.example.org' },
      sources: { remote: { url: `${api.origin}/oai`, prefix: 'marcxml', sets: ['records'] } },
    };
    const here = await openLibrary();
    const config = join(here.inputFolder, 'sheaf.yaml');
    writeFileSync(config, JSON.stringify(settings));
    await sheaf(['harvest', 'remote', '--config', config], here);
    const { stdout } = await sheaf(['show', 'oai:sheaf.example.org:1', '--config', config], here);
    expect(stdout).to.contain('245__ $a Renamed');
  });

  it('says what is not there', async () => {
    expect(await show('9')).to.include({ code: 1, stderr: 'sheaf: there is no record 9\n' });
    const { code, stderr } = await show('1', '--format', 'pdf');
    expect([code, stderr.includes('marcxml')]).to.eql([2, true]);
  });
});
